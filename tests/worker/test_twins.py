"""Telling noise from ripples, where no error was stated and nothing was measured twice."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.worker.builders import (
    assert_valid,
    bowl,
    campaign,
    define,
    limit,
    listed,
    measured,
    noisy_bowl,
    notes,
    real,
    square,
)
from worker.suggest import LOCATING, TWIN, suggest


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


def test_a_lab_that_reports_other_settings_is_not_asked_again():
    function, definition = noisy_bowl(), define(budget=40)
    data = measured(definition, function, square(30))
    first = suggest(data, 1)
    achieved = {name: round(value, 1) for name, value in first.items[0].parameters.items()}
    data = replace(data, measurements=data.measurements + measured(definition, function, [achieved]).measurements)
    assert TWIN in notes(suggest(data, 1).items)  # the data alone would lead to another
    _, items = campaign(replace(data, warm_start=first.warm_start), function, 3)
    assert TWIN not in notes(items)


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": None},
        {"budget": 34},
        {"noise": "none"},
        {"parameters": [real("a", step=0.001), real("b", step=0.001)]},
    ],
)
def test_no_twin_is_asked_for_where_it_could_not_serve(settings):
    points = [{name: round(value, 3) for name, value in point.items()} for point in square(30)]
    (item,) = suggest(measured(define(**{"budget": 40} | settings), noisy_bowl(), points), 1).items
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
