"""The greedy method, by BoTorch: LogEI, qLogEI for a joint batch or a target, and qLogNEHVI for several objectives.

Where runs differ in cost, the logarithm of the cost is taken off.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import gpytorch
import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction, qLogExpectedImprovement
from botorch.acquisition.analytic import LogConstrainedExpectedImprovement, LogExpectedImprovement
from botorch.acquisition.multi_objective import logei
from botorch.acquisition.multi_objective.objective import GenericMCMultiOutputObjective
from botorch.acquisition.objective import GenericMCObjective
from botorch.models import ModelListGP
from botorch.sampling import SobolQMCNormalSampler
from botorch.utils import manual_seed
from linear_operator.utils.warnings import NumericalWarning
from torch import Tensor

from lookahead.costs import CostModel
from lookahead.pricing import SAME_SETTING
from lookahead.rewards import Improvement
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.acquisition.costs import Spending
from telescope_worker.acquisition.incumbents import Incumbents
from telescope_worker.optimize.maximize import maximize
from telescope_worker.optimize.polish import Score, ScoreWithGradient, polish
from telescope_worker.plan import Plan
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.visits import SAME_AS_PENDING, without
from telescope_worker.surrogate.botorch_form import to_botorch

SAMPLES, HYPERVOLUME_SAMPLES = 128, 32
BASELINE_POINTS = 48
CHUNK = 128

# BoTorch would otherwise run a C++ compiler in mid-job, under a lock file that a killed worker leaves behind for ever.
logei._load_attempted = True
torch.set_num_threads(1)  # as for NumPy: these matrices are too small to gain from more


def choose_myopically(
    plan: Plan, pending: Array, spending: Spending, deadline: float, rng: np.random.Generator
) -> Array:
    """Up to `plan.count` open points. Pending points are taken to come out at their means (the Kriging believer)."""
    domain, q, leaders = spending.staying(plan.domain), plan.count, plan.acquisition.incumbents.leaders
    seed = int(rng.integers(2**31))
    with _botorch_settings(seed):
        acquisition = _in_botorch(plan.acquisition, pending, q, seed)
        score, slopes = partial(_score, acquisition, deadline), partial(_slopes, acquisition, deadline)
        batch = np.empty((0, len(domain.smooth)))
        for _ in range(q):
            if len(batch):
                acquisition.set_X_pending(torch.tensor(batch))
            own = (score, slopes) if spending.is_flat else _for_cost(score, slopes, spending.model, batch, domain)
            batch = np.vstack([batch, maximize(own[0], without(domain, batch), leaders, rng, own[1])])
        is_smooth = spending.is_flat and domain.smooth.any()
        if len(batch) > 1 and is_smooth and isinstance(plan.acquisition.reward, Improvement):
            acquisition.set_X_pending(None)
            batch = _polish_together(partial(slopes, together=True), batch, domain)
    return batch


@contextmanager
def _botorch_settings(seed: int) -> Iterator[None]:
    """Noise-free models have variances at the edge of precision; GPyTorch copes, and says so at every call."""
    with manual_seed(seed), gpytorch.settings.min_variance(double_value=1e-12), warnings.catch_warnings():
        warnings.simplefilter("ignore", NumericalWarning)
        yield


def _in_botorch(acquisition: Acquisition, pending: Array, q: int, seed: int) -> AcquisitionFunction:
    criteria = acquisition.criteria
    parts = [
        to_botorch(posterior.condition_on_mean(pending, exactly=acquisition.reward.noisy))
        for posterior in acquisition.posteriors
    ]
    model = parts[0] if len(parts) == 1 else ModelListGP(*parts)
    reward = acquisition.reward.after(criteria.predict(pending)[0]) if len(pending) else acquisition.reward
    limits = dict(enumerate(criteria.bars, start=len(criteria.objectives)))
    constraints = [partial(_shortfall, index, limit) for index, limit in limits.items()] or None
    utilities = _utilities(criteria.targets)
    if not isinstance(reward, Improvement):
        return logei.qLogNoisyExpectedHypervolumeImprovement(
            model,
            ref_point=torch.tensor(reward.reference),
            X_baseline=torch.tensor(_baseline(acquisition.incumbents, pending)),
            sampler=SobolQMCNormalSampler(torch.Size([HYPERVOLUME_SAMPLES]), seed=seed),
            objective=GenericMCMultiOutputObjective(lambda samples, X=None: utilities(samples)),
            constraints=constraints,
        )
    best_f = torch.tensor(reward.best_f, dtype=torch.float64)
    if q > 1 or reward.target is not None:
        sampler = SobolQMCNormalSampler(torch.Size([SAMPLES]), seed=seed)
        objective = GenericMCObjective(lambda samples, X=None: utilities(samples)[..., 0])
        return qLogExpectedImprovement(model, best_f, sampler, objective, constraints=constraints)
    if limits:
        return LogConstrainedExpectedImprovement(
            model, best_f, 0, {index: (low, None) for index, low in limits.items()}
        )
    return LogExpectedImprovement(model, best_f)


def _baseline(incumbents: Incumbents, pending: Array) -> Array:
    """The points that may be on the front. Each adds to the cost of every evaluation."""
    leaders = incumbents.leaders
    others = incumbents.points if len(incumbents.points) <= BASELINE_POINTS else leaders
    return np.unique(np.vstack([leaders, others, pending]), axis=0)


def _utilities(targets: list[float | None]) -> Callable[[Tensor], Tensor]:
    def utilities(samples: Tensor) -> Tensor:
        columns = zip(samples.unbind(-1), targets, strict=False)
        return torch.stack([each if target is None else -(each - target).abs() for each, target in columns], dim=-1)

    return utilities


def _shortfall(index: int, limit: float, samples: Tensor) -> Tensor:
    return limit - samples[..., index]


@torch.no_grad()
def _score(acquisition: AcquisitionFunction, deadline: float, points: Array) -> Array:
    """Past the deadline only the first chunk is scored."""
    scores = np.full(len(points), -np.inf)
    for start in range(0, len(points), CHUNK):
        scores[start : start + CHUNK] = acquisition(torch.tensor(points[start : start + CHUNK, None])).numpy()
        if time.perf_counter() > deadline:
            break
    return scores


def _slopes(
    acquisition: AcquisitionFunction, deadline: float, points: Array, together: bool = False
) -> tuple[Array, Array]:
    """Past the deadline the gradient is zero, which ends any ascent."""
    X = torch.tensor(points, requires_grad=True)
    values = acquisition(X[None] if together else X[:, None])
    if time.perf_counter() > deadline:
        return values.detach().numpy(), np.zeros_like(points)
    return values.detach().numpy(), torch.autograd.grad(values.sum(), X)[0].numpy()


def _for_cost(
    score: Score, slopes: ScoreWithGradient, costs: CostModel, batch: Array, domain: Domain
) -> tuple[Score, ScoreWithGradient]:
    """The score and its slopes for a point that follows the batch, less the logarithm of what they cost together."""
    before, spent = (batch[-1], costs.along(batch).sum()) if len(batch) else (costs.previous, 0.0)
    costly = np.isin(np.arange(len(domain.smooth)), [each.columns[0] for each in costs.changeovers])

    def origins(points: Array) -> Array:
        return points if before is None else np.broadcast_to(before, points.shape)

    def score_for_cost(points: Array) -> Array:
        return score(points) - np.log(spent + costs.between(origins(points), points))

    def slopes_for_cost(points: Array) -> tuple[Array, Array]:
        (values, gradient), total = slopes(points), spent + costs.between(origins(points), points)
        gradient = gradient - costs.slopes(origins(points), points, domain.bounds, domain.smooth)[1] / total[:, None]
        if before is not None:  # the cost has a kink where a setting stays, and an ascent would stall on it
            gradient[costly & (np.abs(points - before) <= SAME_SETTING)] = 0
        return values - np.log(total), gradient

    return score_for_cost, slopes_for_cost


def _polish_together(slopes: ScoreWithGradient, batch: Array, domain: Domain) -> Array:
    moved = domain.snap(polish(slopes, batch, domain))
    gaps = np.abs(moved[:, None] - moved).max(axis=2)[np.triu_indices(len(moved), 1)]
    usable = domain.is_open(moved).all() and gaps.min() > SAME_AS_PENDING
    return moved if usable and slopes(moved)[0] > slopes(batch)[0] else batch
