from dataclasses import replace

import numpy as np
import pytest
import torch
from gpytorch.kernels import MaternKernel, RBFKernel
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from lookahead.posterior import Posterior
from telescope_app.domain.jobs import Measurement, Snapshot
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.surrogate.botorch_form import to_botorch
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.likelihood import Kernel, Training, evaluate
from telescope_worker.surrogate.pooling import pool
from telescope_worker.surrogate.results import Results
from telescope_worker.surrogate.surrogates import fit_surrogates
from telescope_worker.surrogate.warp import Preference, candidate_warps
from tests.worker.builders import bowl, define, listed, measured, noisy_bowl, real, square

FIT = Hyperparameters.from_vector(np.log([0.4, 1.3, 2.0, 0.02]), parameters=2, views=0)
WITH_VIEWS = Hyperparameters.from_vector(np.log([0.4, 1.3, 2.0, 0.02, 0.05, 0.1, 0.7, 1.6, 0.3, 0.8, 1.9]), 2, views=2)


@pytest.fixture
def training():
    """One number and one category of three, with every kind of noise."""
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.random(15), np.eye(3)[rng.integers(3, size=15)]])
    kernel = Kernel(np.array([0, 1, 1, 1]), np.r_[1, [1.4] * 3], DEFAULTS.limit_prior, DEFAULTS)
    return Training(kernel, X, np.zeros(15, int), rng.normal(size=15), 0.01 * rng.random(15), np.arange(15) > 1)


def with_kernel(data, **changes):
    return replace(data, kernel=replace(data.kernel, **changes))


def with_two_views(data):
    return replace(with_kernel(data, views=2), view=np.arange(15) % 3)


def posterior_of(data, mean):
    return Posterior.from_data(data.X, data.y, data.noises(FIT), data.kernel.lengthscales(FIT), 2.0, mean)


def gpytorch_loss(posterior):
    model = to_botorch(posterior).train()
    return -model.likelihood(model(*model.train_inputs)).log_prob(model.train_targets).item()


def test_the_likelihood_is_gpytorchs_at_the_best_mean(training):
    loss, _, [mean] = evaluate(FIT, training)
    assert loss == pytest.approx(gpytorch_loss(posterior_of(training, mean)), abs=1e-7)
    assert all(gpytorch_loss(posterior_of(training, mean + shift)) > loss for shift in (-0.01, 0.01))


def test_the_rbf_likelihood_is_the_normal_density_under_gpytorchs_kernel(training):
    loss, _, [mean] = evaluate(FIT, with_kernel(training, nu=np.inf))
    kernel = RBFKernel(ard_num_dims=4).double()
    kernel.lengthscale = torch.tensor(training.kernel.lengthscales(FIT))
    covariance = 2.0 * kernel(torch.tensor(training.X)).to_dense().detach().numpy() + np.diag(training.noises(FIT))
    assert loss == pytest.approx(-multivariate_normal(np.full(15, mean), covariance).logpdf(training.y))


def test_the_likelihood_with_views_is_the_normal_density_under_gpytorchs_kernel(training):
    data, fit = with_two_views(training), WITH_VIEWS
    loss, _, means = evaluate(fit, data)
    hidden = np.vstack([np.zeros(2), fit.positions])[data.view]
    kernel = MaternKernel(nu=2.5).double()
    kernel.lengthscale = torch.ones(1).double()
    correlation = kernel(torch.tensor(np.hstack([data.X / data.kernel.lengthscales(fit), hidden]))).to_dense()
    scales = np.array([1, 0.7, 1.6])[data.view]
    noises = data.known + np.array([0.02, 0.05, 0.1])[data.view] * data.takes_noise
    covariance = 2.0 * np.outer(scales, scales) * correlation.detach().numpy() + np.diag(noises)
    assert loss == pytest.approx(-multivariate_normal(means[data.view], covariance).logpdf(data.y))
    np.testing.assert_allclose(np.linalg.norm(fit.positions, axis=1), [0.3, 0.8])


@pytest.mark.parametrize("nu", [2.5, np.inf])
@pytest.mark.parametrize("views", [0, 2])
def test_the_gradient_matches_finite_differences(training, nu, views):
    data, fit = (with_two_views(training), WITH_VIEWS) if views else (training, FIT)
    data = with_kernel(data, nu=nu)
    numerical = approx_fprime(fit.to_vector(), lambda at: evaluate(fit.from_vector(at, 2, views), data).loss, 1e-7)
    np.testing.assert_allclose(evaluate(fit, data).gradient.to_vector(), numerical, atol=1e-4)


def test_leave_one_out_equals_refitting_without_the_point(training):
    mean, sd = posterior_of(training, 0.3).leave_one_out()
    rest = to_botorch(posterior_of(training.subset(np.arange(1, 15)), 0.3))
    posterior = rest.posterior(torch.tensor(training.X[:1]))
    assert mean[0] == pytest.approx(posterior.mean.item())
    assert sd[0] ** 2 == pytest.approx(posterior.variance.item() + training.noises(FIT)[0])


def test_replicates_are_weighted_by_their_errors():
    X, errors = np.array([[0.0], [0.0], [1.0], [1.0], [1.0]]), np.array([1, 2, np.nan, np.nan, np.nan])
    pooled = pool(
        Results(X, np.zeros(5, int), X[:, 0].astype(int), np.arange(5), np.array([10.0, 20, 1, 2, 6]), errors)
    )
    np.testing.assert_allclose(pooled.mean, [12, 3])
    np.testing.assert_allclose(pooled.stated, [0.8, np.nan])
    assert pooled.scatter[1] == pytest.approx(14)


@pytest.mark.parametrize("preference", [Preference(), Preference(-1.0), Preference(centre=1.0, keep_shape=True)])
def test_a_warp_is_monotone_with_the_right_inverse_and_slope(preference):
    data = np.r_[np.random.default_rng(0).lognormal(size=20), 400, 900, -700]
    probes = np.r_[-2000, -100, np.linspace(-1, 9, 30), 100, 2000]
    for warp in candidate_warps(data, preference, DEFAULTS):
        assert (np.diff(warp.forward(probes)) * preference.sign > 0).all()
        np.testing.assert_allclose(warp.inverse(warp.forward(probes)), probes, rtol=1e-7)
        numerical = np.abs(warp.forward(probes + 1e-5) - warp.forward(probes - 1e-5)) / 2e-5
        np.testing.assert_allclose(warp.slope(probes), numerical, rtol=1e-4)


def fitted(snapshot):
    return fit_surrogates(snapshot).outcomes["y"]


def test_the_noise_level_is_recovered_in_the_users_units():
    rng = np.random.default_rng(0)
    for points in (square(120), square(12) * 10):
        model = fitted(measured(define(), lambda point: 100 * point["a"] + 5 * rng.normal(), points))
        assert model.posterior.noise**0.5 / model.warp.slope(np.array(50.0)) == pytest.approx(5, rel=0.25)


def test_heavy_noise_is_not_taken_for_short_waves():
    model = fitted(measured(define(), noisy_bowl(0.15), square(60)))
    errors = model.estimate(model.posterior.X)[0] - [bowl({"a": a, "b": b}) for a, b in model.posterior.X]
    assert model.noise.is_evident
    assert np.sqrt(np.mean(errors**2)) < 0.15 / 2


@pytest.mark.parametrize("noise", ["infer", "none"])
def test_tiny_differences_near_an_optimum_are_resolved(noise):
    close = [{"a": 0.3 + 0.02 * (each["a"] - 0.5), "b": 0.7 + 0.02 * (each["b"] - 0.5)} for each in square(12, seed=1)]
    points = square(20) + close
    truth = np.array([bowl(point) for point in points])
    mean, sd = fitted(measured(define(noise=noise), bowl, points)).estimate(np.array([[*p.values()] for p in close]))
    assert max(np.abs(mean - truth[20:]).max(), sd.max()) < 5e-5 * truth.std()


@pytest.mark.parametrize("noise", ["infer", "none"])
def test_stray_outliers_leave_the_rest_of_the_model_intact(noise):
    points, probes = square(25), square(50, seed=1)
    snapshot = measured(define(noise=noise), lambda point: -25.0 if point in points[3:6] else bowl(point), points)
    mean, _ = fitted(snapshot).estimate(np.array([[*point.values()] for point in probes]))
    assert np.median(np.abs(mean - [bowl(point) for point in probes])) < 0.01


def test_a_large_stated_error_makes_a_value_count_for_little():
    snapshot, centre = measured(define(noise="none"), bowl, square(15)), {"a": 0.5, "b": 0.5}

    def believed(error):
        odd = Measurement(centre, {"y": bowl(centre) + 0.03}, {"y": error})
        return fitted(replace(snapshot, measurements=[*snapshot.measurements, odd])).estimate(np.full((1, 2), 0.5))[0][
            0
        ]

    assert believed(5.0) == pytest.approx(bowl(centre), abs=0.005)
    assert believed(1e-4) == pytest.approx(bowl(centre) + 0.03, abs=1e-3)


def test_a_category_has_one_lengthscale():
    points = [{"a": each["a"], "kind": "xyz"[index % 3]} for index, each in enumerate(square(12))]
    snapshot = measured(define([real("a"), listed("kind", "xyz")]), lambda point: np.sin(6 * point["a"]), points)
    along_a, *kinds = fitted(snapshot).posterior.lengthscale
    assert len(set(kinds)) == 1
    assert kinds[0] > 5 * along_a


@pytest.mark.parametrize("stored", [[-5.0, -5.0, -6.0, 1.0], [1.0], "other", [np.nan] * 4])
def test_a_bad_warm_start_does_no_harm(stored):
    snapshot = measured(define(), bowl, square(15))
    np.testing.assert_allclose(
        fitted(replace(snapshot, warm_start={"hyperparameters": {"y": stored}})).hyperparameters.to_vector()[:3],
        fitted(snapshot).hyperparameters.to_vector()[:3],
        atol=0.3,
    )


def test_too_many_points_are_thinned_openly_and_the_best_are_kept():
    config = Config(scouted_points=20, fitted_points=30, modelled_points=50)
    points = square(200)
    surrogates = fit_surrogates(
        Snapshot(define(), [Measurement(point, {"y": bowl(point)}) for point in points]), config
    )
    assert set(sorted(map(bowl, points))[-4:]) <= set(surrogates.outcomes["y"].measured)
    assert "holds 50 of its 200" in surrogates.caveats()[0]


def test_a_limit_trusts_a_trend_less_than_an_objective_does():
    definition = define(outcome_constraints=[{"name": "c", "op": ">=", "value": 0}])
    surrogates = fit_surrogates(measured(definition, lambda point: dict.fromkeys("yc", bowl(point)), square(5)))
    assert (surrogates.outcomes["c"].posterior.lengthscale < 0.7 * surrogates.outcomes["y"].posterior.lengthscale).all()


def test_a_pair_of_categories_never_tried_is_predicted_from_its_parts():
    ligands, bases = {"A": 0, "B": 10, "C": 30}, {"x": 0, "y": 5, "z": 20}
    tried = [{"ligand": ligand, "base": base} for ligand, base in ["Ax", "Ay", "Az", "Bx", "Cx", "By"]]
    definition = define([listed("ligand", ligands), listed("base", bases)])
    surrogates = fit_surrogates(
        measured(definition, lambda point: ligands[point["ligand"]] + bases[point["base"]], tried)
    )
    best = surrogates.estimates(surrogates.space.encode([{"ligand": "C", "base": "z"}]))[0]["y"]
    assert best.mean == pytest.approx(30 + 20, abs=8)
