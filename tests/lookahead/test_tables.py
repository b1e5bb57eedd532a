"""The searches over a table of options: against the compiled search, and against quadrature."""

import numpy as np
import pytest
from scipy.stats import norm

from lookahead import Strategy
from lookahead.costs import Changeover, CostModel
from lookahead.rewards import Improvement
from lookahead.sampled import Composite, search_sampled
from lookahead.table import Gaussian, as_posterior, search_table

POINTS = np.linspace(0.02, 0.98, 9)[:, None]
SCORES = norm.ppf((np.arange(2_000) + 0.5) / 2_000)


@pytest.fixture
def belief(make_posterior):
    posterior = make_posterior(d=1, n=3, seed=2, noise=1e-8)
    return Gaussian(posterior.predict(POINTS)[0], posterior.covariance(POINTS, POINTS), 1e-8)


def improvement(mean, sd, best):
    return sd * norm.pdf(z := (mean - best) / sd) + (mean - best) * norm.cdf(z)


def lognormal_improvement(mean, sd, best):
    """E[(exp(f) - exp(best))+], by Black's formula."""
    return np.exp(mean + sd**2 / 2) * norm.cdf((mean - best) / sd + sd) - np.exp(best) * norm.cdf((mean - best) / sd)


def two_steps(belief, best, gain):
    """Each option's gain now, and the best gain after its result, by quadrature over that result."""
    sd, later = np.sqrt(belief.covariance.diagonal()), []
    for row, slopes in enumerate(belief.covariance / sd[:, None]):
        means = belief.mean + SCORES[:, None] * slopes
        gains = gain(means, np.sqrt((sd**2 - slopes**2).clip(1e-14)), np.maximum(means[:, [row]], best))
        later.append(gains.max(axis=1).mean())
    return gain(belief.mean, sd, best), np.array(later)


def test_any_gaussian_is_a_posterior_on_a_line():
    rng = np.random.default_rng(0)
    root, rows = rng.normal(size=(12, 5)), np.arange(12.0)[:, None]
    posterior = as_posterior(belief := Gaussian(rng.normal(size=12), root @ root.T, 0.1))
    np.testing.assert_allclose(posterior.predict(rows)[0], belief.mean, atol=1e-10)
    np.testing.assert_allclose(posterior.covariance(rows, rows), belief.covariance, atol=1e-10)


def test_the_table_search_finds_the_best_two_step_value(belief):
    best = belief.mean.max()
    now, later = two_steps(belief, best, improvement)
    result = search_table([belief], Improvement(best), POINTS, strategy=Strategy(next_batch=1, epsilon=0.05))
    row = int(np.flatnonzero(result.candidates.item() == POINTS[:, 0])[0])
    assert (result.value_now, result.value_later) == pytest.approx((now[row], later[row]), rel=0.02)
    assert (now + later)[row] > 0.99 * (now + later).max()


def composite(belief, best, transform, gain):
    def leads(draws, rows, uniform):
        return (transform(draws[0]) - transform(best)).clip(min=0)

    return Composite([belief], leads, 1, gain(belief.mean, np.sqrt(belief.covariance.diagonal()), best), np.ones(9))


@pytest.mark.parametrize("method", ["mlmc", "nested_mc"])
@pytest.mark.parametrize(("transform", "gain"), [(np.positive, improvement), (np.exp, lognormal_improvement)])
def test_the_sampled_search_agrees_with_quadrature_through_a_formula(belief, method, transform, gain):
    best = belief.mean.max() - 0.3
    now, later = two_steps(belief, best, gain)
    strategy = Strategy(method=method, next_batch=1, epsilon=0.06)
    result = search_sampled(composite(belief, best, transform, gain), POINTS, strategy=strategy)
    row = int(np.flatnonzero(result.candidates.item() == POINTS[:, 0])[0])
    assert result.value_later == pytest.approx(later[row], rel=0.06)
    assert (now + later)[row] > 0.97 * (now + later).max()


def test_the_corrections_take_out_the_bias_of_few_inner_samples(belief):
    best, goal = belief.mean.max(), composite(belief, belief.mean.max(), np.positive, improvement)

    def error(*levels):
        result = search_sampled(goal, POINTS, strategy=Strategy(next_batch=1, levels=levels))
        return result.value_later - two_steps(belief, best, improvement)[1][result.candidates.item() == POINTS[:, 0]]

    assert error((4096, 1)) > 3 * abs(error((4096, 1), *((2048, 2**level) for level in range(1, 6))))


def test_both_searches_leave_a_dear_setting_alone(belief):
    best, change = belief.mean.max(), Changeover(np.array([0]), lambda columns: 1e4 * columns[:, 0])
    costs = CostModel(lambda points: np.ones(len(points)), np.arange(0), [change], previous=POINTS[-1])
    goal, strategy = composite(belief, best, np.positive, improvement), Strategy(next_batch=1)
    assert search_table([belief], Improvement(best), POINTS).candidates.item() != POINTS[-1, 0]
    assert search_table([belief], Improvement(best), POINTS, strategy=strategy, costs=costs).candidates == POINTS[-1]
    assert search_sampled(goal, POINTS, strategy=strategy, costs=costs).candidates == POINTS[-1]
