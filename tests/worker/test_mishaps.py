"""Wrong values must not move the answer, and a true surprise must be found out."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.efficiency.catalogue import HARTMANN
from benchmarks.efficiency.lookup import rugged_yields
from benchmarks.plates import started
from telescope_app.domain.jobs import Measurement, Reading, Snapshot
from telescope_worker.analysis.best import predict, recommend
from telescope_worker.analysis.insights import insights
from telescope_worker.belief.belief import Belief
from telescope_worker.belief.fitting import Fit, Fitter
from telescope_worker.belief.mishaps import _LeaveOneOut
from telescope_worker.policies.promises import REPEAT
from tests.worker.builders import define, measured, notes, real, square, suggest

FLANK, FOOT = {"a": 0.4, "b": 0.6}, {"a": 0.15, "b": 0.3}
GRID = [{"a": a / 5, "b": b / 5} for a in range(6) for b in range(6)]


def hill(point):
    """A yield of 80 at (0.7, 0.6)."""
    return 80 * np.exp(-6 * (point["a"] - 0.7) ** 2 - 4 * (point["b"] - 0.6) ** 2)


def results(points=GRID, extra=(), seed=0, **fields):
    """Yields with a noise of 1, and then the `extra` pairs of a point and a value, named 'extra 0' and so on."""
    rng = np.random.default_rng(seed)
    honest = [Measurement(point, {"y": hill(point) + rng.normal()}, id=str(n)) for n, point in enumerate(points)]
    odd = [Measurement(point, {"y": value}, id=f"extra {n}") for n, (point, value) in enumerate(extra)]
    return Snapshot(define(**fields), honest + odd)


def doubted(snapshot):
    return [snapshot.measurements[origin].id for origin in Belief.of(snapshot).doubted()]


@pytest.mark.parametrize(
    ("points", "extra"),
    [
        (GRID, [(FLANK, 0.0)]),
        (GRID, [({"a": 0.65, "b": 0.55}, 0.0)]),
        (GRID, [(FOOT, 944.0)]),
        ([*GRID, FLANK, FLANK], [(FLANK, 4.66)]),
        (GRID, [(FOOT, 94.4), ({"a": 0.75, "b": 0.7}, 0.0)]),
    ],
    ids=["a dead repeat", "a dead vial at the peak", "a typo", "among replicates", "two at once"],
)
def test_wrong_values_are_named_and_do_not_move_the_best(points, extra):
    clean, spoiled = recommend(results(points)), recommend(results(points, extra))
    assert spoiled.suspect_ids == [f"extra {n}" for n in range(len(extra))]
    assert (spoiled.mean, spoiled.sd) == pytest.approx((clean.mean, clean.sd), abs=0.3)
    assert spoiled.parameters == pytest.approx(clean.parameters, abs=0.01)
    assert "suspect" in spoiled.notes[0] and not clean.notes


def test_insights_give_what_was_expected_of_a_suspect_in_any_outcome():
    snapshot = results(outcomes=[{"name": "mass"}])
    masses = [10 + each.parameters["a"] + each.parameters["b"] ** 2 for each in snapshot.measurements]
    expected, masses[14] = masses[14], 10 * masses[14]
    rows = [
        replace(each, values=each.values | {"mass": m}) for each, m in zip(snapshot.measurements, masses, strict=True)
    ]
    [suspect] = insights(replace(snapshot, measurements=rows)).suspects
    assert (suspect.id, suspect.outcome, suspect.measured) == ("14", "mass", masses[14])
    assert suspect.expected == pytest.approx(expected, abs=0.02)
    assert not recommend(replace(snapshot, measurements=rows)).suspect_ids  # the best does not rest on the mass


def test_honest_results_are_seldom_doubted():
    assert sum(len(doubted(results(square(25, seed), seed=seed))) for seed in range(12)) <= 3


def test_the_hits_of_a_rugged_screen_are_believed():
    doubts = []
    for seed in range(8):
        screen = rugged_yields(seed)
        points = screen.sample(48, np.random.default_rng(seed))
        rows = [Measurement(point, {"y": screen.function(point)}) for point in points]
        doubts += Belief.of(Snapshot(define([axis.model_dump() for axis in screen.axes]), rows)).doubted()
    assert len(doubts) <= 1


def test_the_few_results_on_a_narrow_peak_are_believed_among_many():
    points = HARTMANN.sample(600, np.random.default_rng(0))
    rows = [Measurement(point, {"y": -HARTMANN.function(point)}) for point in points]
    assert not Belief.of(Snapshot(define([axis.model_dump() for axis in HARTMANN.axes]), rows)).doubted()


@pytest.mark.parametrize("count", [96, 190, 260])
def test_a_dead_vial_and_a_typo_are_found_among_plates_of_results(count):
    assert doubted(results(square(count), [(FLANK, 0.0), (FOOT, 94.4)])) == ["extra 0", "extra 1"]


def test_a_plate_of_honest_results_seldom_costs_a_refit(monkeypatch):
    fitted, fit = [], Fitter.fit
    monkeypatch.setattr(Fitter, "fit", lambda *arguments: fitted.append(1) or fit(*arguments))
    for seed in range(8):
        assert not doubted(started(HARTMANN, 96, seed))
    assert 8 <= len(fitted) <= 11


def test_neighbours_that_back_each_other_are_a_narrow_peak_and_no_mishaps():
    def peaks(point):
        return 100 * np.exp(-(((point["T"] - 100) / 4) ** 2)) + 85 * np.exp(-(((point["T"] - 62) / 18) ** 2))

    best = recommend(measured(define([real("T", 30, 130)]), peaks, [{"T": float(t)} for t in range(30, 131, 2)]))
    assert not best.suspect_ids and best.parameters["T"] == pytest.approx(100, abs=0.5)


def test_a_reading_that_contradicts_finished_runs_counts_for_little():
    def read(run, final):
        return replace(run, readings=[Reading(1, {"y": final / 2})])

    snapshot = results()
    snapshot = replace(snapshot, measurements=[read(each, each.values["y"]) for each in snapshot.measurements])
    slip = read(Measurement({"a": 0.7, "b": 0.6}, {}), 8.0)
    assert recommend(replace(snapshot, running=[slip])).mean == pytest.approx(recommend(snapshot).mean, abs=2)


def test_leave_one_out_errors_after_a_drop_are_those_of_kriging_without_both_rows():
    outcome = Belief.of(results(square(12))).outcomes["y"]
    fit = Fit(outcome.pooled, outcome.warped, outcome.theta, 0.0, outcome.warped)
    errors, y = _LeaveOneOut(fit), fit.process.y
    errors.drop(0)
    covariance = np.linalg.inv(fit.process.whiten[0] @ fit.process.whiten[0].T)
    system = np.block([[covariance[2:, 2:], np.ones((10, 1))], [np.ones(10), 0]])
    weights = np.linalg.solve(system, np.r_[covariance[1, 2:], 1])[:10]
    assert errors.misses[1] == pytest.approx(y[1] - weights @ y[2:], rel=1e-5)


def test_a_surprise_is_repeated_once_and_a_poor_suspect_never():
    snapshot = results(extra=[(FOOT, 120.0)])
    first, second = suggest(snapshot, 2).items
    assert first.parameters == pytest.approx(FOOT)
    assert (REPEAT in notes([first]), REPEAT in notes([second])) == (True, False)
    assert REPEAT not in notes(suggest(results(extra=[(FOOT, -60.0)]), 1).items)


def test_a_surprise_that_its_repeat_bears_out_is_the_best():
    best = recommend(results(extra=[(FOOT, 120.0), (FOOT, 121.0)]))
    assert not best.suspect_ids
    assert best.mean > 119 and best.parameters == pytest.approx(FOOT, abs=0.15)


def test_a_surprise_that_its_repeat_refutes_is_dropped():
    snapshot = results(extra=[(FOOT, 120.0), (FOOT, hill(FOOT))])
    assert doubted(snapshot) == ["extra 0"]
    assert REPEAT not in notes(suggest(snapshot, 1).items)


def test_a_value_far_outside_its_range_is_doubted_even_among_few():
    snapshot = results(square(4), [(FOOT, 944.0)], outcomes=[{"name": "y", "range": [0, 100]}])
    assert doubted(snapshot) == ["extra 0"]


@pytest.mark.parametrize("narrow", [real("a", 0.699, 0.701), {"name": "a", "type": "ordinal", "values": [0.7]}])
def test_narrowing_forgets_nothing(narrow):
    probes = [{"a": 0.7, "b": b} for b in (0.1, 0.6, 0.9)]
    estimates = predict(results(parameters=[narrow, real("b")]), probes)
    assert [each["y"].mean for each in estimates] == pytest.approx([hill(point) for point in probes], abs=3)
    assert max(each["y"].sd for each in estimates) < 3
