"""What counts as a gain. A reward reads the first processes as objectives, and the rest as constraints."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import torch
from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning

from lookahead.domain import Array, Indices
from lookahead.kernels.gain import Cells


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
        """The reward once these k x O outcomes are in."""
        reached = _feasible_utilities(outcomes, [self.target], self.limits)
        return replace(self, best_f=float(reached.max(initial=self.best_f)))

    def cells(self) -> Cells:
        return _pack(np.array([[self.best_f]], float), np.array([[np.inf]]), [self.target], self.limits, self.noisy)


@dataclass(frozen=True)
class Hypervolume:
    """The growth of the volume that lies above `reference` and under the front; otherwise like `Improvement`."""

    front: Array  # k x J utilities, possibly none
    reference: Array  # J
    limits: Sequence[float] = ()
    targets: Sequence[float | None] | None = None
    noisy: bool = False

    @property
    def _targets(self) -> Sequence[float | None]:
        return [None] * len(self.reference) if self.targets is None else self.targets

    def after(self, outcomes: Array) -> Self:
        front = np.reshape(self.front, (-1, len(self.reference)))
        return replace(self, front=np.concatenate([front, _feasible_utilities(outcomes, self._targets, self.limits)]))

    def cells(self) -> Cells:
        reference = np.array(self.reference, float)
        front = np.array(self.front, float).reshape(-1, len(reference))
        lower, upper = reference[None], np.full((1, len(reference)), np.inf)
        if (front > reference).all(axis=1).any():
            partition = FastNondominatedPartitioning(torch.from_numpy(reference), torch.from_numpy(front))
            lower, upper = partition.get_hypercell_bounds().numpy()
        return _pack(lower, upper, self._targets, self.limits, self.noisy)


Reward = Improvement | Hypervolume


def _feasible_utilities(outcomes: Array, targets: Sequence[float | None], limits: Sequence[float]) -> Array:
    centres = np.array(targets, float)
    objectives = outcomes[(outcomes[:, len(centres) :] >= np.array(limits)).all(axis=1), : len(centres)]
    return np.where(np.isnan(centres), objectives, -np.abs(objectives - centres))


def _pack(lower: Array, upper: Array, targets: Sequence[float | None], limits: Sequence[float], noisy: bool) -> Cells:
    """Boxes share their edges, so the kernel integrates once for each edge and looks the boxes up."""
    distinct = [np.unique([*low, *high, np.inf]) for low, high in zip(lower.T, upper.T, strict=True)]
    edges = np.full((len(distinct), max(map(len, distinct))), np.inf)
    lower_index, upper_index = np.zeros(lower.shape, np.int64), np.zeros(lower.shape, np.int64)
    for j, own in enumerate(distinct):
        edges[j, : len(own)] = own
        lower_index[:, j], upper_index[:, j] = own.searchsorted(lower[:, j]), own.searchsorted(upper[:, j])
    simple = list(targets) == [None] and not len(limits)
    return Cells(
        edges, lower_index, upper_index, np.array(targets, float), np.array(limits, float), bool(noisy), simple
    )


def keep_boxes(cells: Cells, rows: Indices) -> Cells:
    """Some of the boxes, without the edges that only the others used."""
    lower, upper = (np.take_along_axis(cells.edges.T, side[rows], axis=0) for side in (cells.lower, cells.upper))
    return _pack(lower, upper, cells.targets.tolist(), cells.limits.tolist(), cells.noisy)
