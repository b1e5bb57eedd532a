"""When advice on stopping is withheld, and what it says of a front."""

import numpy as np
import pytest
from scipy.stats import iqr

from telescope_worker.analysis.insights import insights
from telescope_worker.analysis.prospects import (
    AT_THE_END,
    OF_THE_FRONT,
    USED_UP,
    WITHIN,
    advise,
    prospects,
    why_withheld,
)
from telescope_worker.analysis.standing import Standing
from tests.worker.builders import bowl, define, measured, real, square, whole

LIMITED = define(outcome_constraints=[{"name": "c", "op": "<=", "value": 0}])
TWO = define(
    [real("a")], objectives=[{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "minimize"}], noise="none"
)


def trade_off(settings):
    return Standing.of(measured(TWO, lambda p: {"y": p["a"], "z": 10 * p["a"] ** 2}, [{"a": a} for a in settings]))


@pytest.mark.parametrize(
    ("definition", "function", "reason"),
    [
        (LIMITED, bowl, "no value of 'c'"),
        (LIMITED, lambda point: {"y": bowl(point), "c": 1 + point["a"]}, "no result is acceptable"),
        (
            define(objectives=[{"name": "y", "goal": "maximize", "worst_acceptable": 1}]),
            bowl,
            "no result is acceptable",
        ),
        (define(), lambda point: 0.0, "all equal"),
        (define([real("a", 2, 3), real("b")]), bowl, "no result lies in the present space"),
    ],
)
def test_without_a_standard_there_is_a_reason_and_no_advice(definition, function, reason):
    found = insights(measured(definition, function, square(8)))
    assert not found.stopping and reason in found.notes[0]


@pytest.mark.parametrize(
    ("snapshot", "note"),
    [
        (
            measured(define([whole("a", 0, 4)], noise="none"), lambda p: p["a"] % 3, [{"a": a} for a in range(5)]),
            USED_UP,
        ),
        (
            measured(define(outcomes=[{"name": "y", "range": [0, 100]}]), lambda p: min(100, 130 * p["a"]), square(12)),
            AT_THE_END,
        ),
    ],
)
def test_nothing_is_promised_where_nothing_can_be_gained(snapshot, note):
    [advice] = advise(Standing.of(snapshot))
    assert (advice.expected_improvement, advice.probability_of_improvement, advice.note) == (0, 0, note)


def test_after_narrowing_the_gain_counts_from_the_best_inside():
    points = square(30)
    standing = Standing.of(measured(define([real("a", 0.6, 1), real("b")]), bowl, points))
    [advice], inside = advise(standing), max(bowl(point) for point in points if point["a"] >= 0.6)
    assert advice.note == WITHIN and not why_withheld(standing)
    assert advice.expected_improvement <= bowl({"a": 0.6, "b": 0.7}) - inside + 0.005


def test_a_gap_in_the_front_counts_although_its_ends_are_known():
    gappy, dense = advise(trade_off([0, 0.05, 0.1, 0.9, 0.95, 1])), advise(trade_off(np.linspace(0, 1, 21).tolist()))
    assert [each.note for each in gappy] == [OF_THE_FRONT] * 2
    assert gappy[0].expected_improvement > 0.3 and gappy[0].probability_of_improvement > 0.9
    assert dense[0].expected_improvement < 0.04


def test_the_advance_of_the_front_is_the_shift_that_covers_the_new_result():
    settings = np.array([0, 0.1, 0.2, 0.3, 0.7, 0.8, 0.9, 1])
    standing = trade_off(settings.tolist())
    scales = np.array([iqr(settings), iqr(10 * settings**2)])
    shift = min((0.5 - 0.3) / scales[0], (4.9 - 2.5) / scales[1])
    gains, chances = prospects(standing.appraisal, standing.incumbents, np.array([[0.5]]), 1024)
    assert [*gains[:, 0], *chances] == pytest.approx([*(shift * scales), 1], rel=0.03)


def test_no_gain_is_promised_that_a_range_rules_out():
    definition = define(
        objectives=[{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "minimize"}],
        outcomes=[{"name": "y", "range": [0, 100]}],
    )
    points = [*square(7), {"a": 0.987, "b": 0.9}]
    purity, cost = advise(
        Standing.of(measured(definition, lambda p: {"y": 100 * p["a"], "z": p["a"] + p["b"]}, points))
    )
    assert 0 < purity.expected_improvement <= 1.31 and cost.expected_improvement > 0.1
