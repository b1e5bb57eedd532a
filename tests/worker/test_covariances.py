"""Every covariance, and the average over hyperparameters, against GPyTorch, textbook algebra and the compiled path."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from gpytorch.kernels import MaternKernel
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.belief.averaging import _merged_by_kernel
from telescope_worker.belief.belief import Belief
from telescope_worker.belief.covariance import Basis, Prior
from telescope_worker.belief.likelihood import evaluate
from telescope_worker.belief.pairs import LABEL_DISTANCE, MAIN_LENGTHSCALE, Pairs
from telescope_worker.belief.priors import LEVEL_VARIANCE
from telescope_worker.belief.process import Process
from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import space_of
from tests.worker.builders import define, listed, real

KIND, ASSAY = listed("kind", "xyz"), listed("assay", ["quick", "real", "rough"])
DEFINITIONS = {
    "box": define(),
    "labels": define([real("a"), KIND]),
    "described labels": define(
        [real("a"), KIND | {"descriptors": {"x": {"size": 1}, "y": {"size": 2}, "z": {"size": 9}}}]
    ),
    "when": define([KIND, real("a", when="kind != 'x'")]),
    "slots": define([real("a"), real("b"), real("c")], constraints=[{"interchangeable": [["a"], ["b"]]}]),
    "assays": define([real("a"), ASSAY], fidelity={"parameter": "assay", "target": "real"}),
    "expected": define(outcomes=[{"name": "y", "expected": "a * b"}]),
}
every_model = pytest.mark.parametrize("name", DEFINITIONS)


def fitted(name):
    """Training data of 15 results, some with errors, hyperparameters away from the mode, and some further points."""
    domain, rng = WholeSpace(space_of(DEFINITIONS[name])), np.random.default_rng(0)
    points = domain.decode(domain.sample(15, rng))
    rows = [Measurement(p, {"y": np.sin(n) + p.get("a", 0)}, {"y": 0.1} if n % 2 else {}) for n, p in enumerate(points)]
    outcome = Belief.of(Snapshot(DEFINITIONS[name], rows)).outcomes["y"]
    theta = outcome.theta.clip(-3, 1) + 0.3 * rng.normal(size=(3, len(outcome.theta)))
    theta[:, outcome.process.model.metric.size] = [2.5, 1.5, 2.5]
    return outcome.warped.data, theta, domain.sample(6, rng)


def matern(points, lengthscales, nu=2.5):
    kernel = MaternKernel(nu=nu, ard_num_dims=points.shape[1]).double()
    kernel.lengthscale = torch.tensor(np.broadcast_to(lengthscales, points.shape[1]).copy())
    return kernel(torch.tensor(points)).to_dense().detach().numpy()


@pytest.mark.parametrize(("member", "nu"), [(0, 2.5), (1, 1.5)])
def test_the_likelihood_is_the_normal_density_under_gpytorchs_kernels_at_the_best_mean(member, nu):
    data, members, _ = fitted("labels")
    theta = members[member]
    a, kind, _, variance, main_a, main_kind, noise = np.exp(theta)
    number, label = data.X[:, :1], data.X[:, 1:] * LABEL_DISTANCE / np.sqrt(2)
    covariance = variance * matern(np.hstack([number, label]), [a, kind, kind, kind], nu) + LEVEL_VARIANCE
    covariance += main_a * matern(number, MAIN_LENGTHSCALE) + main_kind * matern(label, MAIN_LENGTHSCALE)
    covariance += np.diag(data.known + noise)
    ones = np.linalg.solve(covariance, np.ones(len(data.y)))
    density = multivariate_normal(np.full(len(data.y), ones @ data.y / ones.sum()), covariance).logpdf(data.y)
    assert evaluate(theta, data)[0] == pytest.approx(-density, rel=1e-6)


def test_an_assay_has_its_scale_and_its_correlation_with_the_real_outcome():
    data, theta, points = fitted("assays")
    same = np.column_stack([np.full(3, points[0, 0]), np.eye(3)[[1, 0, 2]]])
    covariance = data.model.between(theta[:1, :-3], same, same)[0] - LEVEL_VARIANCE * np.eye(3)
    sds = np.sqrt(covariance.diagonal())
    np.testing.assert_allclose(sds[1:] / sds[0], np.exp(theta[0, -7:-5]))
    np.testing.assert_allclose(covariance[0, 1:] / sds[0] / sds[1:], np.tanh(theta[0, -5:-3]))


@every_model
def test_the_gradient_matches_finite_differences(name):
    data, (theta, *_), _ = fitted(name)
    numerical = approx_fprime(theta, lambda at: evaluate(at, data)[0], 1e-7)
    np.testing.assert_allclose(evaluate(theta, data)[1], numerical, atol=2e-4, rtol=1e-4)


def kriging(data, theta, points):
    """One member's textbook mean and covariance at some points, around its generalized least squares constants."""
    model, own = data.model, theta[None, : -data.model.tasks]
    precision, across = np.linalg.inv(data.covariances(theta[None])[0]), model.between(own, points, data.X)[0]
    levels = np.linalg.solve(data.membership.T @ precision @ data.membership, data.membership.T @ precision @ data.y)
    mean = model.mean(points) + levels[model.task_of(points)] + across @ precision @ (data.y - levels[data.task])
    return mean, model.between(own, points, points)[0] - across @ precision @ across.T


def mixture(members, weights):
    means, covariances = map(np.array, zip(*members, strict=True))
    return weights @ means, np.tensordot(weights, covariances, 1) + np.cov(means.T, aweights=weights, bias=True)


@every_model
def test_the_process_has_the_moments_of_the_mixture_of_its_members(name):
    (data, theta, points), weights = fitted(name), np.array([0.5, 0.3, 0.2])
    process = replace(Process.of(data, theta, np.full(data.model.tasks, 0.1)), weights=weights)
    mean, covariance = mixture([kriging(data, each, points) for each in theta], weights)
    joint = process.at(points)
    assert np.linalg.eigvalsh(covariance).min() > 0
    np.testing.assert_allclose([joint.mean, process.mean(points)], [mean, mean], atol=1e-7)
    np.testing.assert_allclose(joint.covariance(), covariance, atol=1e-7)
    np.testing.assert_allclose(joint.variance, covariance.diagonal(), atol=1e-7)
    np.testing.assert_allclose(joint.blocks(3), [covariance[:3, :3], covariance[3:, 3:]], atol=1e-7)

    left = covariance - covariance[:, :2] @ np.linalg.solve(covariance[:2, :2] + 0.1 * np.eye(2), covariance[:2])
    np.testing.assert_allclose(
        process.believing(points[:1]).believing(points[1:2]).at(points).covariance(), left, atol=1e-6
    )
    paths = process.paths(points, 40_000, np.random.default_rng(0))
    np.testing.assert_allclose(np.cov(paths), covariance, atol=0.04 * covariance.max())


@pytest.mark.parametrize(("likelier", "other"), [(2.5, 1.5), (1.5, 2.5)])
def test_merging_keeps_the_average_and_the_compiled_path_reads_that_of_the_likelier_kernel(likelier, other):
    data, theta, points = fitted("box")
    theta, weights = np.tile(theta[0], (5, 1)), np.array([0.3, 0.2, 0.1, 0.35, 0.05])
    theta[:, -3], theta[:, -1] = 3 * [likelier] + 2 * [other], np.log([0.2, 0.3, 0.5, 0.2, 0.3])
    general = replace(Process.of(data, theta, np.full(1, 0.1)), weights=weights)
    merged = _merged_by_kernel(general)
    np.testing.assert_allclose(merged.predict(points), general.predict(points), atol=5e-3)

    compiled = merged.for_search().believing(points[:1]).compiled()
    joint = general.of_members(theta[:, -3] == likelier, weights).believing(points[:1]).at(points)
    np.testing.assert_allclose(compiled.predict(points)[0], joint.mean, atol=5e-3)
    np.testing.assert_allclose(compiled.covariance(points, points), joint.covariance(), atol=2e-3)


def test_leave_one_out_equals_refitting_without_the_point():
    data, theta, _ = fitted("labels")
    process, matrix = Process.of(data, theta[:1], np.zeros(1)), data.covariances(theta[:1])[0]
    weights, constant = np.linalg.solve(matrix[1:, 1:], matrix[0, 1:]), process.constants.item()
    expected = [constant + weights @ (data.y[1:] - constant), np.sqrt(matrix[0, 0] - weights @ matrix[0, 1:])]
    assert [each[0] for each in process.leave_one_out()] == pytest.approx(expected)


def test_caution_lowers_a_far_mean_by_the_textbook_error_of_the_mean():
    data, theta, _ = fitted("box")
    process, far = Process.of(data, theta[:1], np.zeros(1)), np.full((1, 2), 900.0)
    error = np.linalg.inv(data.covariances(theta[:1])[0]).sum() ** -0.5
    assert process.lowered(2).mean(far) == pytest.approx(process.mean(far) - 2 * error)


def test_a_result_counts_in_every_order_of_its_slots():
    data, theta, points = fitted("slots")
    process = Process.of(data, theta, np.zeros(1))
    np.testing.assert_allclose(process.predict(points), process.predict(points[:, [1, 0, 2]]), atol=1e-9)


def test_two_bases_in_a_sum_each_keep_their_functions():
    data, _, points = fitted("box")
    first, second = (Basis(function, Prior.log_normal(1, 1.0, 1.0, (0.1, 10))) for function in (np.sin, np.square))
    values, _ = (first + second).evaluate(np.zeros((1, 2)), Pairs(data.model.metric, points, points))
    np.testing.assert_allclose(values.reshape(6, 6), np.sin(points) @ np.sin(points).T + points**2 @ points.T**2)
