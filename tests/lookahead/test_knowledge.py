import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.engine.knowledge import SCORES, State
from lookahead.knowledge import Alternatives, log_excess, log_gain_of_lines

Z = np.linspace(-9, 9, 36_001)
WEIGHTS = norm.pdf(Z) / norm.pdf(Z).sum()


def undecided(variations):
    """Return a state whose alternatives have the same mean, so that runs are worth something."""
    state = State.drawn(np.random.default_rng(1), 3, variations)
    return State(state.means - state.means.mean(axis=1, keepdims=True), state.covariances, state.shifts)


@pytest.mark.parametrize("digits", [0, 6])  # whole numbers give parallel lines, equal ones, and three through a point
def test_the_gain_of_lines_is_the_integral_of_their_envelope(digits):
    rng = np.random.default_rng(digits)
    means, slopes = rng.normal(size=7).round(digits), rng.normal(size=(40, 7)).round(digits)
    slopes[0] = 1
    integrals = [WEIGHTS @ (means + Z[:, None] * row).max(axis=1) - means.max() for row in slopes]
    np.testing.assert_allclose(np.exp(log_gain_of_lines(means, slopes)), integrals, atol=1e-6)


def test_runs_stay_in_order_where_their_gains_underflow():
    logs = log_gain_of_lines(np.array([0.0, -1.0]), np.array([[0, 1e-5], [0, 1e-3], [0, 1e-2]]))
    assert np.isfinite(logs).all() and (np.diff(logs) > 0).all()
    z = np.array([-6.0, -1, 0, 2])
    np.testing.assert_allclose(np.exp(log_excess(z)), z * norm.cdf(z) + norm.pdf(z), rtol=1e-9)


def test_a_mean_is_exact_without_sampling_error():
    state = undecided(5)
    believed = state.alternatives(lambda draws: draws[..., 0, :, :].mean(axis=-1), 0)
    np.testing.assert_allclose(believed.values, state.means.mean(axis=1), atol=1e-12)
    np.testing.assert_allclose(believed.slopes(state.shifts[:, None]), state.shifts.mean(axis=2), atol=1e-9)


@pytest.mark.parametrize(("aggregate", "variations"), [("worst", 2), ("share", 2), ("share", 5)])
def test_the_multilevel_estimate_agrees_with_quadrature(aggregate, variations):
    state = undecided(variations)
    believed, truth = state.alternatives(SCORES[aggregate], 0, draws=2**14), state.quadrature(aggregate)
    estimate = believed.knowledge_gradient(state.shifts[:, None], [(1024, 8), (256, 16), (128, 32), (64, 64)])
    np.testing.assert_allclose(estimate, truth, atol=0.07 * truth.max())


def test_the_corrections_take_away_the_bias_of_few_inner_samples():
    state = undecided(2)
    believed, truth = state.alternatives(SCORES["share"], 0, draws=2**14), state.quadrature("share")
    coarse, corrected = (
        (believed.knowledge_gradient(state.shifts[:, None], levels) - truth).mean()
        for levels in ([(2048, 1)], [(2048, 2**level) for level in range(7)])
    )
    assert coarse > 8 * abs(corrected)


def test_a_limit_on_another_outcome_agrees_with_quadrature():
    # A safe choice is worth 1. The other is worth y if z < 0, and a run measures both, with noise of variance 1.
    means = np.array([[[1.0], [2.0]], [[-50.0], [0.2]]])
    covariances = np.tile(np.array([0.0, 1.0])[:, None, None], (2, 1, 1, 1))
    shifts = covariances[None, ..., 0] / np.sqrt(2)

    def score(draws):
        return draws[..., 0, :, 0] * (draws[..., 1, :, 0] < 0)

    z, weights = Z[::60], WEIGHTS[::60] / WEIGHTS[::60].sum()
    risky = np.outer(2 + z / np.sqrt(2), norm.cdf(0, 0.2 + z / np.sqrt(2), np.sqrt(0.5)))
    believed = Alternatives(means, covariances, score, np.random.default_rng(0), 2**14)
    estimate = believed.knowledge_gradient(shifts, [(4096, 16), (512, 32), (256, 64)])
    assert estimate[0] == pytest.approx(weights @ np.maximum(risky, 1) @ weights - 1, rel=0.04)


def test_a_run_that_tells_nothing_is_worth_nothing():
    state = undecided(3)
    assert state.alternatives(SCORES["worst"], 0).knowledge_gradient(0 * state.shifts[:1, None]) == 0
