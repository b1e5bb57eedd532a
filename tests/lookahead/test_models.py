import numpy as np
import pytest
import torch
from botorch.models import MixedSingleTaskGP, SingleTaskGP
from botorch.models.transforms import Log, Normalize, Warp
from gpytorch.kernels import MaternKernel, PeriodicKernel, RBFKernel, ScaleKernel
from gpytorch.likelihoods import GaussianLikelihood
from gpytorch.means import ConstantMean, LinearMean, ZeroMean

from lookahead import UnsupportedModel
from lookahead.models import read_model

pytestmark = pytest.mark.filterwarnings("ignore::botorch.exceptions.warnings.InputDataWarning")

X = torch.quasirandom.SobolEngine(2).draw(9, dtype=torch.double) * torch.tensor([80, 2]) + torch.tensor([30, -1])
Y = 40 + 10 * torch.sin(X[:, :1] / 20) + X[:, 1:]
TWO = torch.Size([2])


@pytest.mark.parametrize(
    "parts",
    [
        {"input_transform": Normalize(2)},
        {"input_transform": Normalize(2, indices=[0]), "train_Yvar": torch.linspace(0.1, 1, 9).double()[:, None]},
        {"input_transform": Normalize(2), "covar_module": ScaleKernel(MaternKernel(1.5, ard_num_dims=2))},
        {"input_transform": Normalize(2), "covar_module": MaternKernel(0.5), "mean_module": ZeroMean()},
        {"covar_module": ScaleKernel(MaternKernel(2.5)), "outcome_transform": None},
        {"input_transform": Normalize(2), "covar_module": ScaleKernel(RBFKernel(ard_num_dims=2, active_dims=[0, 1]))},
        {"input_transform": Normalize(2), "covar_module": ScaleKernel(RBFKernel(), active_dims=[0, 1])},
    ],
)
def test_posterior_equals_botorch(parts):
    model = SingleTaskGP(X, Y, **parts)
    torch.manual_seed(0)
    for parameter in model.parameters():
        parameter.data += 0.5 * torch.rand_like(parameter)
    points = X + torch.tensor([0.7, 0.1])
    posterior = read_model(model)
    mean, sd = posterior.predict(points.numpy())
    with torch.no_grad():
        latent, noisy = model.posterior(points), model.posterior(points, observation_noise=True)
    np.testing.assert_allclose(mean, latent.mean[:, 0], rtol=1e-7)
    np.testing.assert_allclose(sd**2, latent.variance[:, 0], rtol=1e-6)
    np.testing.assert_allclose(sd**2 + posterior.noise, noisy.variance[:, 0].detach(), rtol=1e-6)


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: SingleTaskGP(X, Y, covar_module=ScaleKernel(PeriodicKernel())), "PeriodicKernel"),
        (lambda: SingleTaskGP(X, Y, covar_module=RBFKernel() + RBFKernel()), "AdditiveKernel"),
        (lambda: SingleTaskGP(X, Y, covar_module=ScaleKernel(RBFKernel(active_dims=[1]))), "active_dims"),
        (lambda: SingleTaskGP(X, Y, covar_module=ScaleKernel(RBFKernel(), active_dims=[1, 0])), "active_dims"),
        (lambda: SingleTaskGP(X, Y, covar_module=RBFKernel(batch_shape=TWO)), "RBFKernel with batch_shape"),
        (lambda: SingleTaskGP(X, Y, covar_module=ScaleKernel(RBFKernel(batch_shape=TWO))), "batch_shape"),
        (lambda: SingleTaskGP(X, Y, covar_module=ScaleKernel(RBFKernel(), batch_shape=TWO)), "batch_shape"),
        (lambda: SingleTaskGP(X, Y, covar_module=RBFKernel(ard_num_dims=3)), "ard_num_dims"),
        (lambda: SingleTaskGP(X, Y, mean_module=ConstantMean(batch_shape=TWO)), "ConstantMean with batch_shape"),
        (lambda: SingleTaskGP(X[:2], Y[:2], likelihood=GaussianLikelihood(batch_shape=TWO)), "batch_shape"),
        (lambda: SingleTaskGP(X, Y, mean_module=LinearMean(2)), "LinearMean"),
        (lambda: SingleTaskGP(X, Y, outcome_transform=Log()), "Log"),
        (lambda: SingleTaskGP(X, Y, input_transform=Warp(2, [0])), "Warp"),
        (lambda: SingleTaskGP(X, Y.repeat(1, 2)), "2 outputs"),
        (lambda: MixedSingleTaskGP(X.round(), Y, cat_dims=[1]), "MixedSingleTaskGP"),
    ],
)
def test_what_cannot_be_handled_exactly_is_refused_by_name(build, named):
    with pytest.raises(UnsupportedModel, match=named):
        read_model(build())
