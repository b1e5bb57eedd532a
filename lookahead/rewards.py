"""What counts as a gain. A reward reads the first J of O posteriors as objectives, and the rest as constraints.

An objective's *utility* is its value, or with a target, minus its distance from the target.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri

from lookahead.boxes import nondominated_boxes
from lookahead.domain import Array, Indices
from lookahead.kernels.gain import BoxDecomposition, add_box_gains, scratch_for

GAIN_CHUNK = 1024


@dataclass(frozen=True)
class Improvement:
    """The rise of one objective above `best_f`, where every constraint is at or above its limit.

    With a target the objective is -|f - target|, and `best_f` is on that scale. `noisy` counts the rise of the
    posterior mean at the measured point, because a noisy outcome above the incumbent may be mere luck.
    """

    best_f: float
    limits: Sequence[float] = ()
    target: float | None = None
    noisy: bool = False

    def after(self, outcomes: Array) -> Self:
        """Return the reward once these k x O outcomes are in."""
        reached = _feasible_utilities(outcomes, [self.target], self.limits)
        return replace(self, best_f=float(reached.max(initial=self.best_f)))

    def boxes(self) -> BoxDecomposition:
        """Return the region that would be an improvement: one box, from `best_f` upwards."""
        return _pack(np.array([[self.best_f]], float), np.array([[np.inf]]), [self.target], self.limits, self.noisy)


@dataclass(frozen=True)
class Hypervolume:
    """The growth of the volume that lies above `reference` and under the front; otherwise like `Improvement`."""

    front: Array  # k x J utilities, possibly none
    reference: Array  # J
    limits: Sequence[float] = ()
    targets: Sequence[float | None] | None = None
    noisy: bool = False
    ceilings: Array | float = np.inf  # J: the highest utilities that are possible

    @property
    def _targets(self) -> Sequence[float | None]:
        return [None] * len(self.reference) if self.targets is None else self.targets

    def after(self, outcomes: Array) -> Self:
        """Return the reward once these k x O outcomes are in."""
        front = np.reshape(self.front, (-1, len(self.reference)))
        return replace(self, front=np.concatenate([front, _feasible_utilities(outcomes, self._targets, self.limits)]))

    def boxes(self) -> BoxDecomposition:
        """Return the region that would be an improvement: above the reference, and not dominated by the front."""
        reference = np.array(self.reference, float)
        front = np.array(self.front, float).reshape(-1, len(reference))
        lower, upper = nondominated_boxes(front, reference)
        if (is_possible := (lower < self.ceilings).all(axis=1)).any():
            lower, upper = lower[is_possible], np.minimum(upper, self.ceilings)[is_possible]
        return _pack(lower, upper, self._targets, self.limits, self.noisy)

    def leads(self, utilities: Array, uniform: Array) -> Array:
        """Return draws whose mean is the hypervolume that J x ... x k utilities add, from J x ... x 1 uniform numbers.

        Those pick a direction. A hypervolume is proportional to the mean, over directions, of the J-th power of the
        farthest reach of any point along one (Golovin and Zhang, 2020). So gains combine as they do with one objective.
        """
        count, direction = len(self.reference), np.abs(ndtri(uniform / 2))
        direction = np.moveaxis(direction / np.linalg.norm(direction, axis=0), 0, -1)

        def reach(points: Array) -> Array:
            return ((points - self.reference).clip(min=0) / direction).min(axis=-1) ** count

        front = reach(np.reshape(self.front, (-1, count))).max(axis=-1, keepdims=True, initial=0.0)
        orthant = math.pi ** (count / 2) / (2**count * math.gamma(count / 2 + 1))
        return orthant * (reach(np.moveaxis(utilities, 0, -1)) - front).clip(min=0)


Reward = Improvement | Hypervolume


def expected_gain(reward: Reward, mean: Array, std: Array) -> Array:
    """Return the expected (hypervolume) improvement of each of k points by itself, times its chance of feasibility.

    Args:
        mean: k x O posterior means.
        std: k x O posterior standard deviations, all positive.
    """
    boxes, gains = reward.boxes(), np.zeros(len(mean))
    scratch = scratch_for(boxes, 1)
    for start in range(0, len(mean), GAIN_CHUNK):
        rows = slice(start, start + GAIN_CHUNK)
        means, stds = (np.array(part[rows].T, float, order="C") for part in (mean, std))
        add_box_gains(boxes, means, stds, 0, scratch, 1.0, gains[rows])
    return gains


def keep_boxes(boxes: BoxDecomposition, rows: Indices) -> BoxDecomposition:
    """Return some of the boxes, without the edges that only the others used."""
    lower, upper = (np.take_along_axis(boxes.edges.T, side[rows], axis=0) for side in (boxes.lower, boxes.upper))
    return _pack(lower, upper, boxes.targets.tolist(), boxes.limits.tolist(), boxes.noisy)


def _feasible_utilities(outcomes: Array, targets: Sequence[float | None], limits: Sequence[float]) -> Array:
    """Return the J utilities of those of the k x O outcomes that meet every limit."""
    centres = np.array(targets, float)
    objectives = outcomes[(outcomes[:, len(centres) :] >= np.array(limits)).all(axis=1), : len(centres)]
    return np.where(np.isnan(centres), objectives, -np.abs(objectives - centres))


def _pack(
    lower: Array, upper: Array, targets: Sequence[float | None], limits: Sequence[float], noisy: bool
) -> BoxDecomposition:
    """Index B x J corners by their distinct edges, so that the kernel integrates once for each edge, not each box."""
    distinct = [np.unique([*low, *high, np.inf]) for low, high in zip(lower.T, upper.T, strict=True)]
    edges = np.full((len(distinct), max(map(len, distinct))), np.inf)
    lower_index, upper_index = np.zeros(lower.shape, np.int64), np.zeros(lower.shape, np.int64)
    for j, own in enumerate(distinct):
        edges[j, : len(own)] = own
        lower_index[:, j], upper_index[:, j] = own.searchsorted(lower[:, j]), own.searchsorted(upper[:, j])
    simple = list(targets) == [None] and not len(limits)
    return BoxDecomposition(
        edges, lower_index, upper_index, np.array(targets, float), np.array(limits, float), bool(noisy), simple
    )
