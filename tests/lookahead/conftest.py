import warnings

import numpy as np
import pytest
import torch
from botorch.models import SingleTaskGP
from gpytorch.kernels import MaternKernel, ScaleKernel

from lookahead.domain import Box
from lookahead.posterior import Posterior
from lookahead.problem import Problem
from lookahead.rewards import Improvement
from lookahead.strategy import Strategy

torch.set_num_threads(1)


@pytest.fixture
def make_posterior():
    def make(d=2, n=8, seed=0, nu=2.5, noise=1e-4):
        rng = np.random.default_rng(seed)
        X = rng.random((n, d))
        y = np.sin(5 * X @ rng.uniform(0.4, 1, d) + seed)
        return Posterior.from_data(X, y, np.full(n, noise), rng.uniform(0.2, 0.4, d), 1.3, 0.1, nu)

    return make


@pytest.fixture
def make_problem():
    def make(posteriors, reward=None, q=1, seed=0, costs=None, **strategy):
        box = Box(np.array([[0.0], [1.0]]).repeat(posteriors[0].X.shape[1], axis=1))
        reward = reward or Improvement(posteriors[0].predict(posteriors[0].X)[0].max())
        return Problem(posteriors, reward, box, q, posteriors[0].X[:0], Strategy(**strategy), seed, costs)

    return make


@pytest.fixture
def model():
    X = torch.tensor([[0.05, 0.9], [0.3, 0.2], [0.45, 0.6], [0.7, 0.35], [0.9, 0.8], [0.6, 0.95]], dtype=torch.double)
    y = torch.sin(4 * X[:, :1]) + torch.cos(3 * X[:, 1:])
    kernel = ScaleKernel(MaternKernel(ard_num_dims=2))
    with warnings.catch_warnings(action="ignore"):
        model = SingleTaskGP(X, y, covar_module=kernel, outcome_transform=None)
    kernel.base_kernel.lengthscale, kernel.outputscale = torch.tensor([0.3, 0.4]), 1.2
    model.likelihood.noise = 1e-3
    return model.eval()


@pytest.fixture
def unit_square():
    return torch.tensor([[0.0, 0.0], [1.0, 1.0]], dtype=torch.double)
