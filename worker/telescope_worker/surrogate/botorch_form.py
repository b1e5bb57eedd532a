"""A fitted posterior as a BoTorch model, for BoTorch's acquisition functions."""

import gpytorch
import torch
from botorch.models import SingleTaskGP
from gpytorch.constraints import Positive
from gpytorch.kernels import MaternKernel, ScaleKernel

from lookahead.posterior import Posterior


def to_botorch(posterior: Posterior) -> SingleTaskGP:
    columns = posterior.X.shape[1]
    matern = MaternKernel(nu=posterior.nu, ard_num_dims=columns, lengthscale_constraint=Positive(transform=None))
    kernel = ScaleKernel(matern, outputscale_constraint=Positive(transform=None))
    X, y, noises = (torch.tensor(array) for array in (posterior.X, posterior.y[:, None], posterior.noises[:, None]))
    # GPyTorch's own floor on the noise would blur differences below 1e-3 standard deviations.
    with gpytorch.settings.min_fixed_noise(double_value=0.0):
        model = SingleTaskGP(X, y, noises, covar_module=kernel, outcome_transform=None)
    matern.raw_lengthscale.data = torch.tensor(posterior.lengthscale[None])
    kernel.raw_outputscale.data.fill_(posterior.outputscale)
    model.mean_module.raw_constant.data.fill_(posterior.mean)
    return model.requires_grad_(False).eval()
