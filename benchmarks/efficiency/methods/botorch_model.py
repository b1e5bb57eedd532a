"""BoTorch's default model of a run's results. The BoTorch peer searches with it, and every peer recommends by it."""

from collections.abc import Sequence

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction, PosteriorMean
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf
from gpytorch.mlls import ExactMarginalLogLikelihood

from benchmarks.efficiency.problem import Landscape
from telescope_app.domain.definition import FloatParameter, OrdinalParameter, Point

RESTARTS = 8
RAW_SAMPLES = 256


def best_posterior_mean(landscape: Landscape, points: Sequence[Point], outcomes: np.ndarray) -> Point:
    return maximize(landscape, PosteriorMean(fit(*training_data(landscape, points, outcomes))), 1)[0]


def training_data(
    landscape: Landscape, points: Sequence[Point], outcomes: np.ndarray
) -> tuple[torch.Tensor, torch.Tensor]:
    """Return the points in the unit cube, and outcomes whose objectives are to be maximized."""
    y = torch.tensor(outcomes)
    y[:, : landscape.objectives] *= 1 if landscape.maximize else -1
    return encode(landscape, points), y


def encode(landscape: Landscape, points: Sequence[Point]) -> torch.Tensor:
    columns = []
    for axis in landscape.axes:
        values = np.array([point[axis.name] for point in points])
        if isinstance(axis, FloatParameter):
            columns.append((values - axis.low) / (axis.high - axis.low))
        elif isinstance(axis, OrdinalParameter):
            columns.append((values - axis.values[0]) / np.ptp(axis.values))
        else:
            columns.extend(values == label for label in axis.values)
    return torch.tensor(np.column_stack(columns), dtype=torch.float64)


def fit(x: torch.Tensor, y: torch.Tensor) -> SingleTaskGP:
    model = SingleTaskGP(x, y)
    # A longer L-BFGS memory meets the default tolerance in fewer steps.
    options = {"options": {"maxcor": 50}}
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model), optimizer_kwargs=options)
    return model


def maximize(landscape: Landscape, acquisition: AcquisitionFunction, count: int) -> list[Point]:
    cube = torch.tensor([[0.0], [1.0]], dtype=torch.float64).repeat(1, len(landscape.axes))
    # Starts near the best observations find the narrow peaks that appear late in a run.
    options = {"sample_around_best": True, "maxiter": 100}
    unit, _ = optimize_acqf(
        acquisition, cube, count, RESTARTS, RAW_SAMPLES, options, retry_on_optimization_warning=False
    )
    low, high = landscape.bounds
    return [landscape.point(row) for row in np.clip(low + unit.numpy() * (high - low), low, high).tolist()]
