"""From pooled values to training data: one warp for each task, so that an assay may read in any units."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from telescope_worker.belief.likelihood import Training
from telescope_worker.belief.pairs import Pairs
from telescope_worker.belief.pooling import Pooled
from telescope_worker.belief.priors import Model
from telescope_worker.belief.warp import Preference, Scale, Warp, candidate_warps, is_constant
from telescope_worker.space.axes import Array, Indices

LARGEST_KNOWN_NOISE = 1e6
BORROWED_VALUES, FOREKNOWN_VALUES = 4, 16  # what another assay's spread, and a foreknown one, count for


@dataclass(frozen=True)
class Warped:
    """Training data, and the warps that made it."""

    data: Training
    warps: Sequence[Warp]  # T
    slopes: Array  # n: of its task's warp at each value

    def log_jacobian(self, count: int) -> float:
        """Return what makes the likelihoods of the first values comparable under different warps."""
        return float(np.log(self.slopes[:count]).sum())

    def forward(self, values: Array, task: Indices) -> Array:
        return _each_task([warp.forward for warp in self.warps], task, values)

    def slope(self, values: Array, task: Indices) -> Array:
        return _each_task([warp.slope for warp in self.warps], task, values)

    def inverse(self, latent: Array, task: Indices) -> Array:
        return _each_task([warp.inverse for warp in self.warps], task, latent)


def warped_candidates(pooled: Pooled, model: Model, preference: Preference, infer_noise: bool) -> list[Warped]:
    """Return the data under the warps that are worth a fit. The last is linear in every task."""
    fullest, by_task = pooled.mean[pooled.task == np.bincount(pooled.task, minlength=1).argmax()], []
    for task in range(model.tasks):
        own = pooled[pooled.task == task]
        stated = 2 * math.sqrt(np.nan_to_num(own.stated).mean()) if len(own.mean) else 0.0
        if model.foreknowledge and (task == 0 or not len(own.mean)):
            by_task.append(_borrowing(own.mean, preference, stated, model.foreknowledge.scale, FOREKNOWN_VALUES))
        elif len(own.mean) < len(fullest) and not is_constant(fullest):
            by_task.append(_borrowing(own.mean, preference, stated, Scale.of(fullest), BORROWED_VALUES))
        else:
            by_task.append(candidate_warps(own.mean if len(own.mean) else fullest, preference, stated))
    choices = (0, -1) if any(len(warps) > 1 for warps in by_task) else (-1,)
    pairs = Pairs(model.metric, pooled.X, pooled.X)
    return [_warped(pooled, model, pairs, [warps[choice] for warps in by_task], infer_noise) for choice in choices]


def _each_task(maps: Sequence[Callable[[Array], Array]], task: Indices, values: Array) -> Array:
    mapped = np.empty(values.shape)
    for index, function in enumerate(maps):
        mapped[task == index] = function(values[task == index])
    return mapped


def _warped(pooled: Pooled, model: Model, pairs: Pairs, warps: Sequence[Warp], infer_noise: bool) -> Warped:
    y = _each_task([warp.forward for warp in warps], pooled.task, pooled.mean) - model.mean(pooled.X)
    slopes, known = _each_task([warp.slope for warp in warps], pooled.task, pooled.mean), np.empty(len(y))
    for task in range(len(warps)):
        rows = pooled.task == task
        known[rows] = np.minimum(pooled[rows].variances(slopes[rows], infer_noise), LARGEST_KNOWN_NOISE)
    # What a cheaper assay does not share with the real outcome may look like noise, even where there is none.
    takes_noise = (infer_noise | pooled.is_disputed | (pooled.task > 0)) & ~pooled.is_confirmed
    return Warped(Training(model, pairs, pooled.task, y, known, takes_noise), warps, slopes)


def _borrowing(values: Array, preference: Preference, stated: float, other: Scale, weight: float) -> list[Warp]:
    """A few values, often all taken where much was expected, understate how widely an outcome varies.

    So they borrow another's spread, scaled down if they are smaller numbers, as in another unit.
    """
    if not len(values):
        return [Warp(other.level, preference.sign * other.spread)]
    share = min(float(np.abs(values).max()) / other.size, 1.0) or 1.0
    borrowed = share * other.spread * math.sqrt(weight / (weight + len(values)))
    if is_constant(values):
        own = abs(float(values[0])) / 2 if abs(values[0]) > 10 * other.size else 0.0
        return [Warp(float(values[0]), preference.sign * max(borrowed, own))]
    factor = min(float(values.std() / borrowed), 1.0)
    return [replace(warp, stretch=warp.stretch * factor) for warp in candidate_warps(values, preference, stated)]
