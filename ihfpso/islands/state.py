"""Turning search state into plain values and back, for checkpoints and replacement workers."""

import copy
from dataclasses import asdict
from typing import Any

import numpy as np

from ihfpso.islands.messages import Bulletin, State
from ihfpso.kernels.tables import Plan, Solution
from ihfpso.swarm.particles import Point
from ihfpso.swarm.switch import PhaseSwitch


def own(state: Any) -> Any:
    """A copy that may be changed. Arrays that come from Ray or a file are read-only."""
    return copy.deepcopy(state)


def solution_from(stored: Any) -> Solution | None:
    return None if stored is None else Solution(stored[0], Plan(*map(np.array, stored[1])))


def point_from(stored: Any) -> Point | None:
    return None if stored is None else Point(np.array(stored[0]), stored[1])


def bulletin_state(bulletin: Bulletin) -> State:
    migrants = list(bulletin.migrants.items())
    return {**vars(bulletin), "switch": asdict(bulletin.switch), "migrants": migrants}


def bulletin_from(state: State) -> Bulletin:
    return Bulletin(
        switch=PhaseSwitch(**state["switch"]),
        best=solution_from(state["best"]),
        leader=point_from(state["leader"]),
        migrants={island: Point(*point) for island, point in state["migrants"]},
        generations=state["generations"],
        evaluations=state["evaluations"],
    )
