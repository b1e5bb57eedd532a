"""Maximizing gain for cost with an estimator that is made for sums.

A ratio does not telescope. But for a fixed price p, gain - p * cost does, and it has the ratio's maximizer when p is
the best ratio (Dinkelbach, 1967). A search finds p at level 0, and holds it through the corrections.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lookahead.ascent import Objective
from lookahead.costs import CostModel
from lookahead.domain import Array, Indices, Mask

SAME_SETTING = 1e-9  # as a share of the range


class Lineage(NamedTuple):
    """The order in which the P points of a tree would be run."""

    parents: Indices  # P: the point just before each; -1 for the first
    weights: Array  # P: the chance of each run, times its discount
    generations: list[Indices]  # the points that are run first, second, and so on


@dataclass
class Pricing:
    """The costs of one search, and their present price in units of gain. All of its trees share this."""

    costs: CostModel
    bounds: Array  # 2 x d
    smooth: Mask  # d
    tieable: Indices  # the smooth coordinates with a changeover that no linear constraint links to others
    price: float = 0.0
    offset: float = 0.0  # added to every value: the best would be zero, and tolerances are relative

    def reprice(self, gains: Array, costs: Array) -> None:
        """Take Dinkelbach's step: set the price to the best of these ratios."""
        best = (gains / costs).argmax()
        self.price, self.offset = float(gains[best] / costs[best]), float(gains[best])

    def weighted_costs(self, points: Array, lineage: Lineage) -> Array:
        """Return what each of R x P x d points adds to its tree's expected, discounted cost."""
        return lineage.weights * self.costs.between(self.costs.origins(points, lineage.parents), points)

    def cost_gradient(self, points: Array, lineage: Lineage) -> Array:
        """Return the R x P x d gradient of each tree's expected, discounted cost."""
        origins = self.costs.origins(points, lineage.parents)
        slopes = self.costs.slopes(origins, points, self.bounds, self.smooth)
        d_origins, gradient = (lineage.weights[:, None] * slope for slope in slopes)
        np.add.at(gradient.swapaxes(0, 1), lineage.parents[1:], d_origins[:, 1:].swapaxes(0, 1))
        return gradient

    def exact(self, batch: Array) -> Array:
        """Return q x d points in which a setting that differs from the run before by rounding alone is the same."""
        batch, before = batch.copy(), self.costs.previous
        for point in batch:
            if before is not None:
                np.copyto(point, before, where=np.abs(point - before) <= SAME_SETTING * np.ptp(self.bounds, axis=0))
            before = point
        return batch


class Ties:
    """Lets an ascent settle exactly on the kink of a changeover, where a setting does not move.

    Each costly setting keeps to the side of the run before that it starts on. One that starts level with that run, or
    is pushed across it, is tied to it and moves with it.
    """

    def __init__(self, pricing: Pricing, lineage: Lineage, start: Array) -> None:
        self._costs, self._columns, self._parents = pricing.costs, pricing.tieable, lineage.parents
        self._generations = lineage.generations[pricing.costs.previous is None :]
        gaps = (start - self._costs.origins(start, lineage.parents))[..., self._columns]
        level = np.abs(gaps) <= SAME_SETTING * np.ptp(pricing.bounds, axis=0)[self._columns]
        self._sides = np.sign(gaps) * ~level

    def apply(self, trial: Array, rows: Indices | slice = slice(None)) -> tuple[Array, Mask]:
        """Return the R x P x d points that a trial of these trees stands for, and which of their settings are tied."""
        points, settings, sides = trial.copy(), trial[..., self._columns], self._sides[rows]
        tied = np.zeros(settings.shape, bool)
        for generation in self._generations:
            parents, previous = self._parents[generation], self._costs.previous
            before = previous[self._columns] if previous is not None and parents[0] < 0 else settings[:, parents]
            tied[:, generation] = sides[:, generation] * (settings[:, generation] - before) <= 0
            settings[:, generation] = np.where(tied[:, generation], before, settings[:, generation])
        points[..., self._columns] = settings
        return points, tied

    def pull_back(self, gradient: Array, tied: Mask) -> Array:
        """Return the R x P x d gradient with each tied setting's part handed to the run before it."""
        gradient, own = gradient.copy(), gradient[..., self._columns]
        for generation in reversed(self._generations):
            handed = own[:, generation] * tied[:, generation]
            own[:, generation] -= handed
            if generation[0] > 0:
                np.add.at(own.swapaxes(0, 1), self._parents[generation], handed.swapaxes(0, 1))
        gradient[..., self._columns] = own
        return gradient

    def around(self, objective: Objective) -> Objective:
        """Return the objective as a function of trials."""

        def of_trial(trial: Array, rows: Indices) -> tuple[Array, Array]:
            points, tied = self.apply(trial, rows)
            values, gradient = objective(points, rows)
            return values, self.pull_back(gradient, tied)

        return of_trial
