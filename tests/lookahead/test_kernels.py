"""The compiled kernels against the torch reference, finite differences and SciPy."""

import numpy as np
import pytest
import torch
from scipy.optimize import LinearConstraint, minimize
from scipy.special import gamma, kv
from scipy.stats import norm

from lookahead import tree as tree_module
from lookahead.ascent import Ascent, Deadline
from lookahead.kernels.gain import excess
from lookahead.kernels.matern import FARTHEST, correlations_at, decay
from lookahead.kernels.quasi_newton import Region, project
from lookahead.kernels.triangular import multiply_by_upper
from lookahead.optimize import Costs, read_costs
from lookahead.reference import tree_value
from lookahead.rewards import Hypervolume, Improvement
from lookahead.starts import add_fantasy_batches

FRONT = np.array([[0.6, -0.5], [0.1, 0.2], [-0.4, 0.7]])
COSTS = Costs(run=lambda X: 1 + X[:, 0] ** 2, change=[3.0, 0.5], previous=torch.tensor([0.25, 0.5]))
PRICED = {"costs": read_costs(COSTS, 2)}
CASES = {  # reward, posteriors, kernel, settings
    "paper": (Improvement(0.5), 1, 2.5, {}),
    "plain": (Improvement(0.2), 1, 2.5, {"variance_reduction": False, "q": 2}),
    "analytic inner": (Improvement(0.5), 1, np.inf, {"next_batch": 1}),
    "batches": (Improvement(0.5), 1, 1.5, {"q": 3, "next_batch": 4, "discount": 0.7}),
    "three steps": (Improvement(0.5), 1, 0.5, {"steps": 3, "discount": 0.8}),
    "greedy": (Improvement(0.5), 1, 2.5, {"steps": 1, "q": 2}),
    "noisy": (Improvement(0.5, noisy=True), 1, 2.5, {}),
    "target": (Improvement(-0.4, target=0.3), 1, 2.5, {}),
    "constrained": (Improvement(0.0, limits=(-0.2, 0.1)), 3, 2.5, {}),
    "hypervolume": (Hypervolume(FRONT, np.array([-1.0, -1.0])), 2, 2.5, {"q": 2}),
    "everything": (Hypervolume(FRONT - 1, np.array([-2.0, -2.0]), (0.0,), (None, 0.2), True), 3, 2.5, {"steps": 3}),
    "costs": (Improvement(0.5), 1, 2.5, PRICED | {"q": 2, "discount": 0.8}),
    "costs over three steps": (Improvement(0.0, limits=(0.1,)), 2, 2.5, PRICED | {"steps": 3, "discount": 0.8}),
}


@pytest.fixture(params=CASES)
def problem(request, make_posterior, make_problem):
    reward, count, nu, settings = CASES[request.param]
    posteriors = [make_posterior(n=8 - o, seed=o, nu=nu, noise=0.02) for o in range(count)]
    problem = make_problem(posteriors, reward, **settings)
    if problem.pricing:
        problem.pricing.reprice(np.array([0.2]), np.array([20.0]))
    return problem


def random_points(tree, trees=1):
    size = tree.horizon.q + tree.outer * tree.horizon.fantasy_batch_size(tree.inner)
    return np.random.default_rng(1).random((trees, size, 2))


def test_value_and_gradient_equal_the_torch_reference(problem):
    tree = problem.tree(6, 4)
    points = random_points(tree, trees=2)
    evaluation = tree.evaluate(points)
    for row in range(2):
        leaf = torch.tensor(points[row], requires_grad=True)
        expected = tree_value(tree, leaf, COSTS)
        expected.backward()
        assert expected.item() > 1e-3
        assert evaluation.value[row] == pytest.approx(expected.item(), abs=1e-8)
        np.testing.assert_allclose(evaluation.gradient[row], leaf.grad, atol=1e-6)


def test_gradient_equals_finite_differences(problem):
    tree = problem.tree(6, 4)
    points = random_points(tree)
    move = 1e-6 * np.random.default_rng(2).standard_normal(points.shape)
    difference = (tree.evaluate(points + move).value - tree.evaluate(points - move).value) / 2
    assert (tree.evaluate(points).gradient * move).sum() == pytest.approx(difference[0], rel=1e-5)


def test_the_pool_kernel_values_its_picks_as_the_tree_does(problem):
    tree, rng = problem.tree(6, 4), np.random.default_rng(3)
    points, values = add_fantasy_batches(problem, tree, rng.random((3, tree.horizon.q, 2)), rng.random((20, 2)))
    np.testing.assert_allclose(values, tree.evaluate(points).value, rtol=1e-7)


def test_chunks_change_nothing(problem, monkeypatch):
    tree = problem.tree(6, 4)
    points = random_points(tree, trees=3)
    whole = tree.evaluate(points)
    monkeypatch.setattr(tree_module, "CHUNK", 1)
    for chunked, expected in zip(tree.evaluate(points), whole, strict=True):
        np.testing.assert_allclose(chunked, expected, atol=1e-12)


@pytest.mark.parametrize("z", [-25.3, -8.01, -1.234, 0.0, 0.77, 6.5, 40.0])
def test_excess_equals_the_closed_form(z):
    expected = (2 * (z * norm.cdf(z) + norm.pdf(z)), norm.cdf(z), norm.pdf(z))
    assert excess(2 * z, 2.0) == pytest.approx(expected, rel=1e-6 if z > -2 else 2e-3, abs=1e-11 * (z > 0))


def mixture_region():
    rows = np.array([[1.0, 1, 1, 1], [2, -1, 0, 0]])
    return Region(
        np.zeros(4), np.ones(4), np.array([0.3, 0.5, 1, 0.2]), rows, np.array([1, -np.inf]), np.array([1, 0.1])
    )


def slsqp(objective, region):
    constraints = [LinearConstraint(*row) for row in zip(region.rows, region.row_low, region.row_high, strict=True)]
    return minimize(objective, np.full(4, 0.25), bounds=[(0, 1)] * 4, constraints=constraints, tol=1e-14).x


@pytest.mark.parametrize("seed", range(5))
def test_projection_equals_scipy(seed):
    region, start = mixture_region(), np.random.default_rng(seed).normal(0.3, 0.6, 4)
    point = start.copy()
    project(point, region)
    np.testing.assert_allclose(point, slsqp(lambda x: (((x - start) / region.step) ** 2).sum(), region), atol=1e-5)


@pytest.mark.parametrize("peak", [(0.9, 0.2, 0.4, -0.3), (0.1, 0.4, 0.3, 0.2), (-1, 2, 0, 0.5)])
def test_ascent_reaches_the_constrained_maximum(peak):
    region, curvature = mixture_region(), np.array([1, 5, 0.5, 2])

    def objective(points, rows):
        return 50 - (curvature * (points - peak) ** 2).sum((1, 2)), -2 * curvature * (points - peak)

    starts = np.array([[[0.1, 0.3, 0.3, 0.3]], [[0, 0, 0, 1.0]]])
    ascent = Ascent(objective, starts, region.step**2, region, 1e-13, Deadline(None)).run(200)
    expected = slsqp(lambda x: (curvature * (x - peak) ** 2).sum(), region)
    np.testing.assert_allclose(ascent.points[:, 0], [expected, expected], atol=2e-4)


def test_decay_is_the_exponential_to_within_rounding():
    assert decay(0.0) == 1
    for x in np.r_[np.geomspace(1e-18, FARTHEST, 400), np.log(2) * np.arange(0.5, 20)]:
        assert decay(x) == pytest.approx(np.exp(-x), rel=(2 + x) * np.finfo(float).eps, abs=0)


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5])
def test_correlations_equal_materns_form_in_bessel_functions(nu):
    distances = np.geomspace(1e-3, 40, 60).reshape(6, 10).T
    r = np.sqrt(2 * nu) * distances
    expected = 2 ** (1 - nu) / gamma(nu) * r**nu * kv(nu, r)
    np.testing.assert_allclose(correlations_at(distances**2, nu), expected, rtol=1e-12)


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5, np.inf])
def test_distant_points_are_uncorrelated_and_a_missing_distance_stays_missing(nu):
    *distant, missing = correlations_at(np.array([1e6, 1e300, np.inf, np.nan]), nu)
    assert all(0 <= each < 1e-39 for each in distant) and np.isnan(missing)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (5, 37), (37, 5)])
def test_the_triangular_product_equals_the_full_one(shape, transposed):
    rng = np.random.default_rng(0)
    rows, upper = rng.normal(size=shape), np.triu(rng.normal(size=(shape[1], shape[1])))
    expected = rows @ (upper.T if transposed else upper)
    multiply_by_upper(rows, upper, transposed)
    np.testing.assert_allclose(rows, expected, atol=1e-12)


def test_the_triangular_product_refuses_a_matrix_that_it_would_read_beyond():
    with pytest.raises(AssertionError):
        multiply_by_upper(np.ones((2, 4)), np.eye(3), False)
