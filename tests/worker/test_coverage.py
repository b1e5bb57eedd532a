"""Trying every label, and leaving an abandoned point alone."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import Snapshot
from tests.worker.builders import ask, bowl, campaign, define, listed, measured, real, square, suggest, whole


def catalysis(seed, catalysts):
    """Five runs on the first three catalysts, which are dead. One run gave a trace of product."""
    rng = np.random.default_rng(seed)

    def result(point):
        peak = np.exp(-4 * ((point["a"] - 0.6) ** 2 + (point["b"] - 0.4) ** 2))
        return float(peak * {0: 1.5, 1: 0, 2: 0}.get(point["catalyst"], 80))

    points = [{"catalyst": each, "a": rng.random(), "b": rng.random()} for each in (0, 1, 2, 1, 2)]
    definition = define([listed("catalyst", range(catalysts)), real("a"), real("b")])
    return measured(definition, result, points, seed=seed), result


@pytest.mark.parametrize("seed", range(3))
def test_a_dead_catalyst_is_not_polished(seed):
    _, items = campaign(*catalysis(seed, 7), 8)
    assert {item.parameters["catalyst"] for item in items} >= {3, 4, 5, 6}


def test_with_more_labels_than_runs_a_good_one_is_still_followed_up():
    _, items = campaign(*catalysis(0, 60), 12)
    uses = Counter(item.parameters["catalyst"] for item in items if item.parameters["catalyst"] > 2)
    assert len(uses) >= 6 and max(uses.values()) > 1


@pytest.mark.parametrize("count", [1, 12])
def test_the_initial_design_covers_the_labels_evenly(count):
    definition = define([listed("base", "ABCD"), listed("ligand", "PQRSTU"), real("a")], initial_points=12)
    _, items = campaign(Snapshot(definition, []), lambda p: p["a"], 12 // count, count)
    for name, times in [("base", 3), ("ligand", 2)]:
        assert set(Counter(item.parameters[name] for item in items).values()) == {times}


def abandon(snapshot):
    answer = suggest(snapshot, 1)
    abandoned = [*snapshot.abandoned, answer.items[0].parameters]
    return replace(snapshot, abandoned=abandoned, issued=snapshot.issued + 1, warm_start=answer.warm_start)


def test_each_ask_after_abandoning_gives_a_clearly_different_point():
    snapshot = measured(define(), bowl, square(15))
    for _ in range(4):
        snapshot = abandon(snapshot)
    points = np.array([list(point.values()) for point in snapshot.abandoned])
    assert np.abs(points[:, None] - points).max(axis=-1)[np.triu_indices(4, 1)].min() > 0.08


def test_abandoning_takes_every_open_point_in_turn_and_never_exhausts_a_space():
    definition = define([whole("n", 0, 6)], noise="none")
    snapshot = measured(definition, lambda p: p["n"], [{"n": n} for n in range(4)])
    for _ in range(5):
        snapshot = abandon(snapshot)
    assert {point["n"] for point in snapshot.abandoned[:3]} == {4, 5, 6}
    assert ask(snapshot)[0]["n"] > 3


def test_the_optimum_is_not_lost_for_good_by_abandoning_it():
    final, _ = campaign(abandon(measured(define(budget=30), bowl, square(15))), bowl, 15)
    assert bowl(final.abandoned[0]) > -0.003
    assert max(each.values["y"] for each in final.measurements) > -1e-4
