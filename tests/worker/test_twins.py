"""Telling noise from ripples, where no error was stated and nothing was measured twice."""

import math
from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import Measurement
from tests.worker.builders import (
    LOCATING,
    TWIN,
    assert_valid,
    bowl,
    campaign,
    define,
    distinct,
    limit,
    listed,
    measure,
    measured,
    noisy_bowl,
    notes,
    real,
    square,
    suggest,
)


def rippled(point):
    return bowl(point) + 0.08 * math.sin(70 * point["a"]) * math.sin(90 * point["b"])


def test_a_twin_lies_a_hair_from_a_good_result():
    data = measured(define(budget=40), noisy_bowl(), square(30))
    (item,) = suggest(data, 1).items
    distances = [math.dist(item.parameters.values(), point.values()) for point in square(30)]
    assert item.diagnostics.notes == [TWIN]
    assert 0 < min(distances) < 2e-4
    assert bowl(item.parameters) > -0.05


def test_a_twin_that_disagrees_starts_the_locating():
    function = noisy_bowl()
    _, items = campaign(measured(define(budget=40), function, square(30)), function, 4)
    assert notes(items) == [TWIN, LOCATING, LOCATING, LOCATING]


def test_a_twin_that_agrees_shows_that_the_scatter_was_ripples():
    _, items = campaign(measured(define(budget=40), rippled, square(30)), rippled, 4)
    assert notes(items).count(TWIN) == 1
    assert LOCATING not in notes(items)


def test_one_batch_holds_one_twin():
    assert notes(suggest(measured(define(budget=40), noisy_bowl(), square(30)), 4).items) == [TWIN]


def after_the_twin(report, definition=None, function=None, points=None):
    """The data once the first twin has led to the measurements that `report` makes of it."""
    data = measured(definition or define(budget=44), function or noisy_bowl(), points or square(30))
    answer = suggest(data, 1)
    assert notes(answer.items) == [TWIN]
    reported = report(answer.items[0].parameters)
    return replace(data, measurements=data.measurements + reported, issued=1, warm_start=answer.warm_start)


def test_a_twin_counts_when_the_settings_achieved_stray_from_it():
    data = after_the_twin(lambda twin: [measure(noisy_bowl(seed=1), twin | {"a": twin["a"] + 0.005})])
    assert notes(suggest(data, 1).items) == [LOCATING]


@pytest.mark.parametrize(
    "report", [lambda twin: [], lambda twin: [Measurement(twin, {}, status="failed")]], ids=["abandoned", "failed"]
)
def test_a_twin_without_a_result_comes_once_more(report):
    data = after_the_twin(report)
    second = suggest(data, 1)
    assert notes(second.items) == [TWIN]
    assert notes(suggest(replace(data, issued=2, warm_start=second.warm_start), 1).items) == []


@pytest.mark.parametrize("low", [0, 0.2])
def test_a_pending_twin_is_waited_for_even_across_an_edit(low):
    pending = []
    data = after_the_twin(lambda twin: pending.append(twin) or [])
    edited = define([real("a", low=low), real("b")], budget=44)
    assert notes(suggest(replace(data, definition=edited, pending=pending), 1).items) == []


def test_a_twin_whose_assay_is_late_is_waited_for():
    definition = define(budget=44, outcome_constraints=[{"name": "z", "op": "<=", "value": 9}])
    objective = noisy_bowl()
    data = after_the_twin(
        lambda twin: [Measurement(twin, {"z": twin["a"]})], definition, lambda at: {"y": objective(at), "z": at["a"]}
    )
    assert notes(suggest(data, 1).items) == []


def test_what_a_twin_showed_outlasts_a_narrowing_of_the_space():
    data = after_the_twin(lambda twin: [measure(noisy_bowl(seed=1), twin)])
    narrowed = define([real("a", 0.2, 0.4), real("b", 0.6, 0.8)], budget=44)
    assert notes(suggest(replace(data, definition=narrowed), 1).items) == [LOCATING]


STEPPED = define([real("a", step=0.01), real("b", step=0.01)], budget=44)
ON_STEPS = [{name: round(value, 2) for name, value in point.items()} for point in square(30)]


def test_on_a_grid_the_twin_is_one_labelled_replicate():
    function = noisy_bowl()
    _, items = campaign(measured(STEPPED, function, ON_STEPS), function, 3)
    assert items[0].parameters in ON_STEPS
    assert [item.diagnostics.notes[0] for item in items] == [TWIN, LOCATING, LOCATING]
    assert notes(items[:1]) == [TWIN]


@pytest.mark.parametrize(("digits", "twins"), [(2, 2), (15, 1)])
def test_equal_results_rule_out_noise_only_if_they_were_not_rounded(digits, twins):
    def function(point):
        return round(rippled(point), digits)

    _, items = campaign(measured(STEPPED, function, ON_STEPS), function, 5)
    assert notes(items).count(TWIN) == twins
    assert LOCATING not in notes(items)
    assert distinct(ON_STEPS + [item.parameters for item in items]) == 35 - twins


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": None},
        {"budget": 34},
        {"noise": "none"},
        {"parameters": [real("a", step=0.1), real("b", step=0.1)]},
    ],
)
def test_no_twin_is_asked_for_where_it_could_not_serve(settings):
    (item,) = suggest(measured(define(**{"budget": 40} | settings), noisy_bowl(), ON_STEPS), 1).items
    assert TWIN not in item.diagnostics.notes
    assert item.method == "mlmc"


def test_a_twin_in_a_mixture_is_valid_and_keeps_its_category():
    definition = define(
        [real("a"), real("b"), real("c"), listed("k", "xy")], budget=40, constraints=[limit("abc", "==", 1)]
    )
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], 30).tolist()
    points = [dict(zip("abc", each, strict=True)) | {"k": "xy"[row % 2]} for row, each in enumerate(shares)]
    (item,) = suggest(measured(definition, noisy_bowl(), points), 1).items
    nearest = min(points, key=lambda point: sum(abs(point[name] - item.parameters[name]) for name in "abc"))
    assert item.diagnostics.notes == [TWIN]
    assert item.parameters == pytest.approx(nearest, abs=2e-4)
    assert_valid(definition, item.parameters)
