"""BoTorch's default model, with the member of the LogEI family that its authors advise for each kind of problem."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction, LogExpectedImprovement, PosteriorMean
from botorch.acquisition.logei import qLogExpectedImprovement, qLogNoisyExpectedImprovement
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.objective import GenericMCObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf, optimize_acqf_discrete
from botorch.sampling import SobolQMCNormalSampler
from gpytorch.mlls import ExactMarginalLogLikelihood

from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import FloatParameter, OrdinalParameter, Point

RESTARTS = 8
RAW_SAMPLES = 256
MC_SAMPLES = 128


class BotorchPeer(Optimizer):
    """With no shared starts it begins with 2d random points. On a grid it scores every untried cell."""

    def __init__(self, problem: Problem, landscape: Landscape, seed: int) -> None:
        super().__init__(problem, landscape, seed)
        self.cells = _encode(landscape, landscape.cells) if landscape.cells else None

    def ask(self, count: int) -> list[Point]:
        if len(self.points) < (self.problem.starts or 2 * len(self.landscape.axes)):
            return self.random_points(count)
        x, y = _training_data(self)
        acquisition = self._acquisition(_fit(x, y), x, y, count)
        if self.cells is None:
            return _maximize(self.landscape, acquisition, count)
        chosen, _ = optimize_acqf_discrete(acquisition, count, self.cells, X_avoid=x)
        return [self.landscape.cells[i] for i in torch.cdist(chosen, self.cells).argmin(dim=1).tolist()]

    def _acquisition(self, model: SingleTaskGP, x: torch.Tensor, y: torch.Tensor, count: int) -> AcquisitionFunction:
        sampler = SobolQMCNormalSampler(torch.Size([MC_SAMPLES]))
        if self.landscape.reference:
            reference = [-value for value in self.landscape.reference]
            return qLogNoisyExpectedHypervolumeImprovement(model, reference, x, sampler, prune_baseline=True)
        if self.landscape.constraints:
            objective = GenericMCObjective(lambda samples, X=None: samples[..., 0])
            constraints = [itemgetter((..., i)) for i in range(1, y.shape[1])]
            return qLogNoisyExpectedImprovement(model, x, sampler, objective, constraints=constraints)
        if self.problem.noise:
            return qLogNoisyExpectedImprovement(model, x, sampler)
        if count > 1:
            return qLogExpectedImprovement(model, y.max(), sampler)
        return LogExpectedImprovement(model, y.max())


def best_posterior_mean(optimizer: Optimizer) -> Point:
    return _maximize(optimizer.landscape, PosteriorMean(_fit(*_training_data(optimizer))), 1)[0]


def _training_data(optimizer: Optimizer) -> tuple[torch.Tensor, torch.Tensor]:
    """Points in the unit cube, and outcomes whose objectives are to be maximized."""
    landscape = optimizer.landscape
    y = torch.tensor(optimizer.outcomes)
    y[:, : landscape.objectives] *= 1 if landscape.maximize else -1
    return _encode(landscape, optimizer.points), y


def _encode(landscape: Landscape, points: Sequence[Point]) -> torch.Tensor:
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


def _fit(x: torch.Tensor, y: torch.Tensor) -> SingleTaskGP:
    model = SingleTaskGP(x, y)
    # A longer L-BFGS memory meets the default tolerance in fewer steps.
    options = {"options": {"maxcor": 50}}
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model), optimizer_kwargs=options)
    return model


def _maximize(landscape: Landscape, acquisition: AcquisitionFunction, count: int) -> list[Point]:
    cube = torch.tensor([[0.0], [1.0]], dtype=torch.float64).repeat(1, len(landscape.axes))
    # Starts near the best observations find the narrow peaks that appear late in a run.
    options = {"sample_around_best": True, "maxiter": 100}
    unit, _ = optimize_acqf(
        acquisition, cube, count, RESTARTS, RAW_SAMPLES, options, retry_on_optimization_warning=False
    )
    low, high = landscape.bounds
    return [landscape.point(row) for row in np.clip(low + unit.numpy() * (high - low), low, high).tolist()]
