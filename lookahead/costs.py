"""What runs cost: each has a price of its own, and a changeover from the run before it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lookahead.domain import Array, Indices, Mask

DIFFERENCE_STEP = 1e-7  # as a share of the range


@dataclass(frozen=True)
class Changeover:
    """One setting that is costly to change. Going from a to b costs min(|position(a) - position(b)|, cap).

    A number's position is its value times the cost of one unit. Labels lie at least `cap` apart, so that every switch
    costs the same.
    """

    columns: Indices  # the c coordinates that encode the setting
    position: Callable[[Array], Array]  # from k x c coordinates to k positions, in units of cost
    cap: float = math.inf


@dataclass(frozen=True)
class CostModel:
    """The costs of a search. Points have any leading shape, and d coordinates."""

    run: Callable[[Array], Array]  # from k x d points to their k positive prices
    run_columns: Indices  # the coordinates that `run` reads
    changeovers: Sequence[Changeover] = ()
    previous: Array | None = None  # d: the run before the first, which otherwise has no changeover
    budget: float = math.inf  # what is left to spend

    def between(self, origins: Array, points: Array) -> Array:
        """Return the cost of each point after its origin. The two broadcast together."""
        cost = _flat_call(self.run, points) + np.zeros(origins.shape[:-1])
        for each in self.changeovers:
            start, end = (_flat_call(each.position, side[..., each.columns]) for side in (origins, points))
            cost += np.minimum(np.abs(end - start), each.cap)
        return cost

    def along(self, batches: Array) -> Array:
        """Return the ... x q costs of ... x q x d points that are run in this order, after `previous`."""
        return self.between(self.origins(batches, np.arange(batches.shape[-2]) - 1), batches)

    def origins(self, points: Array, parents: Indices) -> Array:
        """Return the run before each of ... x P x d points, given its index. Only the first has none, and has -1."""
        origins = points[..., parents, :]
        origins[..., 0, :] = points[..., 0, :] if self.previous is None else self.previous
        return origins

    def slopes(self, origins: Array, points: Array, bounds: Array, smooth: Mask) -> tuple[Array, Array]:
        """Return the gradients of `between` in the origins and in the points, along the `smooth` coordinates.

        They are forward differences, since a price may be any function. Where a setting stays, its slope is zero.
        """
        d_origins, d_points = np.zeros(points.shape), np.zeros(points.shape)
        for column in self.run_columns[smooth[self.run_columns]]:
            d_points[..., column] = _difference(self.run, points, column, bounds[:, column])[1]
        for each in self.changeovers:
            if smooth[column := each.columns[0]]:
                start, d_start = _difference(each.position, origins[..., each.columns], 0, bounds[:, column])
                end, d_end = _difference(each.position, points[..., each.columns], 0, bounds[:, column])
                direction = np.sign(end - start) * (np.abs(end - start) < each.cap)
                d_origins[..., column] -= direction * d_start
                d_points[..., column] += direction * d_end
        return d_origins, d_points

    def held(self, origins: Array, points: Array, smooth: Mask, rng: np.random.Generator) -> Array:
        """Return k x d points with costly settings taken back to their origins', which may leave them invalid.

        Half of the points keep every such setting. The others keep each by chance, or else make part of the move.
        """
        points, keeps_all = points.copy(), rng.random(len(points)) < 0.5
        for each in self.changeovers:
            made = rng.random(len(points)) ** 2 if smooth[each.columns[0]] else np.ones(len(points))
            made[keeps_all | (rng.random(len(points)) < 1 - 1 / len(self.changeovers))] = 0
            start = origins[..., each.columns]
            points[:, each.columns] = start + made[:, None] * (points[:, each.columns] - start)
        return points


def _flat_call(function: Callable[[Array], Array], points: Array) -> Array:
    return function(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])


def _difference(function: Callable[[Array], Array], points: Array, column: int, bounds: Array) -> tuple[Array, Array]:
    """Return a function's values and its slopes in one column, by a step towards the middle of the bounds."""
    low, high = bounds
    pairs = np.stack([points, points])
    pairs[1, ..., column] += np.where(points[..., column] > (low + high) / 2, -1, 1) * DIFFERENCE_STEP * (high - low)
    values, moved = _flat_call(function, pairs)
    step = pairs[1, ..., column] - points[..., column]
    return values, np.divide(moved - values, step, out=np.zeros(step.shape), where=step != 0)
