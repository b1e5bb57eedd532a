"""Spending the later part of a noisy budget on where the optimum lies."""

import math
from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import Measurement
from telescope_worker.policies.locating import LOCATE, REPLICATE
from tests.worker.builders import (
    assert_valid,
    bowl,
    define,
    distinct,
    limit,
    listed,
    measured,
    noisy_bowl,
    notes,
    real,
    square,
    suggest,
    whole,
)

PEAK = (0.3, 0.7)


def noisy_data(definition, seed=0, points=None, stated=True, sd=0.04):
    data = measured(definition, noisy_bowl(sd, seed), points or square(30, seed=seed))
    return replace(data, measurements=[replace(row, errors={"y": sd} if stated else {}) for row in data.measurements])


def next_notes(snapshot, count=4):
    return notes(suggest(snapshot, count).items)


@pytest.mark.parametrize("method", ["mlmc", "mlmc_value", "nested_mc", "myopic"])
def test_the_method_asked_for_still_chooses_and_the_point_says_why(method):
    items = suggest(noisy_data(define(budget=40, strategy={"method": method})), 4).items
    assert any(item.diagnostics.notes == [LOCATE] for item in items)
    assert all(item.method == method and not item.diagnostics.fallback for item in items)
    assert distinct(item.parameters for item in items) == 4


def distance_from_peak(budget, sd=0.04):
    items = [suggest(noisy_data(define(budget=budget), seed, sd=sd), 1).items[0] for seed in range(8)]
    return np.median([math.dist(tuple(item.parameters.values()), PEAK) for item in items])


def test_it_measures_the_slopes_around_the_best_point():
    assert distance_from_peak(budget=41) > 1.3 * distance_from_peak(budget=None)


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": None},
        {"budget": 100},
        {"strategy": {"batch": "joint"}},
        {"objectives": [{"name": "y", "goal": "target", "target": -0.1}]},
    ],
)
def test_other_experiments_search_for_improvement_throughout(settings):
    assert LOCATE not in next_notes(noisy_data(define(**{"budget": 40} | settings)), 2)


@pytest.mark.parametrize(("most", "locates"), [(0.55, True), (0.1, False)])
def test_an_outcome_limit_is_kept_to_and_stops_the_locating_only_where_it_binds(most, locates):
    data = noisy_data(define(budget=40, outcome_constraints=[{"name": "z", "op": "<=", "value": most}]))
    rows = [replace(row, values=row.values | {"z": row.parameters["a"]}) for row in data.measurements]
    items = suggest(replace(data, measurements=rows), 4).items
    assert notes(items).count(LOCATE) == 4 * locates
    assert all(item.parameters["a"] <= most for item in items if LOCATE in item.diagnostics.notes)


def test_an_infeasible_run_far_from_the_optimum_does_not_stop_the_locating():
    data = noisy_data(define(budget=40))
    corner = Measurement({"a": 1.0, "b": 0.0}, {}, status="infeasible")
    assert LOCATE in next_notes(replace(data, measurements=[*data.measurements, corner]))


def test_noise_that_is_only_inferred_is_checked_by_one_replicate():
    data = noisy_data(define(budget=40), stated=False, sd=0.08)
    answer = suggest(data, 1)
    [item] = answer.items
    assert REPLICATE in item.diagnostics.notes and item.parameters in [row.parameters for row in data.measurements]
    assert REPLICATE not in next_notes(replace(data, warm_start=answer.warm_start))


def test_clean_results_need_no_locating():
    assert LOCATE not in next_notes(measured(define(budget=40), bowl, square(30)))


def test_a_bar_that_no_result_has_reached_is_searched_for_instead():
    objectives = [{"name": "y", "goal": "maximize", "worst_acceptable": 0.5}]
    assert LOCATE not in next_notes(noisy_data(define(budget=40, objectives=objectives)))


def test_its_points_are_valid_in_a_mixed_and_constrained_space():
    parameters = [real("a"), real("b", step=0.01), whole("n", 1, 4), listed("c", "xyz")]
    definition = define(parameters, budget=40, constraints=[limit("ab", "<=", 0.9)])
    points = [point | {"n": 1 + row % 4, "c": "xyz"[row % 3]} for row, point in enumerate(square(30))]
    data = noisy_data(definition, points=points)
    first = suggest(data, 4).items
    second = suggest(replace(data, pending=[item.parameters for item in first]), 4).items
    assert any(LOCATE in item.diagnostics.notes for item in second)
    assert distinct(item.parameters for item in first + second) == 8
    for item in first + second:
        assert_valid(definition, item.parameters)
        assert not item.diagnostics.fallback
