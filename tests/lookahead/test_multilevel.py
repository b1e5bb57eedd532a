import numpy as np
import pytest
from scipy.optimize import minimize

from lookahead import matching
from lookahead.estimators import MultilevelValue, solve_level
from lookahead.levels import Level, Run
from lookahead.pool import build_pool
from lookahead.schedule import Schedule, allocate, error_estimate
from lookahead.solver import Solution, Solver


@pytest.mark.parametrize("settings", [{}, {"variance_reduction": False}, {"steps": 3}])
def test_the_antithetic_correction_is_not_zero(make_posterior, make_problem, settings):
    problem = make_problem([make_posterior()], **settings)
    solver = Solver(problem, build_pool(problem))
    fine, coarse = solve_level(solver, solver.screen(1), 16, 8, paired=True, fixed=False)
    # Two separate maxima beat the one that the halves would share.
    _, shared = fine.tree.coarse(fine.points, antithetic=True)
    assert coarse.values[0] > coarse.tree.evaluate(shared).value[0] * (1 + 1e-5)
    assert np.abs(fine.candidates - coarse.candidates).max() > 1e-5


@pytest.mark.parametrize("steps", [2, 3])
def test_antithetic_halves_at_shared_points_equal_the_fine_tree(make_posterior, make_problem, steps):
    tree = make_problem([make_posterior()], steps=steps, variance_reduction=False).tree(6, 8)
    points = np.random.default_rng(0).random((2, 1 + 6 * tree.horizon.fantasy_batch_size(8), 2))
    halves, laid_out = tree.coarse(points, antithetic=True)
    np.testing.assert_allclose(halves.evaluate(laid_out).value, tree.evaluate(points).value)
    first_half, laid_out = tree.coarse(points, antithetic=False)
    assert not np.allclose(first_half.evaluate(laid_out).value, tree.evaluate(points).value)


def test_corrections_remove_the_bias_of_few_inner_samples(make_posterior, make_problem):
    def value(**settings):
        problem = make_problem([make_posterior(d=1, n=4)], **settings)
        solver = Solver(problem, build_pool(problem))
        return MultilevelValue(solver, Schedule(problem, 1), np.array([[[0.5]]])).values[0]

    truth = value(levels=((256, 64),))
    biased = value(variance_reduction=False, levels=((4096, 2),))
    corrected = value(
        variance_reduction=False, levels=((4096, 2), (2048, 4), (1024, 8), (512, 16), (256, 32), (128, 64))
    )
    assert biased > 1.15 * truth
    assert abs(corrected - truth) < (biased - truth) / 3


def test_allocation_is_the_cheapest_that_reaches_the_variance():
    variance, cost = np.array([2.0, 0.5, 0.1]), np.array([1.0, 2.0, 4.0])
    reached = {"type": "eq", "fun": lambda logs: (variance / np.exp(logs)).sum() - 0.5}
    cheapest = minimize(lambda logs: np.exp(logs) @ cost, np.ones(3), constraints=reached, tol=1e-12)
    np.testing.assert_allclose(allocate(variance, cost, 0.5), np.exp(cheapest.x), rtol=1e-4)


@pytest.mark.parametrize("epsilon", [0.05, 0.02])
def test_the_schedule_reaches_epsilon_and_knows_its_error(make_posterior, make_problem, epsilon):
    """On a made-up estimator of zero, with a bias of 0.5 / M and variances that fall as the paper's do."""
    problem, rng = make_problem([make_posterior()], epsilon=epsilon), np.random.default_rng(0)

    def solve(outer, inner, paired):
        bias = np.array([0.5 / inner, 0, 0, 0])
        common = rng.normal(0, (0.2 / outer) ** 0.5, (1, 4)) + 2 * bias
        fine = common - bias + rng.normal(0, (0.2 / outer / inner**1.5) ** 0.5, (1, 4))
        return Run(fine, common * paired, (Solution(problem.tree(outer, 1), None, None),))

    results = [Schedule(problem, 1).run(solve) for _ in range(30)]
    error = np.sqrt(np.mean([(matching.point(levels) ** 2).sum() for levels in results]))
    assert epsilon / 3 < error < 1.3 * epsilon
    assert 0.6 < np.mean([error_estimate(levels) for levels in results]) / error < 1.5
    assert np.mean([levels[-1].inner for levels in results]) > 0.35 / epsilon


def test_matchers_pair_maximizers_of_the_same_mode(make_posterior, make_problem):
    solutions = (Solution(make_problem([make_posterior()]).tree(4, 1), None, None),)

    def level(fine, coarse):
        return Level(1, [Run(np.array(fine)[:, None], np.array(coarse)[:, None], solutions)])

    # The two modes, near 1 and 5, swap rows at level 1, and level 2 finds only the second.
    levels = [level([1.0, 5.0], [0, 0]), level([5.3, 1.2], [5.1, 1.1]), level([5.34, 5.34], [5.3, 5.3])]
    np.testing.assert_allclose(matching.point(levels), [[1.24]])
    np.testing.assert_allclose(matching.forward(levels), [[1.14], [5.24]])
    np.testing.assert_allclose(matching.backward(levels), [[5.24], [5.24]])


def test_batches_are_aligned_as_sets(make_posterior, make_problem):
    batch = np.array([[0.1, 0.1], [0.5, 0.9], [0.8, 0.2]])
    np.testing.assert_allclose(make_problem([make_posterior()]).align(batch[[2, 0, 1]] + 0.01, batch), batch + 0.01)
