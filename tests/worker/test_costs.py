"""Costs in an ask. Prices are worked out here from the definition's numbers, and not by the product."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_worker.policies.refining import ENDING, STALLED
from telescope_worker.search.ordering import short_path
from tests.worker.builders import (
    assert_valid,
    bowl,
    define,
    listed,
    measure,
    measured,
    notes,
    real,
    square,
    suggest,
    whole,
)

METHODS = [{}, {"method": "myopic"}]


def prices(runs, previous, run=1.0, **rates):
    def changeover(before, after):
        gaps = {n: before[n] != after[n] if isinstance(after[n], str) else abs(before[n] - after[n]) for n in rates}
        return sum(rate * gaps[name] for name, rate in rates.items())

    return [run + changeover(before, after) for before, after in pairwise([previous or runs[0], *runs])]


def points(answer):
    return [item.parameters for item in answer.items]


def after_six(cost, last=None, **more):
    runs = [*square(5), last or {"a": 0.7123, "b": 0.2}]
    return measured(define(cost=cost, **more), bowl, runs, previous=runs[-1], cost_left=cost.get("budget"))


def spend(definition, function, price, count=1):
    """Run a campaign until it is refused. `price` is of a list of runs after another."""
    snapshot, items = Snapshot(definition, [], cost_left=definition.cost.budget), []
    while True:
        try:
            answer = suggest(snapshot, count)
        except JobRefused as refusal:
            return snapshot, items, refusal
        items, runs = items + answer.items, points(answer)
        snapshot = replace(
            snapshot,
            measurements=snapshot.measurements + [measure(function, run) for run in runs],
            issued=len(items),
            warm_start=answer.warm_start,
            previous=runs[-1],
            cost_left=snapshot.cost_left - sum(price(runs, snapshot.previous)),
        )


@pytest.mark.parametrize(
    "strategy", [*METHODS, {"next_batch": 2}, {"method": "mlmc_value", "next_batch": 2}, {"steps": 3}]
)
def test_a_dear_setting_stays_exactly_and_a_cheap_one_moves(strategy):
    (dear,) = suggest(after_six({"change": {"a": 1e4}}, strategy=strategy), 1).items
    (cheap,) = suggest(after_six({"change": {"a": 0.01}, "unit": "min"}, strategy=strategy), 1).items
    assert dear.parameters["a"] == 0.7123
    assert not any("changing" in note for note in dear.diagnostics.notes)
    assert cheap.parameters["a"] < 0.55
    assert f"{0.01 * (0.7123 - cheap.parameters['a']):.4g} min is for changing a" in cheap.diagnostics.notes[-1]
    assert any("for its cost" in note for note in cheap.diagnostics.notes)


@pytest.mark.parametrize("strategy", METHODS)
def test_of_two_like_peaks_the_cheaper_is_chosen(strategy):
    runs = [{"a": a} for a in (0, 0.15, 0.5, 0.85, 1)]

    def choice(price):
        definition = define([real("a")], cost={"run": price}, strategy=strategy)
        snapshot = measured(definition, lambda run: np.sin(2 * np.pi * run["a"]) ** 2, runs)
        return points(suggest(snapshot, 1))[0]["a"]

    assert choice("1 + 9 * a") < 0.5 < choice("10 - 9 * a")


def test_a_flat_cost_chooses_as_a_counted_budget_does():
    counted = measured(define(budget=12), bowl, square(8))
    priced = measured(define(cost={"run": 0.1, "budget": 1.2}), bowl, square(8), cost_left=0.4)
    for count in (1, 9):
        assert points(suggest(priced, count)) == points(suggest(counted, count))


@pytest.mark.parametrize(("count", "strategy"), [(1, {}), (3, {"batch": "joint"}), (12, {}), (2, {"method": "myopic"})])
def test_a_budget_is_used_up_and_never_passed(count, strategy):
    parameters = [real("a"), real("b"), listed("solvent", "xyz")]
    definition = define(parameters, cost={"change": {"a": 5, "solvent": 2}, "budget": 20}, strategy=strategy)
    snapshot, items, refusal = spend(definition, bowl, lambda *runs: prices(*runs, a=5, solvent=2), count)
    assert -1e-7 < snapshot.cost_left < 1
    assert refusal.code == "budget_spent"
    for item in items:
        assert_valid(definition, item.parameters)
    if count == 1:
        assert ENDING in notes(items[-3:])
        assert ENDING not in notes(items[:6])
        assert STALLED not in notes(items)


def test_a_budget_that_pays_only_for_a_repeat_is_spent():
    definition = define([whole("a", 0, 9)], cost={"change": {"a": 5}, "budget": 50})
    snapshot = measured(definition, lambda run: run["a"], [{"a": 3}], previous={"a": 3}, cost_left=4)
    with pytest.raises(JobRefused, match="the 4 left") as refusal:
        suggest(snapshot, 1)
    assert refusal.value.code == "budget_spent"


def test_the_way_back_from_beyond_the_bounds_is_paid_for():
    snapshot = after_six({"change": {"a": 10}, "budget": 7}, last={"a": 1.5, "b": 0.5})
    assert points(suggest(snapshot, 1))[0]["a"] >= 0.9 - 1e-6
    with pytest.raises(JobRefused, match="cost budget"):
        suggest(replace(snapshot, cost_left=5.9), 1)


def test_the_design_varies_a_dear_setting_as_far_as_the_budget_allows():
    def design(cost):
        snapshot = Snapshot(define(initial_points=8, cost=cost), [], cost_left=cost and cost["budget"])
        return points(suggest(snapshot, 8))

    blind = design(None)
    tight, unknown, ample = (design({"change": {"a": 30}, "budget": budget}) for budget in (60, None, 5_000))
    assert sum(prices(tight, None, a=30)) < sum(prices(blind, None, a=30)) / 3
    assert np.ptp([run["b"] for run in tight]) > 0.7
    assert np.ptp([run["a"] for run in unknown]) > 0.4
    assert sorted(ample, key=str) == sorted(blind, key=str)


@pytest.mark.parametrize("count", [5, 24])
def test_a_batch_sweeps_a_slow_setting_once(count):
    snapshot = after_six({"change": {"a": 0.5}}, last={"a": 1.0, "b": 0.2})
    settings = [run["a"] for run in points(suggest(snapshot, count))]
    assert settings == sorted(settings, reverse=True)
    assert len(set(settings)) > 2


@pytest.mark.parametrize("options", [AskOptions(), AskOptions(explore=True)])
def test_a_plate_avoids_a_dear_label(options):
    parameters = [real("a"), real("b"), listed("metal", ["Ni", "Ir"])]
    runs = [run | {"metal": metal} for run, metal in zip(square(6), ["Ni", "Ir"] * 3, strict=True)]

    def dear_wells(cost):
        snapshot = measured(define(parameters, cost=cost), lambda run: np.sin(9 * run["a"]) * run["b"], runs)
        return sum(run["metal"] == "Ir" for run in points(suggest(snapshot, 16, options)))

    assert dear_wells({"run": "1000 if metal == 'Ir' else 1"}) <= dear_wells(None) / 3


def test_a_shared_setting_moves_only_if_the_batch_repays_it():
    def shared(rate):
        (value,) = {run["a"] for run in points(suggest(after_six({"change": {"a": rate}}), 4, AskOptions(same=["a"])))}
        return value

    assert shared(1e4) == 0.7123
    assert shared(0.01) < 0.55


def test_short_paths_are_near_the_shortest():
    rng, excess = np.random.default_rng(0), []
    for _ in range(20):
        places = rng.random((7, 2))
        steps = np.abs(places[:, None] - places[:6]).sum(axis=2)
        lengths = {order: steps[(6, *order[:-1]), order].sum() for order in permutations(range(6))}
        found = lengths[tuple(short_path(steps))]
        assert found <= lengths[tuple(range(6))]
        excess.append(found / min(lengths.values()))
    assert np.mean(excess) < 1.02
