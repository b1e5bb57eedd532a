"""Short campaigns on problems whose answers are known: the suggestions must be good, not only valid."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import Measurement, Snapshot
from tests.worker.builders import bowl, campaign, define, limit, listed, measured, real, square, suggest, values, whole

both_methods = pytest.mark.parametrize("method", ["mlmc", "myopic"])


def run(definition, function, asks, start=5):
    snapshot, items = campaign(measured(definition, function, square(start)), function, asks)
    assert [item.diagnostics.fallback for item in items] == [None] * asks
    return snapshot


@pytest.mark.parametrize(("scale", "offset"), [(1e-12, 0), (-1e12, 0), (1, 1e9), (1e100, 0)])
def test_the_outcomes_scale_does_not_matter(scale, offset):
    snapshot = run(define(goal="maximize" if scale > 0 else "minimize"), lambda point: scale * bowl(point) + offset, 9)
    assert max(bowl(each.parameters) for each in snapshot.measurements) > -1e-3


@both_methods
@pytest.mark.parametrize("points", [square(1), square(1) * 4, square(4)])
def test_flat_data_leads_to_exploring(method, points):
    item = suggest(measured(define(initial_points=1, strategy={"method": method}), lambda _: 0.1, points), 1).items[0]
    assert (item.method, item.predicted["y"].mean) == (method, pytest.approx(0.1))
    assert min(np.hypot(*(item.parameters[name] - point[name] for name in "ab")) for point in points) > 0.2


@pytest.mark.parametrize(
    "is_bad", [lambda point: point["a"] > 0.75, lambda point: point in square(8)[1:3]], ids=["cliff", "strays"]
)
def test_far_worse_outcomes_do_not_stall_the_search(is_bad):
    assert values(run(define(), lambda point: -25.0 if is_bad(point) else bowl(point), 12, start=8)).max() > -1e-3


def test_the_search_keeps_away_from_infeasible_runs():
    snapshot = run(
        define(), lambda point: None if point["a"] + point["b"] > 1.2 else point["a"] + 2 * point["b"], 14, 8
    )
    assert sum(each.status == "infeasible" for each in snapshot.measurements[8:]) <= 8
    assert values(snapshot).max() > 2.05


def test_data_outside_the_bounds_is_learned_from():
    snapshot = measured(define([real("a", 0, 0.2), real("b")]), bowl, [p for p in square(30) if p["a"] > 0.2])
    snapshot, _ = campaign(snapshot, bowl, 2)
    assert values(snapshot)[-2:].max() > bowl({"a": 0.2, "b": 0.7}) - 0.005


@both_methods
def test_a_mixed_space_with_a_stepped_mixture(method):
    parameters = [*(real(name, step=0.05) for name in "abc"), listed("kind", "xyz"), whole("n", 1, 4)]
    definition = define(parameters, constraints=[limit("abc", "==", 1)], strategy={"method": method})
    snapshot, _ = campaign(Snapshot(definition, []), lambda p: bowl(p) + 0.3 * (p["kind"] == "y") + 0.02 * p["n"], 20)
    assert values(snapshot).max() > 0.37


@both_methods
def test_a_target_is_hit(method):
    objectives = [{"name": "y", "goal": "target", "target": 7.4}]
    snapshot = run(define(objectives=objectives, strategy={"method": method}), lambda p: 4 + 6 * p["a"] * p["b"], 7)
    assert np.abs(values(snapshot) - 7.4).min() < 0.03


@pytest.mark.parametrize(("method", "op", "sign"), [("mlmc", "<=", 1), ("myopic", ">=", -1)])
def test_a_small_feasible_region_is_found_and_then_climbed(method, op, sign):
    limits = [{"name": "c", "op": op, "value": sign * 0.01}]
    definition = define(outcome_constraints=limits, strategy={"method": method})
    snapshot = run(definition, lambda point: {"y": point["a"], "c": -sign * bowl(point)}, 12)
    feasible = sign * values(snapshot, "c") <= 0.01
    assert not feasible[:5].any()
    assert values(snapshot)[feasible].max() > 0.37


@both_methods
def test_two_objectives_fill_the_acceptable_part_of_the_front(method):
    objectives = [
        {"name": "y", "goal": "maximize", "worst_acceptable": 0.5},
        {"name": "cost", "goal": "minimize", "worst_acceptable": 1.0},
    ]
    definition = define(objectives=objectives, strategy={"method": method})
    snapshot = run(definition, lambda point: {"y": point["a"], "cost": point["a"] + (point["b"] - 0.5) ** 2}, 7, 8)
    gains, costs = values(snapshot), values(snapshot, "cost")
    grid = np.linspace(0.5, 1, 200)
    dominated = ((gains >= grid[:, None, None]) & (costs <= grid[:, None])).any(axis=2).mean() / 4
    assert dominated > 0.75 * 0.125  # the whole front, cost = y, dominates a triangle of that area


@both_methods
def test_four_objectives_with_a_target_a_limit_and_an_unfinished_assay(method):
    goals = [{"goal": "maximize"}, {"goal": "minimize"}, {"goal": "target", "target": 0.5}, {"goal": "maximize"}]
    definition = define(
        objectives=[{"name": name, **goal} for name, goal in zip("wxyz", goals, strict=True)],
        outcome_constraints=[{"name": "w", "op": "<=", "value": 0.6}, {"name": "late", "op": "<=", "value": 1}],
        strategy={"method": method},
    )
    snapshot = measured(definition, lambda p: {"w": p["a"], "x": p["b"], "y": p["a"] * p["b"], "z": bowl(p)}, square(8))
    partial = Measurement({"a": 0.5, "b": 0.5}, {"w": 0.5})
    item = suggest(replace(snapshot, measurements=[*snapshot.measurements, partial]), 1).items[0]
    assert (item.method, list(item.predicted)) == (method, list("wxyz"))
    assert item.parameters["a"] < 0.65
    assert "'late'" in item.diagnostics.notes[0]


@pytest.mark.parametrize(
    "demand",
    [
        {"objectives": [{"name": "y", "goal": "maximize", "worst_acceptable": 1e4}]},
        {"outcome_constraints": [{"name": "y", "op": ">=", "value": 1e4}]},
    ],
)
def test_a_bar_far_above_the_data_is_still_approached(demand):
    assert values(run(define(**demand), lambda point: point["a"] + point["b"], 3))[5:].max() > 1.9
