"""Faults and a stop on a real cluster, while the islands work on the windows of one draft."""

import math
import os
import signal

import numpy as np
import pytest

import ihfpso
from ihfpso.hybrid.strategy import strategy_for
from ihfpso.hybrid.tuning import Tuning
from ihfpso.hybrid.view import ShopView
from ihfpso.io.storage import Location
from ihfpso.islands.checkpoint import load_checkpoint
from ihfpso.runtime import ledger

WORK = {"iterations": 50, "islands": 3, "seed": 3}


def stored_in(folder):
    return load_checkpoint(Location(folder) / "checkpoint.npz").stored


# The week is cut into windows. The plant is one window, whose draft may be worse than the best.
@pytest.mark.parametrize(("orders", "rules"), [(340, None), (110, "all")])
def test_two_kills_and_a_stop_among_the_windows_change_nothing(
    orders, rules, cluster, monkeypatch, caplog, tmp_path
):
    """One run suffers them all, since starting its actors takes most of the test's time."""
    shop = ihfpso.week_shop(orders, rules=rules, seed=21)
    alone = ihfpso.solve(shop, workers=1, out=tmp_path / "alone", **WORK)
    shared = stored_in(alone.out)["shared"]
    windows = strategy_for(ShopView(shop), Tuning()).shares.windows

    def into_windows(share):
        """The share of the run that is done when that much of the phase on windows is."""
        return 1 - windows * (1 - share)

    # The first states come between the kills and the stop. So the lost islands repeat both phases
    # from their requests, and the resumed run goes back to the middle of the windows.
    epochs = shared["exchange"]["number"]
    monkeypatch.setattr(ledger, "STATE_BYTES_A_SECOND", 1)
    monkeypatch.setattr(ledger, "_MOST_EPOCHS", math.ceil(into_windows(0.5) * epochs))
    victims = {"IslandActor": into_windows(0.15), "CoordinatorActor": into_windows(0.25)}

    def disturb(progress):
        for kind in [kind for kind, share in victims.items() if progress.share_done >= share]:
            del victims[kind]
            actor = next(actor for actor in cluster.actors() if actor["class_name"] == kind)
            os.kill(actor["pid"], signal.SIGKILL)
        return progress.share_done >= into_windows(0.65)

    cluster.await_no_actors()
    where = {"address": cluster.address, "workers": 2, "out": tmp_path / "run"}
    stopped = ihfpso.solve(shop, on_progress=disturb, **where, **WORK)
    assert "Restarting island" in caplog.text and "Restarting the coordinator" in caplog.text
    assert stopped.stop_reason == "interrupted"
    assert into_windows(0) < stored_in(stopped.out)["iterations"] / WORK["iterations"] < 1
    assert rules is None or stored_in(stopped.out)["shared"]["draft"] is not None

    resumed = ihfpso.solve(shop, out=stopped.out, resume=True, workers=1)
    assert resumed.schedule.to_arrow() == alone.schedule.to_arrow()
    # A search that went another way might end on the same best plan, but not on the same draft.
    np.testing.assert_equal(stored_in(resumed.out)["shared"], shared)
