"""Goals that are formulas: the search and the answers read them through the belief about what is measured."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import norm

from telescope_app.domain.jobs import AskOptions, Snapshot
from telescope_app.domain.outcomes import with_computed
from telescope_worker.analysis.best import recommend
from telescope_worker.analysis.insights import insights
from telescope_worker.belief.belief import Belief
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.space.rules import valid_domain
from tests.worker.builders import ask, bowl, campaign, define, measured, real, square, suggest, values

every_method = pytest.mark.parametrize(
    "strategy", [{}, {"method": "myopic"}, {"method": "nested_mc"}, {"steps": 3}], ids=str
)


def reporting(definition, function):
    return lambda point: with_computed(definition, point, function(point))


@every_method
def test_the_shortest_time_keeps_a_limit_on_a_rate(strategy):
    definition = define(
        [real("t", 0.5, 24)],
        objectives=[{"name": "hours", "goal": "minimize"}],
        outcomes=[{"name": "hours", "formula": "t"}, {"name": "heat"}, {"name": "rate", "formula": "heat / t"}],
        outcome_constraints=[{"name": "rate", "op": "<=", "value": 1}],
        strategy=strategy,
    )
    heat = {6.0: 2.04, 8.0: 1.97, 12.0: 2.01, 18.0: 1.98, 24.0: 2.02}
    snapshot = measured(definition, reporting(definition, lambda p: {"heat": heat[p["t"]]}), [{"t": t} for t in heat])
    best = recommend(snapshot)
    assert 2.02 < best.parameters["t"] < 2.3 and best.feasibility == pytest.approx(0.95, abs=0.02)
    assert best.outcomes["rate"].mean == pytest.approx(best.outcomes["heat"].mean / best.parameters["t"])
    assert 2 < ask(snapshot)[0]["t"] < 2.4


@every_method
def test_a_known_peak_between_the_results_is_found(strategy):
    formulas = {"y": "kinetic + rest", "kinetic": "90 * exp(-((T - 70) / 8) ** 2)"}
    outcomes = [{"name": "rest"}, *({"name": name, "formula": text} for name, text in formulas.items())]
    definition = define([real("T", 30, 130)], outcomes=outcomes, strategy=strategy)
    runs = [{"T": float(each)} for each in (30, 45, 90, 105, 118, 130)]
    snapshot = measured(definition, reporting(definition, lambda p: {"rest": p["T"] / 25 - 0.4}), runs)
    best, (item,) = recommend(snapshot), suggest(snapshot, 1).items
    assert (best.parameters["T"], item.parameters["T"], best.mean) == pytest.approx((70, 70, 92.4), abs=0.5)
    assert item.method == definition.strategy.method and item.diagnostics.steps == (1 if item.method == "myopic" else 2)
    assert insights(snapshot).stopping[0].expected_improvement == pytest.approx(87.5, abs=1)


def test_a_score_that_is_zero_nearly_everywhere_is_soon_raised():
    score = {"name": "y", "formula": "ramp(visc, 38, 40) * ramp(visc, 42, 40) * ramp(gloss, 70, 90)"}
    definition = define([real(name) for name in "abc"], outcomes=[score, {"name": "visc"}, {"name": "gloss"}])
    paint = reporting(
        definition, lambda p: {"visc": 10 + 100 * p["a"] + 30 * p["b"], "gloss": 40 + 45 * p["c"] + 15 * p["b"]}
    )
    firsts = [
        np.argmax(np.r_[values(campaign(Snapshot(definition, [], seed=seed), paint, 8)[0]), 1] > 0) + 1
        for seed in range(4)
    ]
    assert np.mean(firsts) <= 7


def gain_of(snapshot):
    return Gain.within(valid_domain(snapshot, AskOptions()), Appraisal.of(Belief.of(snapshot)))


def test_a_limit_on_a_formula_holds_draw_by_draw_with_the_objective_that_shares_its_input():
    definition = define(
        outcomes=[{"name": "double", "formula": "2 * y"}],
        outcome_constraints=[{"name": "double", "op": "<=", "value": 3}],
        noise="none",
    )
    snapshot = measured(definition, reporting(definition, lambda p: {"y": np.sin(5 * p["a"]) + p["b"]}), square(3))
    gain, probes = gain_of(snapshot), square(20, seed=1)
    probe = probes[gain(np.array([[*each.values()] for each in probes])).argmax()]
    mean, sd, _, _ = gain.appraisal.cautious().predict("y", np.array([[*probe.values()]]))
    best = values(snapshot)[values(snapshot) <= 1.5].max()
    expected = norm(mean.item(), sd.item()).expect(lambda y: y - best, lb=best, ub=1.5)
    found = np.exp(gain(np.array([[*probe.values()]]))) * gain.improvement.scales
    assert expected > 0.005 and found == pytest.approx(expected, rel=0.15)


def test_a_formula_that_changes_nothing_gives_the_gain_in_closed_form():
    objectives = [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "minimize"}]
    direct = define(objectives=objectives, noise="none")
    through = define(objectives=objectives, noise="none", outcomes=[{"name": "h"}, {"name": "z", "formula": "h"}])
    gains = []
    for definition in (direct, through):
        second = "z" if definition is direct else "h"
        function = reporting(definition, lambda p, second=second: {"y": bowl(p), second: p["a"] + p["b"]})
        objective = [
            each.model_copy(update={"worst_acceptable": worst})
            for each, worst in zip(definition.objectives, (-0.6, 2), strict=True)
        ]
        snapshot = measured(definition.model_copy(update={"objectives": objective}), function, square(5))
        gains.append(np.exp(gain_of(snapshot)(np.array([[*each.values()] for each in square(40, seed=1)]))))
    np.testing.assert_allclose(gains[1] / gains[1].max(), gains[0] / gains[0].max(), atol=0.06)


@pytest.mark.parametrize("count", [6, 24])
@pytest.mark.parametrize("is_computed", [False, True])
def test_a_batch_aimed_at_a_target_has_runs_that_differ_and_that_hit_it(count, is_computed):
    outcomes = [{"name": "h"}, {"name": "y", "formula": "h"}] * is_computed
    definition = define(objectives=[{"name": "y", "goal": "target", "target": 1}], outcomes=outcomes)
    function = reporting(definition, lambda p: {"h" if is_computed else "y": p["a"] + p["b"] ** 2})
    snapshot = measured(definition, function, square(10))
    first = ask(snapshot, count // 2)
    batch = first + ask(replace(snapshot, pending=first), count // 2)
    assert pdist([[*point.values()] for point in batch]).min() > (0.04 if count == 6 else 0.015)
    assert np.median([abs(function(point)["y"] - 1) for point in batch]) < 0.05


@pytest.mark.parametrize(
    "first", [{"name": "twice", "goal": "maximize"}, {"name": "y", "goal": "target", "target": 1}], ids=str
)
def test_a_plate_spreads_along_a_front_with_a_formula_or_a_target(first):
    outcomes = [{"name": "y"}, {"name": "twice", "formula": "2 * y"}]
    definition = define(objectives=[first, {"name": "z", "goal": "minimize"}], outcomes=outcomes, noise="none")
    function = reporting(definition, lambda p: {"y": p["a"], "z": p["a"] + (p["b"] - 0.5) ** 2})
    for seed in range(3):
        along = sorted(each["a"] for each in ask(measured(definition, function, square(14, seed)), 12))
        assert np.diff([0, *along, 1]).max() < 0.3
