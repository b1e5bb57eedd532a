"""The standard to beat: the best of what has been tried and can still be had in a domain."""

from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from worker.acquisition.criteria import Criteria
from worker.space.axes import Array, Mask
from worker.space.domain import Domain

NEARLY_VALID = 0.05  # in the unit cube: an observation this near the domain stands for its nearest valid point
LEADERS = 8


@dataclass(frozen=True)
class Incumbents:
    """The tried points as the posterior judges them, since the best noisy result is a lucky draw."""

    points: Array  # k x d
    utilities: Array  # k x J
    feasible: Mask

    @classmethod
    def within(cls, domain: Domain, criteria: Criteria) -> Self:
        """Observations far outside the domain set no standard for it."""
        observed = np.unique(np.vstack([each.X for each in criteria.objective_posteriors]), axis=0)
        snapped = domain.snap(observed)
        coarse = ~domain.space.smooth & (observed >= 0) & (observed <= 1)
        near = ((np.abs(snapped - observed) <= NEARLY_VALID) | coarse).all(axis=1)
        points = snapped[near] if near.any() else snapped
        mean, sd = criteria.predict(points)
        # A value that was measured exactly at its limit meets it, on whichever side rounding leaves the mean.
        return cls(points, criteria.utilities(mean), criteria.margins(mean, sd).min(axis=1, initial=np.inf) > -0.1)

    @property
    def on_front(self) -> Mask:
        """Which points are feasible, and not dominated by another that is."""
        front = self.feasible.copy()
        if front.any():
            front[self.feasible] = moocore.is_nondominated(self.utilities[self.feasible], maximise=True)
        return front

    @property
    def leaders(self) -> Array:
        """The points most worth searching around: the front, or with one objective the best few, best first."""
        if self.utilities.shape[1] > 1 and self.feasible.any():
            return self.points[self.on_front]
        return self.points[np.lexsort((-self.utilities[:, 0], ~self.feasible))[:LEADERS]]
