"""Spending the later part of a noisy budget on where the optimum lies."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lookahead.posterior import Posterior
from telescope_app.domain.jobs import Measurement
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.policies.locating import Contest
from tests.worker.builders import (
    LOCATING,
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

PEAK, NOISE = (0.3, 0.7), 0.01


def noisy_data(definition, seed=0, points=None, stated=True, sd=0.04):
    data = measured(definition, noisy_bowl(sd, seed), points or square(30, seed=seed))
    return replace(data, measurements=[replace(row, errors={"y": sd} if stated else {}) for row in data.measurements])


def next_notes(snapshot, count=4):
    return notes(suggest(snapshot, count).items)


@pytest.fixture
def posterior():
    X = np.random.default_rng(0).random((8, 2))
    return Posterior.from_data(X, np.sin(4 * X).sum(axis=1), np.full(8, NOISE), np.array([0.4, 0.6]), 1.0, 0.0)


def refitted(posterior, points, extra):
    """The textbook posterior, once the extra points have been measured too. Their values do not move the covariance."""

    def kernel(left, right):
        r = math.sqrt(5) * np.linalg.norm((left[:, None] - right) / posterior.lengthscale, axis=2)
        return (1 + r + r**2 / 3) * np.exp(-r)

    X = np.vstack([posterior.X, *extra])
    across = kernel(points, X)
    return kernel(points, points) - across @ np.linalg.solve(kernel(X, X) + NOISE * np.eye(len(X)), across.T)


def test_the_std_removed_is_what_a_refit_with_the_candidate_shows(posterior):
    contenders, candidates = np.random.default_rng(1).random((2, 4, 2))
    chances, gaps = np.array([0.4, 0.3, 0.2, 0.1]), np.eye(4) - np.eye(4)[0]

    def spread(*extra):
        return chances @ np.sqrt((gaps @ refitted(posterior, contenders, extra) @ gaps.T).diagonal())

    expected = [spread() - spread(candidate) for candidate in candidates]
    assert Contest(posterior, contenders, chances).std_removed(candidates) == pytest.approx(expected)


def test_two_contenders_win_as_often_as_the_closed_form_says(posterior):
    pair, gap = np.array([[0.4, 0.4], [0.3, 0.5]]), np.array([1, -1])
    lead = gap @ posterior.predict(pair)[0] / math.sqrt(gap @ refitted(posterior, pair, []) @ gap)
    chances = np.mean(
        [Contest.among(pair, posterior, np.random.default_rng(seed)).chances for seed in range(20)], axis=0
    )
    assert 0.1 < chances[0] < 0.9
    assert chances[0] == pytest.approx((1 + math.erf(lead / math.sqrt(2))) / 2, abs=0.02)


@pytest.mark.parametrize("method", ["mlmc", "mlmc_value", "nested_mc", "myopic"])
def test_the_method_asked_for_still_chooses_and_the_point_says_why(method):
    items = suggest(noisy_data(define(budget=40, strategy={"method": method})), 4).items
    assert any(item.diagnostics.notes == [LOCATING] for item in items)
    assert all(item.method == method and not item.diagnostics.fallback for item in items)
    assert distinct(item.parameters for item in items) == 4


def distance_from_peak(budget, sd=0.04, config=DEFAULTS):
    items = [suggest(noisy_data(define(budget=budget), seed, sd=sd), 1, config=config).items[0] for seed in range(8)]
    return np.median([math.dist(tuple(item.parameters.values()), PEAK) for item in items])


def test_it_measures_the_slopes_around_the_best_point():
    assert distance_from_peak(budget=41) > 1.3 * distance_from_peak(budget=None)


def test_stretched_lengthscales_measure_them_further_out():
    stretched = distance_from_peak(budget=41, sd=0.005)
    assert stretched > 1.1 * distance_from_peak(budget=41, sd=0.005, config=Config(locating_stretch=1))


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
    assert LOCATING not in next_notes(noisy_data(define(**{"budget": 40} | settings)), 2)


@pytest.mark.parametrize(("most", "locates"), [(0.55, True), (0.1, False)])
def test_an_outcome_limit_is_kept_to_and_stops_the_locating_only_where_it_binds(most, locates):
    data = noisy_data(define(budget=40, outcome_constraints=[{"name": "z", "op": "<=", "value": most}]))
    rows = [replace(row, values=row.values | {"z": row.parameters["a"]}) for row in data.measurements]
    items = suggest(replace(data, measurements=rows), 4).items
    assert notes(items).count(LOCATING) == 4 * locates
    assert all(item.parameters["a"] <= most for item in items if LOCATING in item.diagnostics.notes)


def test_an_infeasible_run_far_from_the_optimum_does_not_stop_the_locating():
    data = noisy_data(define(budget=40))
    corner = Measurement({"a": 1.0, "b": 0.0}, {}, status="infeasible")
    assert LOCATING in next_notes(replace(data, measurements=[*data.measurements, corner]))


def test_scatter_that_may_be_ripples_is_not_enough_until_a_replicate_disagrees():
    definition, points = define(budget=40), square(30)
    assert LOCATING not in next_notes(noisy_data(definition, points=points, stated=False))
    assert LOCATING in next_notes(noisy_data(definition, points=points + points[:1], stated=False))


def test_clean_results_need_no_locating():
    assert LOCATING not in next_notes(measured(define(budget=40), bowl, square(30)))


def test_a_bar_that_no_result_has_reached_is_searched_for_instead():
    objectives = [{"name": "y", "goal": "maximize", "worst_acceptable": 0.5}]
    assert LOCATING not in next_notes(noisy_data(define(budget=40, objectives=objectives)))


def test_its_points_are_valid_in_a_mixed_and_constrained_space():
    parameters = [real("a"), real("b", step=0.01), whole("n", 1, 4), listed("c", "xyz")]
    definition = define(parameters, budget=40, constraints=[limit("ab", "<=", 0.9)])
    points = [point | {"n": 1 + row % 4, "c": "xyz"[row % 3]} for row, point in enumerate(square(30))]
    data = noisy_data(definition, points=points)
    first = suggest(data, 4).items
    second = suggest(replace(data, pending=[item.parameters for item in first]), 4).items
    assert any(LOCATING in item.diagnostics.notes for item in second)
    assert distinct(item.parameters for item in first + second) == 8
    for item in first + second:
        assert_valid(definition, item.parameters)
        assert not item.diagnostics.fallback
