"""The sampled values against BoTorch, and against brute force on refitted models."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
import torch
from botorch.acquisition import ExpectedImprovement, qExpectedImprovement, qMultiStepLookahead
from botorch.acquisition.multi_objective import ExpectedHypervolumeImprovement
from botorch.acquisition.multi_step_lookahead import make_best_f
from botorch.models import ModelListGP, SingleTaskGP
from botorch.sampling import IIDNormalSampler, SobolQMCNormalSampler
from botorch.utils.multi_objective.box_decompositions import NondominatedPartitioning
from scipy.stats import norm

from lookahead.models import read_model
from lookahead.pool import build_pool
from lookahead.posterior import Posterior
from lookahead.rewards import Hypervolume, Improvement
from lookahead.solver import Solver

pytestmark = pytest.mark.filterwarnings("ignore::botorch.exceptions.warnings.NumericsWarning")


class GivenSampler(IIDNormalSampler):
    def __init__(self, z):
        super().__init__(torch.Size([len(z)]))
        self.z = torch.tensor(z)

    def forward(self, posterior):
        z = self.z.reshape(len(self.z), *posterior.base_sample_shape)
        return posterior.rsample_from_base_samples(self.sample_shape, z)


def analytic_best_f(model, X):
    return {"best_f": model.train_targets.amax(dim=-1, keepdim=True)}


def botorch_value(model, tree, points):
    steps, next_batch = tree.horizon.steps, tree.horizon.next_batch
    outer, inner = GivenSampler(tree.samples.outer), GivenSampler(tree.samples.inner.z.swapaxes(0, 1))
    acquisition = qMultiStepLookahead(
        model,
        batch_sizes=[next_batch] * (steps - 1),
        samplers=[outer, inner][: steps - 1],
        valfunc_cls=[ExpectedImprovement]
        + [qExpectedImprovement if next_batch > 1 else ExpectedImprovement] * (steps - 1),
        valfunc_argfacs=[make_best_f if next_batch > 1 else analytic_best_f] * steps,
        inner_mc_samples=[None, tree.inner] if next_batch > 1 else None,
    )
    if next_batch > 1:
        acquisition.inner_samplers[1] = inner
    return acquisition(torch.tensor(points)).item()


@pytest.mark.parametrize("next_batch", [1, 2, 3])
def test_plain_estimator_equals_botorch_on_the_same_samples(model, make_problem, next_batch):
    reward = Improvement(model.train_targets.max().item())
    tree = make_problem([read_model(model)], reward, next_batch=next_batch, variance_reduction=False).tree(
        7, 16 if next_batch > 1 else 1
    )
    points = np.random.default_rng(0).random((1, 1 + 7 * next_batch, 2))
    evaluation = tree.evaluate(points)
    assert evaluation.later.sum() > 0.01
    assert evaluation.value[0] == pytest.approx(botorch_value(model, tree, points), abs=1e-6)


def test_three_steps_equal_botorch_on_the_same_samples(model, make_problem):
    reward = Improvement(model.train_targets.max().item())
    tree = make_problem([read_model(model)], reward, steps=3, variance_reduction=False).tree(5, 4)
    points = np.random.default_rng(0).random((1, 1 + 5 * 5, 2))
    branches = tree.fantasy_batches(points)[0]
    reordered = np.concatenate([points[0, :1], branches[:, 0], branches[:, 1:].swapaxes(0, 1).reshape(-1, 2)])
    assert tree.evaluate(points).value[0] == pytest.approx(botorch_value(model, tree, reordered[None]), abs=1e-6)


def test_variance_reduction_converges_to_the_plain_value(model, make_problem):
    candidate, branch = np.array([[[0.35, 0.05]]]), np.array([[0.5, 0.1], [0.2, 0.0]])

    def estimates(outer, inner, **settings):
        problem = make_problem([read_model(model)], **settings)
        trees = [problem.tree(outer, inner) for _ in range(20)]
        return np.array(
            [tree.evaluate(tree.join(candidate, np.tile(branch, (outer, 1)))).later.sum() for tree in trees]
        )

    plain = estimates(8192, 16, variance_reduction=False)
    rough, fine = estimates(32, 8), estimates(256, 64)
    assert abs(fine.mean() - plain.mean()) < 3 * plain.std() / np.sqrt(20) < 0.01 * plain.mean()
    assert fine.std() < rough.std() / 8
    assert rough.std() < estimates(32, 8, variance_reduction=False).std() / 10


def test_batch_improvement_equals_botorch(model, make_problem):
    batch = np.array([[[0.35, 0.05], [0.5, 0.1], [0.2, 0.0]]])
    tree = make_problem([read_model(model)], Improvement(1.5), q=3, steps=1).tree(4096, 1)
    expected = qExpectedImprovement(model, 1.5, SobolQMCNormalSampler(torch.Size([2**15]), seed=0))(torch.tensor(batch))
    assert tree.evaluate(batch).value[0] == pytest.approx(expected.item(), rel=1e-3)


@pytest.mark.parametrize("objectives", [2, 3])
def test_hypervolume_improvement_equals_botorch(make_problem, objectives):
    torch.manual_seed(0)
    X, Y = torch.rand(8, 2, dtype=torch.double), torch.randn(8, objectives, dtype=torch.double)
    with warnings.catch_warnings(action="ignore"):
        models = [SingleTaskGP(X, y[:, None], torch.full((8, 1), 1e-3).double()) for y in Y.T]
    reference, points = torch.full((objectives,), -1.5).double(), torch.rand(5, 1, 2, dtype=torch.double)
    expected = ExpectedHypervolumeImprovement(
        ModelListGP(*models), reference.tolist(), NondominatedPartitioning(reference, Y)
    )(points)
    problem = make_problem([read_model(m) for m in models], Hypervolume(Y.numpy(), reference.numpy()), steps=1)
    np.testing.assert_allclose(
        problem.tree(1, 1).evaluate(points.numpy()).value, expected.detach(), rtol=1e-5, atol=1e-9
    )


def test_nearness_to_a_target_equals_quadrature(make_posterior, make_problem):
    posterior, point = make_posterior(), np.array([[0.4, 0.9]])
    mean, sd = (float(part[0]) for part in posterior.predict(point))
    expected = norm(mean, sd).expect(lambda f: 0.25 - abs(f - 0.3), lb=0.05, ub=0.55, points=[0.3])
    tree = make_problem([posterior], Improvement(-0.25, target=0.3), steps=1).tree(1, 1)
    assert tree.evaluate(point[None]).value[0] == pytest.approx(expected, rel=1e-6)


def test_constrained_two_step_value_equals_quadrature_on_refitted_models(make_problem):
    X, grid, x = np.array([[0.1], [0.45], [0.9]]), np.linspace(0, 1, 201)[:, None], np.array([[0.62]])
    data, best, limit = [np.array([0.2, 0.5, 1.0]), np.array([0.8, 0.4, -0.9])], 0.5, 0.0

    def posterior(X, y, points):
        def kernel(a, b):
            return np.exp(-0.5 * ((a - b.T) / 0.18) ** 2)

        solved = np.linalg.solve(kernel(X, X) + 1e-6 * np.eye(len(X)), kernel(X, points))
        return y @ solved, np.sqrt((1 - (kernel(X, points) * solved).sum(0)).clip(1e-12))

    def improvement(mean, sd, incumbent):
        z = (mean - incumbent) / sd
        return sd * (z * norm.cdf(z) + norm.pdf(z))

    # Equally likely outcomes of each posterior at x, and the model refitted to each.
    z = norm.ppf((np.arange(300) + 0.5) / 300)
    (f_mean, f_sd), (c_mean, c_sd) = (posterior(X, y, x) for y in data)
    f, c = f_mean + f_sd * z, c_mean + c_sd * z
    f_next, c_next = (
        posterior(np.vstack([X, x]), np.column_stack([np.tile(y, (300, 1)), new]), grid)
        for y, new in zip(data, (f, c), strict=True)
    )
    chance = norm.cdf((c_next[0] - limit) / c_next[1])
    gain = {True: improvement(*f_next, np.maximum(f, best)[:, None]), False: improvement(*f_next, best)}
    later = np.mean([(gain[bool(c[i] >= limit)] * chance[i]).max(axis=1) for i in range(300)])
    now = (improvement(f_mean, f_sd, best) * norm.cdf((c_mean - limit) / c_sd)).item()

    posteriors = [Posterior.from_data(X, y, np.full(3, 1e-6), np.array([0.18]), 1.0, 0.0, np.inf) for y in data]
    problem = make_problem(posteriors, Improvement(best, limits=(limit,)), next_batch=1, epsilon=0.05)
    solution = Solver(problem, build_pool(problem)).solve(problem.tree(2048, 1), x[None], fixed=True)
    evaluation = solution.tree.evaluate(solution.points)
    assert evaluation.now[0] == pytest.approx(now, rel=1e-6)
    assert evaluation.later.sum() == pytest.approx(later, rel=0.01)


def test_pending_points_equal_a_refit_at_their_means(make_posterior):
    posterior, rng = make_posterior(noise=0.01), np.random.default_rng(0)
    pending, points = rng.random((3, 2)), rng.random((6, 2))
    refit = Posterior.from_data(
        np.vstack([posterior.X, pending]),
        np.concatenate([posterior.y, posterior.predict(pending)[0]]),
        np.full(11, 0.01),
        posterior.lengthscale,
        posterior.outputscale,
        posterior.mean,
    )
    np.testing.assert_allclose(posterior.condition_on_mean(pending).predict(points), refit.predict(points), atol=1e-9)


def test_a_derived_posterior_has_the_moments_that_it_should(make_posterior):
    posterior, points = make_posterior(noise=0.01), np.random.default_rng(0).random((6, 2))
    mean, sd = posterior.predict(points)
    np.testing.assert_allclose(posterior.negated().predict(points), [-mean, sd], atol=1e-9)
    np.testing.assert_allclose(posterior.with_std_scaled(0.3).predict(points), [mean, 0.3 * sd], atol=1e-9)
    pinned = posterior.condition_on_mean(points[:1], exactly=True).predict(points)
    np.testing.assert_allclose(pinned[0], mean, atol=1e-9)
    assert pinned[1][0] < 1e-3 < sd[0]


def test_only_feasible_pending_outcomes_raise_the_incumbent():
    reward = Improvement(1.0, limits=(0.0,))
    assert reward.after(np.array([[5.0, -0.1], [2.0, 0.1]])) == replace(reward, best_f=2.0)
