"""Ranges, formulas and context, as the analyses report them."""

import numpy as np
import pytest
from scipy.stats import norm

from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_app.domain.outcomes import with_computed
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights, surface
from tests.worker.builders import bowl, define, measured, real, square, suggest

PERCENT = [{"name": "y", "range": [0, 100]}]


def conversion(point):
    return min(100.0, 130 * point["a"])


def computed(definition, function, points):
    rows = [Measurement(p, with_computed(definition, p, function(p)), id=str(n)) for n, p in enumerate(points)]
    return Snapshot(definition, rows)


def test_predictions_and_bands_stay_inside_the_range():
    points, edge = [point for point in square(20) if point["a"] < 0.75], {"a": 1.0, "b": 0.5}
    assert predict(measured(define(), conversion, points), [edge])[0]["y"].mean > 105
    snapshot = measured(define(outcomes=PERCENT), conversion, points)
    assert 95 < predict(snapshot, [edge])[0]["y"].mean <= 100
    found = insights(snapshot)
    assert all(min(each.low) >= 0 and max(each.high) <= 100 for each in found.outcomes["y"].slices)
    assert found.stopping[0].expected_improvement <= 100 - max(map(conversion, points)) + 0.1


def test_a_formula_of_the_parameters_is_known_exactly():
    definition = define(outcomes=[{"name": "price", "formula": "3 * a + b ** 2"}])
    snapshot = computed(definition, lambda point: {"y": bowl(point)}, square(8))
    price = predict(snapshot, [{"a": 0.5, "b": 0.2}])[0]["price"]
    assert (price.mean, price.sd) == pytest.approx((1.54, 0))
    found = insights(snapshot)
    along_a = found.outcomes["price"].slices[0]
    assert along_a.mean == pytest.approx([3 * a + found.anchor["b"] ** 2 for a in along_a.values])


def test_the_cheapest_point_that_meets_a_limit_is_found_and_suggested():
    definition = define(
        objectives=[{"name": "price", "goal": "minimize"}],
        outcomes=[{"name": "price", "formula": "3 * a + b"}],
        outcome_constraints=[{"name": "y", "op": ">=", "value": 1.2}],
    )
    snapshot = computed(definition, lambda point: {"y": point["a"] + point["b"]}, square(16))
    best = recommend(snapshot)
    assert (best.mean, best.sd) == pytest.approx((1.6, 0), abs=0.05)
    assert suggest(snapshot, 1).items[0].parameters == pytest.approx({"a": 0.2, "b": 1}, abs=0.1)
    cheapest = min(each.values["price"] for each in snapshot.measurements if each.values["y"] >= 1.2)
    assert 0.8 < insights(snapshot).stopping[0].expected_improvement / (cheapest - 1.6) < 1


def test_a_limit_on_an_exact_formula_binds_the_best_and_blanks_the_surface():
    definition = define(
        outcomes=[{"name": "price", "formula": "a + b"}],
        outcome_constraints=[{"name": "price", "op": "<=", "value": 0.6}],
    )
    snapshot = computed(definition, lambda point: {"y": bowl(point)}, square(20))
    best, found = recommend(snapshot), surface(snapshot, "y", "a", "b")
    assert best.parameters == pytest.approx({"a": 0.1, "b": 0.5}, abs=0.02) and best.feasibility == 1
    assert found.mean[0][0] is not None and found.mean[-1][-1] is None


def test_a_computed_outcome_is_predicted_through_its_formula_and_shares_its_inputs_doubts():
    definition = define(
        objectives=[{"name": "mass", "goal": "maximize"}],
        outcomes=[{"name": "y"}, {"name": "mass", "formula": "y * (0.05 + b)"}],
    )
    rng, points = np.random.default_rng(0), square(30)
    snapshot = computed(definition, lambda p: {"y": (90 + 60 * bowl(p) + rng.normal()) * (p != points[7])}, points)
    [estimates] = predict(snapshot, [{"a": 0.3, "b": 0.45}])
    assert estimates["mass"].mean == pytest.approx(estimates["y"].mean / 2)
    assert estimates["mass"].sd == pytest.approx(estimates["y"].sd / 2, rel=0.05)
    assert recommend(snapshot).suspect_ids == ["7"]


def test_the_best_of_a_ratio_keeps_away_from_its_pole():
    definition = define(
        objectives=[{"name": "price", "goal": "minimize"}],
        outcomes=[{"name": "y"}, {"name": "price", "formula": "(1 + b) / y"}],
    )
    points = [point for point in square(25) if point["a"] > 0.3]
    best = recommend(computed(definition, lambda point: {"y": point["a"] - 0.2}, points))
    assert best.parameters["a"] > 0.9 and best.mean == pytest.approx(1 / 0.8, abs=0.15)


def test_feasibility_is_the_chance_that_the_stated_error_gives():
    rng, definition = np.random.default_rng(0), define(outcome_constraints=[{"name": "c", "op": "<=", "value": 0.5}])
    best = recommend(measured(definition, lambda p: {"y": bowl(p), "c": p["b"] + rng.normal(0, 0.05)}, square(14)))
    assert best.feasibility == pytest.approx(norm.cdf(0.5, best.outcomes["c"].mean, best.outcomes["c"].sd), abs=0.02)
    assert recommend(measured(define(), bowl, square(6))).feasibility is None


@pytest.mark.parametrize("first", [lambda point: 100.0, lambda point: -((point["a"] - 0.3) ** 2)])
def test_a_later_objective_breaks_a_tie_in_the_first(first):
    definition = define(objectives=[{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "minimize"}])
    best = recommend(measured(definition, lambda p: {"y": first(p), "z": (p["b"] - 0.6) ** 2}, square(30)))
    assert best.parameters["b"] == pytest.approx(0.6, abs=0.1)


def test_the_best_is_at_the_last_context_unless_where_names_another():
    definition = define([real("a"), real("b", context=True)])
    snapshot = measured(definition, lambda p: p["b"] - (p["a"] - p["b"]) ** 2, [*square(25), {"a": 0.9, "b": 0.25}])
    best = recommend(snapshot)
    assert best.parameters == pytest.approx({"a": 0.25, "b": 0.25}, abs=0.02) and "0.25" in best.notes[0]
    assert recommend(snapshot, "b == 0.6").parameters == pytest.approx({"a": 0.6, "b": 0.6}, abs=0.02)
    assert recommend(snapshot, "a >= 0.5").parameters == pytest.approx({"a": 0.5, "b": 0.25}, abs=0.01)
    found = insights(snapshot)
    assert found.anchor["b"] == 0.25 and found.outcomes["y"].importance["b"] > 0.3
