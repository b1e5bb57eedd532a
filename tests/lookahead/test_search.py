import itertools
import types

import numpy as np
import pytest
import torch
from botorch.acquisition import LogExpectedImprovement
from botorch.models import SingleTaskGP
from botorch.models.transforms import Normalize

from benchmarks.engine.quadrature import Quadrature
from benchmarks.engine.states import State
from lookahead import Strategy, TooLarge, ascent, optimize_lookahead
from lookahead.domain import Box, Linear
from lookahead.posterior import Posterior
from lookahead.rewards import Hypervolume, Improvement
from lookahead.search import search

STATE = State([[0.02], [0.3], [0.42], [0.55], [0.97]], [-1.2, 0.9, 1.0, 0.6, -0.3], [0.2], 1.0, 0.0)


@pytest.fixture(scope="module")
def regret():
    quadrature = Quadrature(STATE)
    values = [quadrature.value(x) for x in torch.linspace(0.02, 0.8, 14, dtype=torch.double)[:, None]]
    return lambda x: (max(values) - quadrature.value(x)) / (max(values) - values[0])


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"antithetic": False},
        {"matching": "forward"},
        {"matching": "backward"},
        {"method": "mlmc_value"},
        {"method": "nested_mc"},
    ],
    ids=str,
)
def test_every_estimator_finds_the_maximum_of_the_quadrature(regret, settings):
    result = optimize_lookahead(STATE.model(), STATE.bounds, best_f=1.0, strategy=Strategy(**settings))
    assert regret(result.candidates[0]) < 0.02
    assert len(result.levels) == 1 if settings.get("method") == "nested_mc" else result.levels[1].correction > 0


def test_the_reported_value_is_the_quadrature():
    result = optimize_lookahead(STATE.model(), STATE.bounds, best_f=1.0)
    expected = Quadrature(STATE).value(result.candidates[0])
    assert result.value_now + result.value_later == pytest.approx(expected, rel=0.01)


def test_one_step_maximizes_botorch_log_ei(model, unit_square):
    acquisition = LogExpectedImprovement(model, 1.7)
    point = optimize_lookahead(model, unit_square, best_f=1.7, strategy=Strategy(steps=1)).candidates
    grid = torch.cartesian_prod(*[torch.linspace(0, 1, 61, dtype=torch.double)] * 2)
    assert acquisition(point[None]) >= acquisition(grid[:, None]).max() - 1e-4


def test_longer_horizons_are_worth_more(model, unit_square):
    def value(q=1, **settings):
        result = optimize_lookahead(model, unit_square, best_f=1.7, q=q, strategy=Strategy(**settings))
        assert len(result.candidates.unique(dim=0)) == q
        return result.value_now + result.value_later

    # Three experiments are worth more one by one than with two of them in a batch, and least in one batch.
    assert value(steps=1) < value(next_batch=1) < value(q=3, steps=1) < value(next_batch=2) < value(steps=3)
    assert value(steps=3) < value(q=2, next_batch=2)


def test_the_seed_alone_decides_the_point(model, unit_square):
    state = torch.get_rng_state()
    first, again, other = (optimize_lookahead(model, unit_square, best_f=1.7, seed=seed) for seed in (5, 5, 6))
    assert torch.equal(first.candidates, again.candidates)
    assert not torch.equal(first.candidates, other.candidates)
    assert torch.equal(state, torch.get_rng_state())


def test_pending_points_are_avoided(model, unit_square):
    first = optimize_lookahead(model, unit_square, best_f=1.7).candidates
    assert (optimize_lookahead(model, unit_square, best_f=1.7, X_pending=first).candidates - first).norm() > 0.1


@pytest.mark.filterwarnings("ignore::botorch.exceptions.warnings.InputDataWarning")
def test_units_do_not_matter(model, unit_square):
    def unit_point(offset, width, scale):
        bounds, y = offset + width * unit_square, scale * model.train_targets[:, None]
        scaled = SingleTaskGP(offset + width * model.train_inputs[0], y, input_transform=Normalize(2, bounds=bounds))
        return (optimize_lookahead(scaled, bounds, best_f=y.max()).candidates - offset) / width

    for units in ((1e6, 50.0, 1e12), (0.0, 1e-6, 1e-6)):
        torch.testing.assert_close(unit_point(*units), unit_point(0.0, 1.0, 1.0), atol=5e-3, rtol=0)


def test_a_hopeless_incumbent_and_a_fixed_coordinate_still_give_a_point(model):
    bounds = torch.tensor([[0.0, 0.5], [1.0, 0.5]], dtype=torch.double)
    for best_f in (1.7, 1e6):
        (x, fixed), *_ = optimize_lookahead(model, bounds, best_f=best_f).candidates.tolist()
        assert 0 <= x <= 1 and fixed == 0.5


def test_a_smaller_epsilon_takes_more_samples(model, unit_square):
    def cost(epsilon):
        strategy = Strategy(epsilon=epsilon, variance_reduction=False)
        return sum(n * m for n, m, _ in optimize_lookahead(model, unit_square, best_f=1.7, strategy=strategy).levels)

    assert cost(0.05) > 2 * cost(0.5)


@pytest.mark.parametrize("method", ["mlmc", "mlmc_value"])
@pytest.mark.parametrize("limit", [1, 25, 60])
def test_past_the_time_limit_the_best_point_so_far_is_returned(model, unit_square, monkeypatch, method, limit):
    ticks = itertools.count()
    monkeypatch.setattr(ascent, "time", types.SimpleNamespace(perf_counter=lambda: next(ticks)))
    strategy = Strategy(method=method, epsilon=0.01, time_limit_s=limit)
    result = optimize_lookahead(model, unit_square, best_f=1.7, strategy=strategy)
    assert result.timed_out
    assert result.value_now > 0.5 * optimize_lookahead(model, unit_square, best_f=1.7).value_now


def test_settings_that_cannot_fit_are_refused(model, unit_square):
    with pytest.raises(TooLarge, match="raise epsilon"):
        optimize_lookahead(model, unit_square, best_f=1.7, strategy=Strategy(method="nested_mc", epsilon=0.005))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"bounds": torch.tensor([[1.0, 0], [0, 1]])}, "bounds"),
        ({"bounds": torch.tensor([[0.0], [1]])}, "bounds"),
        ({"best_f": float("nan")}, "best_f"),
        ({"X_pending": torch.tensor([[float("inf"), 0]])}, "X_pending"),
        ({"q": 0}, "q is 0"),
    ],
)
def test_bad_arguments_are_named(model, unit_square, arguments, named):
    with pytest.raises(ValueError, match=named):
        optimize_lookahead(model, **{"bounds": unit_square, "best_f": 1.0} | arguments)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "x"},
        {"epsilon": 0},
        {"time_limit_s": -1},
        {"next_batch": 2, "steps": 3},
        {"levels": ((8, 4), (4, 6))},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        Strategy(**settings)


class Choices(Box):
    def __init__(self, points):
        super().__init__(np.array([[0.0], [1.0]]))
        self.points, self.smooth, self.size = points, np.zeros(1, bool), len(points)

    def sample(self, count, rng):
        return self.points

    def snap(self, points):
        return self.points[np.abs(points - self.points.T).argmin(axis=1)]


def test_a_finite_domain_runs_out(make_posterior):
    posterior, points = make_posterior(d=1, n=3), np.array([[0.2], [0.5], [0.8]])
    result = search([posterior], Improvement(0.5), Choices(points), q=3, pending=points[:1])
    assert sorted(result.candidates[:, 0]) == [0.5, 0.8]
    assert len(result.levels) >= 2
    assert len(search([posterior], Improvement(0.5), Choices(points), pending=points).candidates) == 0


class Diagonal(Box):
    """x + y = 1, which only the ascent itself can keep to: `snap` repairs nothing."""

    linear = Linear(np.ones((1, 2)), np.ones(1), np.ones(1))

    def sample(self, count, rng):
        return rng.dirichlet([1, 1], count)

    def near(self, centres, spread, rng):
        return self.sample(len(centres), rng)


def test_the_ascent_keeps_to_linear_constraints():
    X, y = np.array([[0.0, 1.0], [0.6, 0.6], [1.0, 0.0]]), np.array([-1.0, 0.5, -1.0])
    posterior = Posterior.from_data(X, y, np.full(3, 1e-4), np.array([0.3, 0.4]), 1.0, 0.0)
    result = search([posterior], Improvement(0.5), Diagonal(np.array([[0.0, 0], [1, 1]])))
    assert result.candidates.min() > 0
    assert result.candidates.sum() == pytest.approx(1, abs=1e-9)
    assert result.levels[1].correction > 0


def test_a_large_front_keeps_the_boxes_that_matter(make_posterior, make_problem):
    directions = np.abs(np.random.default_rng(0).standard_normal((25, 4)))
    reward = Hypervolume(2 * directions / np.linalg.norm(directions, axis=1)[:, None] - 1, np.full(4, -1.2))
    posteriors = [make_posterior(seed=seed) for seed in range(4)]
    result = search(posteriors, reward, Box(np.array([[0.0, 0], [1, 1]])), strategy=Strategy(steps=1))
    exact = make_problem(posteriors, reward, steps=1).tree(1, 1).evaluate(result.candidates[None]).value[0]
    assert 0.9 * exact < result.value_now < exact
