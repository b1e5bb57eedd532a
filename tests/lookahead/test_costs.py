"""Gain for cost against brute force: refitted models, a grid of runs, no code of ours."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.optimize import brentq
from scipy.stats import norm

from lookahead import Costs, Strategy, optimize_lookahead
from lookahead.costs import Changeover, CostModel
from lookahead.domain import Box
from lookahead.optimize import read_costs
from lookahead.posterior import Posterior
from lookahead.rewards import Improvement
from lookahead.search import search

LENGTHSCALE, NOISE, BEST = 0.15, 1e-6, 0.8
UNIT = Box(np.array([[0.0], [1.0]]))
GRID = np.linspace(0, 1, 101)
QUANTILES = norm.ppf((np.arange(400) + 0.5) / 400)
REAL = np.array([[0.05], [0.33], [0.5], [0.98]]), np.array([-0.6, 0.8, 0.5, 0.1])


def refit(X, y, noises, points):
    """Means (a row for each column of y) and standard deviations under an RBF kernel."""

    def kernel(a, b):
        return np.exp(-0.5 * (((a[:, None] - b) / LENGTHSCALE) ** 2).sum(axis=2))

    solved = np.linalg.solve(kernel(X, X) + np.diag(noises), kernel(X, points))
    return y.T @ solved, np.sqrt((1 - (kernel(X, points) * solved).sum(axis=0)).clip(1e-12))


def improvement(mean, sd, incumbent):
    z = (mean - incumbent) / sd
    return sd * (z * norm.cdf(z) + norm.pdf(z))


def two_step_rate(data, x, cost, discount):
    """The best gain for cost of a run at x and one more, over every way to choose that one from the outcome."""
    X, y, noises = data
    first = np.array([[x]])
    mean, sd = refit(X, y, noises, first)
    outcomes = mean + np.sqrt(sd**2 + NOISE) * QUANTILES
    longer = np.vstack([np.tile(y[:, None], len(outcomes)), outcomes])
    after = refit(np.vstack([X, first]), longer, np.r_[noises, NOISE], GRID[:, None])
    gain_now = improvement(mean, sd, BEST).item()
    gains = improvement(*after, np.maximum(outcomes, BEST)[:, None])
    cost_now, costs = cost(x)

    def surplus(rate):
        return gain_now - rate * cost_now + discount * (gains - rate * costs).max(axis=1).mean()

    return brentq(surplus, 0, 10, xtol=1e-9)


def rate_of(result):
    return (result.value_now + result.value_later) / (result.cost_now + result.cost_later)


def posterior_of(data):
    X, y, noises = data
    return Posterior.from_data(X, y, noises, np.array([LENGTHSCALE]), 1.0, 0.0, np.inf)


@pytest.mark.parametrize(
    ("previous", "change", "method"),
    [(0.98, 1.0, "mlmc"), (0.98, 12.0, "mlmc"), (0.1, 5.0, "mlmc_value"), (0.6, 3.0, "nested_mc")],
)
def test_two_steps_with_costs_equal_brute_force(previous, change, method):
    data = (*REAL, np.full(4, NOISE))

    def rate(x):
        def cost(x):
            return 1 + x + change * abs(x - previous), 1 + GRID + change * np.abs(GRID - x)

        return two_step_rate(data, x, cost, 0.85)

    costs = read_costs(Costs(run=lambda X: 1 + X[:, 0], change=[change], previous=[previous]), 1)
    strategy = Strategy(method=method, next_batch=1, discount=0.85)
    result = search([posterior_of(data)], Improvement(BEST), UNIT, strategy=strategy, costs=costs)
    found = rate(result.candidates.item())
    assert rate_of(result) == pytest.approx(found, rel=0.015)
    assert found > 0.99 * max(map(rate, GRID[::2]))


@pytest.mark.parametrize(
    "settings", [{}, {"steps": 1}, {"steps": 3}, {"method": "mlmc_value"}, {"matching": "forward"}], ids=str
)
def test_a_dear_setting_is_left_exactly_where_it_is(model, unit_square, settings):
    costs = Costs(change=[0, 300], previous=[0.9, 0.1234567])
    result = optimize_lookahead(model, unit_square, best_f=1.7, costs=costs, strategy=Strategy(**settings))
    x, held = result.candidates[0].tolist()
    assert (held, result.cost_now) == (0.1234567, 1.0)
    assert abs(x - 0.9) > 0.3


def test_a_joint_batch_is_charged_in_its_order(model, unit_square):
    costs = Costs(run=2.0, change=[4, 0], previous=[1.0, 0.5])
    result = optimize_lookahead(model, unit_square, best_f=1.7, q=3, costs=costs)
    stops = np.r_[1.0, result.candidates[:, 0]]
    assert result.cost_now == pytest.approx(6 + 4 * np.abs(np.diff(stops)).sum())
    assert (np.diff(stops) <= 0).all()


def test_equal_costs_change_nothing_and_their_unit_does_not_matter(model, unit_square):
    def point(costs):
        return optimize_lookahead(model, unit_square, best_f=1.7, costs=costs).candidates

    torch.testing.assert_close(point(Costs(run=7.0)), point(None), atol=0.02, rtol=0)
    minutes, days = (Costs(run=unit, change=[6 * unit, 0], previous=[0.9, 0.9]) for unit in (1.0, 1 / 1440))
    torch.testing.assert_close(point(minutes), point(days), atol=1e-3, rtol=0)
    assert (point(minutes) - point(None)).norm() > 0.05


def test_no_point_costs_more_than_the_budget(make_posterior):
    posterior, box = make_posterior(), Box(np.array([[0.0, 0], [1, 1]]))
    slow = Changeover(np.array([0]), lambda x: 0.5 * x[:, 0])
    costs = CostModel(lambda points: np.ones(len(points)), np.arange(0), [slow], np.array([0.5, 0.5]))

    def spent(budget):
        return search([posterior], Improvement(1.0), box, costs=replace(costs, budget=budget)).cost_now

    free = spent(np.inf)
    assert free > 1.1
    assert 1 <= spent((1 + free) / 2) <= (1 + free) / 2
    assert (spent(1.0), spent(0.99)) == (1.0, None)


@pytest.mark.parametrize(
    ("costs", "named"),
    [
        (Costs(run=0), "costs.run is 0"),
        (Costs(run=lambda X: X[:, 0] - 0.5), "must be positive"),
        (Costs(run=lambda X: X + 1), "one price each"),
        (Costs(change=[1.0]), "costs.change has the shape"),
        (Costs(change=[1.0, -1.0]), "negative"),
        (Costs(previous=[0.0, float("nan")]), "costs.previous"),
    ],
)
def test_bad_costs_are_named(model, unit_square, costs, named):
    with pytest.raises(ValueError, match=named):
        optimize_lookahead(model, unit_square, best_f=1.7, costs=costs)
