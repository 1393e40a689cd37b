"""Each equation on three particles in one dimension, with every r at 1/2 and c = 2."""

from dataclasses import replace

import numpy as np
import pytest

from ihfpso import Generation, InputError, Push
from ihfpso.swarm import rules
from ihfpso.swarm.particles import Particles, Point
from ihfpso.swarm.settings import SwarmSettings
from ihfpso.swarm.switch import PhaseSwitch


def column(*values):
    return np.array(values, float)[:, None]


def swarm(progress=0.4, switched_at=None, fitness=(10, 25, 40), **settings):
    # B = {}, {0, 1}, {0, 1, 2} and W = {1, 2}, {2}, {}.
    return Generation(
        position=column(0.1, -0.2, 0.4),
        velocity=column(0.1, 0.2, -0.1),
        fitness=np.array(fitness),
        personal_best=column(0.1, 0.0, -0.4),
        personal_fitness=np.array([10, 20, 30]),
        global_best=np.array([0.1]),
        progress=progress,
        switched_at=switched_at,
        settings=SwarmSettings(**{"pull": 2.0, "force": "sum", **settings}),
        random=lambda: column(0.5, 0.5, 0.5),
    )


def close(*values):
    return pytest.approx(column(*values))


def test_inertia_falls_linearly():
    assert [swarm(t).inertia for t in (0, 0.4, 1)] == pytest.approx([0.9, 0.7, 0.4])


def test_force():
    # -(-0.1 - 0.5); (0.3 + 0.2) - (-0.2); -0.3 - 0.4 - 0.8
    assert rules.force(swarm()) == close(0.6, 0.7, -1.5)
    assert rules.force(swarm(force="mean")) == close(0.3, 0.7 / 3, -0.5)


def test_mean_of_better_personal_bests():
    assert rules.mean_of_better(swarm()) == close(0.1, 0.05, -0.1)


def test_acceleration():
    assert rules.acceleration(swarm()) == close(0, 0.25, -0.55)


def test_pso():
    assert rules.pso(swarm()).velocity == close(0.07, 0.14 + 0.5, -0.07 - 1.1)


def test_epso_and_the_first_phase_of_ihfpso():
    for rule in (rules.epso, rules.ihfpso):
        assert rule(swarm()).velocity == close(0.67, 0.84, -1.57)
        assert rule(swarm()).shift == 0


def test_the_second_phase_of_ihfpso():
    # w_x = 0.6 / 0.8; the pulls are 0.75 * (0, 0.25, -0.5) + 0.25 * (0, 0.3, -0.3).
    push = rules.ihfpso(swarm(0.4, 0.2, acceleration="position", acceleration_factor=0.5))
    assert push.velocity == close(0.07, 0.14 + 0.2625, -0.07 - 0.45)
    assert push.shift == close(0, 0.125, -0.275)
    push = rules.ihfpso(swarm(0.4, 0.2, acceleration="velocity", acceleration_factor=1))
    assert push.velocity == close(0.07, 0.4025 + 0.25, -0.52 - 0.55)


def test_the_three_phases_of_mfpso():
    assert rules.mfpso(swarm(0)).velocity == close(0.09 + 0.6, 0.18 + 0.2, -0.09)
    assert rules.mfpso(swarm(0.4)).velocity == close(0.67, 0.84, -1.57)
    assert rules.mfpso(swarm(0.8)).velocity == close(0.05, 0.1 + 0.5, -0.05 - 1.5)


def test_mpso():
    # The median is at -0.2, A = (2, 1, 0), and the brackets are 0.2, 0.45 and -0.35.
    push = rules.mpso(swarm())
    assert push.velocity == close(0.1 + 0.2 * 2 / 3, 0.2 + 0.15, -0.1)
    assert push.shift == close(0, 0.125, -0.275)


@pytest.mark.parametrize("fitness", [(10, 40, 40), (40, 40, 40)])
def test_mpso_when_the_median_is_the_worst(fitness):
    assert np.isfinite(rules.mpso(swarm(fitness=fitness)).velocity).all()


def test_the_switch_counts_stagnation_and_is_for_good():
    switch, seen = PhaseSwitch(limit=2), []
    for generation, fitness in enumerate([9, 9, 8, 8, 8, 7, 7, 7]):
        switch.observe(fitness, generation / 10)
        seen.append((switch.stagnation, switch.switched_at))
    assert [gamma for gamma, _ in seen] == [0, 1, 0, 1, 2, 0, 1, 2]
    assert [at for _, at in seen] == [None] * 4 + [0.4] * 4


def particles():
    return Particles(
        column(0.4, 0), column(0, 0), np.array([5, 7]), column(0.4, 0), np.array([5, 7])
    )


@pytest.mark.parametrize(
    ("walls", "position", "velocity"),
    [("reflect", 0.3, -0.3), ("clip", 0.5, 0), ("wrap", -0.3, 0.3)],
)
def test_velocity_limit_shift_and_walls(walls, position, velocity):
    moved, settings = particles(), replace(SwarmSettings(), walls=walls, velocity_limit=0.3)
    moved.move(lambda _: Push(column(9, 0.1), column(0, 0.05)), settings, None, 0, None, None)
    assert moved.position == close(position, 0.15)
    assert moved.velocity == close(velocity, 0.1)


@pytest.mark.parametrize("push", [None, Push(np.zeros(3)), Push(column(np.nan, 0))])
def test_a_faulty_rule_is_named(push):
    with pytest.raises(InputError, match="force rule"):
        particles().move(lambda _: push, SwarmSettings(), None, 0, None, None)


def test_a_migrant_replaces_the_worst_personal_best():
    hosts = particles()
    hosts.welcome(Point(np.array([0.2]), 6))
    hosts.welcome(Point(np.array([0.3]), 9))
    assert hosts.personal_fitness.tolist() == [5, 6]
    assert hosts.personal_best == close(0.4, 0.2)
