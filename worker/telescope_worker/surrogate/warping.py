"""From pooled values to training data: one warp for each view."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from telescope_worker.space.axes import Array, Indices
from telescope_worker.surrogate.likelihood import Kernel, Training
from telescope_worker.surrogate.pooling import Pooled
from telescope_worker.surrogate.warp import Preference, Warp, candidate_warps, is_constant

LARGEST_KNOWN_NOISE = 1e6
BORROWED_VALUES = 4  # how many values another view's spread counts for, beside a view's own


@dataclass(frozen=True)
class Warped:
    """Training data, and the warps that made it."""

    data: Training
    warps: Sequence[Warp]  # 1 + V
    log_jacobian: float  # over the scouted points; it makes the likelihoods under different warps comparable


def warped_candidates(
    pooled: Pooled, kernel: Kernel, preference: Preference, reversed_views: Sequence[int], infer_noise: bool
) -> list[Warped]:
    """The data under the warps that are worth a fit. The last is linear in every view."""
    fullest = pooled.mean[pooled.view == np.bincount(pooled.view).argmax()]
    by_view = []
    for view in range(1 + kernel.views):
        own, liked = pooled[pooled.view == view], preference.reversed() if view in reversed_views else preference
        values, stated = own.mean if len(own.mean) else fullest, np.nan_to_num(own.stated)
        warps = candidate_warps(values, liked, kernel.config, 2 * math.sqrt(stated.mean()) if len(stated) else 0.0)
        by_view.append([_with_borrowed_spread(warp, values, fullest) for warp in warps])
    choices = (0, -1) if any(len(warps) > 1 for warps in by_view) else (-1,)
    return [_warped(pooled, kernel, [warps[choice] for warps in by_view], infer_noise) for choice in choices]


def each_view(maps: Sequence, view: Indices, values: Array) -> Array:
    """Send each value through the map of its view."""
    mapped = np.empty(len(values))
    for index, function in enumerate(maps):
        mapped[view == index] = function(values[view == index])
    return mapped


def _warped(pooled: Pooled, kernel: Kernel, warps: Sequence[Warp], infer_noise: bool) -> Warped:
    y = each_view([warp.forward for warp in warps], pooled.view, pooled.mean)
    slope, known = each_view([warp.slope for warp in warps], pooled.view, pooled.mean), np.empty(len(y))
    for view in range(len(warps)):
        rows = pooled.view == view
        known[rows] = np.minimum(pooled[rows].variances(slope[rows], infer_noise), LARGEST_KNOWN_NOISE)
    # What another view does not share with the real outcome may look like noise, even where there is none.
    takes_noise = (infer_noise | pooled.is_disputed | (pooled.view > 0)) & ~pooled.is_confirmed
    data = Training(kernel, pooled.X, pooled.view, y, known, takes_noise)
    return Warped(data, warps, float(np.log(slope[: kernel.config.scouted_points]).sum()))


def _with_borrowed_spread(warp: Warp, values: Array, fullest: Array) -> Warp:
    """A few values, often all taken where much was expected, understate how widely a view varies.

    So they borrow the spread of the fullest view, scaled down if they are smaller numbers, as in another unit.
    """
    if len(values) >= len(fullest) or is_constant(fullest):
        return warp
    share = min(float(np.abs(values).max() / np.abs(fullest).mean()), 1.0) or 1.0
    borrowed = share * fullest.std() * math.sqrt(BORROWED_VALUES / (BORROWED_VALUES + len(values)))
    if is_constant(values):
        return warp.rescaled(1 / (borrowed * float(warp.slope(values)[0])), 0.0)
    return warp.rescaled(min(float(values.std() / borrowed), 1.0), 0.0)
