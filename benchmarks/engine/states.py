"""Fitted models from the middle of a campaign: random points, then as many again by greedy improvement."""

import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass

import torch
from botorch import fit_gpytorch_mll, test_functions
from botorch.acquisition import LogExpectedImprovement
from botorch.models import SingleTaskGP
from botorch.models.utils.gpytorch_modules import get_matern_kernel_with_gamma_prior
from gpytorch.mlls import ExactMarginalLogLikelihood
from torch import Tensor

from benchmarks.engine import load, save

NOISE = 1e-4


def paper_example(unit: Tensor) -> Tensor:
    x = 20 * unit[..., 0] - 10
    return torch.exp(-((x - 2) ** 2)) + torch.exp(-((x - 6) ** 2) / 10) + 1 / (x**2 + 1)


def _on_unit_cube(function: test_functions.SyntheticTestFunction) -> Callable[[Tensor], Tensor]:
    low, high = function.bounds
    return lambda unit: function(low + (high - low) * unit)


CAMPAIGNS = {  # the function to maximize, its dimension, and the observations made
    "example-1": (paper_example, 1, 6),
    "branin-2": (_on_unit_cube(test_functions.Branin(negate=True)), 2, 10),
    "ackley-2": (_on_unit_cube(test_functions.Ackley(2, negate=True)), 2, 15),
    "dropwave-2": (_on_unit_cube(test_functions.DropWave(negate=True)), 2, 20),
    "levy-4": (_on_unit_cube(test_functions.Levy(4, negate=True)), 4, 20),
    "hartmann-6": (_on_unit_cube(test_functions.Hartmann(6, negate=True)), 6, 30),
    "cosine-8": (_on_unit_cube(test_functions.Cosine8()), 8, 30),
}


@dataclass
class State:
    """A Matérn 5/2 posterior on the unit cube, with standardized outcomes."""

    X: list[list[float]]
    y: list[float]
    lengthscale: list[float]
    outputscale: float
    mean: float
    noise: float = NOISE

    @property
    def bounds(self) -> Tensor:
        return torch.tensor([[0.0], [1.0]], dtype=torch.double).repeat(1, len(self.lengthscale))

    def model(self) -> SingleTaskGP:
        model = _unfitted(torch.tensor(self.X, dtype=torch.double), torch.tensor(self.y, dtype=torch.double))
        model.covar_module.base_kernel.lengthscale = torch.tensor(self.lengthscale, dtype=torch.double)
        model.covar_module.outputscale = torch.tensor(self.outputscale, dtype=torch.double)
        model.mean_module.constant = torch.tensor(self.mean, dtype=torch.double)
        return model.eval()


def _unfitted(X: Tensor, y: Tensor) -> SingleTaskGP:
    kernel = get_matern_kernel_with_gamma_prior(X.shape[1])
    with warnings.catch_warnings(action="ignore"):
        return SingleTaskGP(
            X, y[:, None], torch.full_like(y, NOISE)[:, None], covar_module=kernel, outcome_transform=None
        )


def fit(X: Tensor, outcomes: Tensor, standardize: bool = True) -> State:
    y = (outcomes - outcomes.mean()) / outcomes.std() if standardize else outcomes
    model = _unfitted(X, y)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    kernel = model.covar_module
    lengthscale = kernel.base_kernel.lengthscale.flatten().tolist()
    return State(X.tolist(), y.tolist(), lengthscale, kernel.outputscale.item(), model.mean_module.constant.item())


def _campaign(name: str, seed: int) -> State:
    function, d, count = CAMPAIGNS[name]
    torch.manual_seed(seed)
    X = torch.rand(count // 2, d, dtype=torch.double)
    while len(X) < count:
        state, options = fit(X, function(X)), torch.rand(2048, 1, d, dtype=torch.double)
        with torch.no_grad():
            best = LogExpectedImprovement(state.model(), max(state.y))(options).argmax()
        X = torch.cat([X, options[best]])
    return fit(X, function(X))


def states(variants: range) -> dict[str, State]:
    """One state for each campaign and variant, kept with the results once made."""
    stored = load("states")
    keys = {f"{name}/{variant}": (name, variant) for name in CAMPAIGNS for variant in variants}
    for key in keys.keys() - stored.keys():
        stored[key] = asdict(_campaign(*keys[key]))
        save("states", stored)
    return {key: State(**stored[key]) for key in keys}
