import math

import pytest

from telescope_worker.policies import refining
from telescope_worker.policies.refining import STALLED
from tests.worker.builders import bowl, define, measured, noisy_bowl, notes, real, square, suggest, whole

NEAR_PEAK = {"a": 0.33, "b": 0.68}


def stalled_for(since, before=8):
    """The best point, with so many worse ones before and after it."""
    worse = [point for point in square(60) if bowl(point) < 10 * bowl(NEAR_PEAK)]
    return [*worse[:before], NEAR_PEAK, *worse[before : before + since]]


def notes_of(definition, function, points, count=1):
    return notes(suggest(measured(definition, function, points), count).items)


def test_a_stall_is_counted_from_the_lowest_result_when_minimizing():
    assert notes_of(define(goal="minimize"), lambda point: -bowl(point), stalled_for(2)) == [STALLED]


def test_pending_points_lengthen_a_stall_so_that_some_of_a_batch_refines():
    assert 0 < notes_of(define(), bowl, stalled_for(0), count=6).count(STALLED) < 3


@pytest.mark.parametrize("method", ["mlmc", "myopic"])
def test_a_stalled_search_goes_back_to_its_peak_where_it_would_have_explored(method, monkeypatch):
    def ridges(point):
        return math.cos(12 * (point["x"] - 0.2)) - 0.3 * point["x"]

    runs = [{"x": x} for x in (0.02, 0.4, 0.3, 0.19, 0.1, 0.48)]
    snapshot = measured(define([real("x")], strategy={"method": method}), ridges, runs)
    refined = suggest(snapshot, 1).items[0].parameters
    monkeypatch.setattr(refining, "STALLS", ())
    explored = suggest(snapshot, 1).items[0].parameters
    assert abs(refined["x"] - 0.2) < 0.03
    assert explored["x"] > 0.6


@pytest.mark.parametrize(
    ("definition", "function", "points"),
    [
        pytest.param(define(budget=100), bowl, stalled_for(2), id="a budget refines at its end"),
        pytest.param(define(), bowl, stalled_for(2, before=2), id="too few runs"),
        pytest.param(
            define(objectives=[{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "maximize"}]),
            lambda point: {"y": bowl(point), "z": bowl(point)},
            stalled_for(2),
            id="two objectives",
        ),
        pytest.param(
            define(outcome_constraints=[{"name": "z", "op": "<=", "value": 0.9}]),
            lambda point: {"y": bowl(point), "z": point["a"]},
            stalled_for(2),
            id="an outcome limit",
        ),
        pytest.param(
            define([whole("a", 0, 10), whole("b", 0, 10)]),
            lambda point: bowl({name: value / 10 for name, value in point.items()}),
            [{name: round(10 * value) for name, value in point.items()} for point in stalled_for(2)],
            id="a coarse grid",
        ),
    ],
)
def test_a_stall_is_not_refined_where_that_would_not_pay(definition, function, points):
    assert STALLED not in notes_of(definition, function, points, count=4)


def test_under_noise_a_stall_is_not_refined():
    assert STALLED not in notes_of(define(), noisy_bowl(0.05), square(20), count=4)
