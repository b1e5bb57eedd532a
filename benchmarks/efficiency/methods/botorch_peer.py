"""BoTorch's default model, with the member of the LogEI family that its authors advise for each kind of problem."""

from operator import itemgetter

import torch
from botorch.acquisition import AcquisitionFunction, LogExpectedImprovement
from botorch.acquisition.logei import qLogExpectedImprovement, qLogNoisyExpectedImprovement
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.objective import GenericMCObjective
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf_discrete
from botorch.sampling import SobolQMCNormalSampler

from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.methods.botorch_model import encode, fit, maximize, training_data
from benchmarks.efficiency.problem import Landscape, Problem
from telescope_app.domain.definition import Point

MC_SAMPLES = 128


class BotorchPeer(Optimizer):
    """With no shared starts it begins with 2d random points. On a grid it scores every untried cell."""

    def __init__(self, problem: Problem, landscape: Landscape, seed: int) -> None:
        super().__init__(problem, landscape, seed)
        self.cells = encode(landscape, landscape.cells) if landscape.cells else None

    def ask(self, count: int) -> list[Point]:
        if len(self.points) < (self.problem.starts or 2 * len(self.landscape.axes)):
            return self.random_points(count)
        x, y = training_data(self.landscape, self.points, self.outcomes)
        acquisition = self._acquisition(fit(x, y), x, y, count)
        if self.cells is None:
            return maximize(self.landscape, acquisition, count)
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
