"""Predictions, recommendations and insights, against functions that are known."""

import numpy as np
import pytest
from scipy.stats import norm

from telescope_app.domain.jobs import JobRefused, Measurement, Snapshot
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights, surface
from telescope_worker.analysis.prospects import prospects
from telescope_worker.analysis.standing import Standing
from tests.worker.builders import assert_valid, bowl, define, limit, listed, measured, noisy_bowl, real, square


def cost(point):
    return 1000 * np.exp(-6 * bowl(point))


def test_predictions_are_accurate_and_honest_in_the_users_units():
    probes = square(60, seed=1)
    estimates = [each["y"] for each in predict(measured(define(goal="minimize"), cost, square(30)), probes)]
    truth = np.array([cost(point) for point in probes])
    misses = np.abs([each.mean for each in estimates] - truth)
    assert np.median(misses / truth) < 0.03
    assert np.mean(misses < [3 * each.sd for each in estimates]) > 0.85
    assert np.median([each.sd for each in estimates] / truth) < 0.1


@pytest.mark.parametrize("job", [recommend, insights, lambda snapshot: predict(snapshot, square(1))])
def test_without_results_there_is_no_answer(job):
    with pytest.raises(JobRefused, match="no_data"):
        job(Snapshot(define(), [Measurement(square(1)[0], {"y": 1.0}, status="failed")]))


def test_the_recommendation_sees_through_noise():
    rng = np.random.default_rng(0)
    best = recommend(measured(define(goal="minimize"), lambda point: 5 - bowl(point) + 0.03 * rng.normal(), square(80)))
    assert bowl(best.parameters) > -0.005
    assert best.mean == pytest.approx(5, abs=3 * best.sd)


def test_the_recommendation_respects_an_outcome_limit_or_is_withheld():
    def best(most):
        definition = define(outcome_constraints=[{"name": "c", "op": "<=", "value": most}])
        return recommend(measured(definition, lambda point: {"y": bowl(point), "c": point["b"]}, square(20)))

    assert 0.47 < best(0.5).parameters["b"] <= 0.5
    assert best(0.5).parameters["a"] == pytest.approx(0.3, abs=0.05)
    assert best(-1) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_recommendation_is_inside_a_noisy_limit_by_the_error_that_it_states(seed):
    rng = np.random.default_rng(seed)
    definition = define(outcome_constraints=[{"name": "c", "op": "<=", "value": 0.5}])
    snapshot = measured(definition, lambda p: {"y": bowl(p), "c": p["b"] + rng.normal(0, 0.05)}, square(14, seed))
    limited = recommend(snapshot).outcomes["c"]
    assert (0.5 - limited.mean) / limited.sd == pytest.approx(norm.ppf(0.95), abs=0.1)


@pytest.mark.parametrize(
    ("step", "constraints", "highest"),
    [(None, [], 2), (0.01, [], 2), (None, [limit("p", "==", 0.8)], 0.8 + (3 * 0.36) ** 0.5)],
    ids=["continuous", "stepped", "one held by a constraint"],
)
def test_the_recommendation_reaches_the_best_point_on_a_curved_limit(step, constraints, highest):
    """The largest sum of four numbers whose squares add up to at most 1."""
    definition = define(
        [real(name, step=step) for name in "pqrs"],
        constraints=constraints,
        outcome_constraints=[{"name": "c", "op": "<=", "value": 1}],
    )
    points = [dict(zip("pqrs", row, strict=True)) for row in np.random.default_rng(0).random((70, 4)).round(2).tolist()]
    snapshot = measured(definition, lambda p: {"y": sum(p.values()), "c": sum(x**2 for x in p.values())}, points)
    best = recommend(snapshot).parameters
    assert_valid(definition, best)
    assert highest - 0.015 < sum(best.values()) and sum(x**2 for x in best.values()) <= 1


@pytest.mark.parametrize(("goal", "edge"), [("maximize", 1.2), ("minimize", 0.7)])
def test_the_recommendation_reaches_either_end_of_a_window_on_the_objective(goal, edge):
    window = [{"name": "y", "op": ">=", "value": 0.7}, {"name": "y", "op": "<=", "value": 1.2}]
    snapshot = measured(define(goal=goal, outcome_constraints=window), lambda p: p["a"] + p["b"], square(25))
    total = sum(recommend(snapshot).parameters.values())
    assert 0.7 <= total <= 1.2 and total == pytest.approx(edge, abs=0.005)


def test_the_recommendation_for_a_target():
    definition = define(objectives=[{"name": "y", "goal": "target", "target": 1.2}])
    best = recommend(measured(definition, lambda point: point["a"] + point["b"], square(12)))
    assert sum(best.parameters.values()) == pytest.approx(1.2, abs=0.01)


def test_insights_show_the_true_slices_and_shares():
    def function(point):
        return 2 * point["a"] + point["b"]

    points = [{**point, "kind": "xy"[index % 5 % 2]} for index, point in enumerate(square(25))]
    found = insights(measured(define([real("a"), real("b"), listed("kind", "xy")]), function, points))
    view = found.outcomes["y"]
    assert view.importance == pytest.approx({"a": 0.8, "b": 0.2, "kind": 0}, abs=0.06)
    assert view.leave_one_out_r2 > 0.99
    assert [each.measured for each in view.leave_one_out] == pytest.approx(
        [each.mean for each in view.leave_one_out], abs=0.1
    )
    for cut in view.slices:
        assert cut.mean == pytest.approx([function({**found.anchor, cut.parameter: at}) for at in cut.values], abs=0.1)
        assert (np.diff([cut.low, cut.mean, cut.high], axis=0) > 0).all()


@pytest.mark.parametrize("value", [0.0, 1e-300, -1e100])
def test_constant_outcomes_of_any_size_are_predicted(value):
    estimate = predict(measured(define(), lambda _: value, square(5)), square(1, seed=1))[0]["y"]
    assert estimate.mean == pytest.approx(value)
    assert 0 < estimate.sd < np.inf


def test_a_single_observation_gives_modest_insights():
    view = insights(measured(define(), bowl, square(1))).outcomes["y"]
    assert (view.leave_one_out, view.leave_one_out_r2, view.interactions) == ([], None, [])
    assert view.importance == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.1) and view.importance_sd["a"] > 0.15


def test_a_mixtures_surface_is_its_triangle():
    definition = define([real(name) for name in "abc"], constraints=[limit("abc", "==", 1)])
    points = [{**point, "c": 1 - sum(point.values())} for point in square(40) if sum(point.values()) < 1]
    found = surface(measured(definition, lambda point: point["a"] + 3 * point["c"], points), "y", "a", "b")
    assert_valid(definition, found.anchor)
    for b, row in zip(found.y_values, found.mean, strict=True):
        assert row == [pytest.approx(3 - 2 * a - 3 * b, abs=0.1) if a + b < 1.001 else None for a in found.x_values]


@pytest.mark.parametrize("objective", [{"goal": "minimize"}, {"goal": "target", "target": 1500}])
def test_the_expected_improvement_matches_sampling(objective):
    points, probe = square(7), np.array([[0.3, 0.7]])
    standing = Standing.of(measured(define(objectives=[{"name": "y", **objective}], noise="none"), cost, points))
    outcome = standing.belief.outcomes["y"]
    draws = outcome.to_units(np.random.default_rng(0).normal(*outcome.process.predict(probe), 10**6))
    observed = np.array([cost(point) for point in points])
    loss = (lambda values: np.abs(values - 1500)) if "target" in objective else np.asarray
    gains = np.maximum(loss(observed).min() - loss(draws), 0)
    expected = [gains.mean(), np.mean(gains > 0)]
    assert [each.item() for each in prospects(standing.appraisal, standing.incumbents, probe, 2048)] == pytest.approx(
        expected, rel=0.03
    )


def test_a_noisy_incumbent_is_not_expected_to_improve_on_itself():
    standing = Standing.of(measured(define(), noisy_bowl(0.05), square(30)))
    incumbent = standing.incumbents.leaders[:1]
    gain = prospects(standing.appraisal, standing.incumbents, incumbent, 256).gains.item()
    assert gain < 0.01 * standing.appraisal.estimates(incumbent)[0]["y"].sd


def test_the_best_point_predictions_and_slices_agree_under_noise():
    snapshot = measured(define(), noisy_bowl(), square(25))
    best, seen = recommend(snapshot), insights(snapshot)
    assert predict(snapshot, [best.parameters])[0]["y"].mean == pytest.approx(best.mean)
    for each in seen.outcomes["y"].slices:
        assert best.mean - 1e-3 < max(each.mean) < best.mean + 1e-8


def test_the_improvement_still_expected_shrinks_with_data():
    early, late = (
        insights(measured(define(), bowl, points)).stopping[0]
        for points in (square(5), [*square(40), {"a": 0.3, "b": 0.7}])
    )
    assert early.expected_improvement > 20 * late.expected_improvement >= 0


@pytest.mark.parametrize("seed", range(3))
def test_a_recommendation_keeps_out_of_the_region_where_runs_fail(seed):
    def slope(point):
        total = point["a"] + point["b"]
        return None if total > 1.2 else total

    snapshot = measured(define(), slope, square(24, seed))
    assert 1.0 < sum(recommend(snapshot).parameters.values()) <= 1.2
