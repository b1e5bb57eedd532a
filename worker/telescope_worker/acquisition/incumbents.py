"""The standard to beat: the best of what has been tried and can still be had in a domain."""

from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from telescope_worker.acquisition.criteria import Criteria
from telescope_worker.space.axes import Array, Indices, Mask
from telescope_worker.space.domain import Domain

NEARLY_VALID = 0.05  # in the unit cube: an observation this near the domain stands for its nearest valid point
LEADERS = 8


@dataclass(frozen=True)
class Incumbents:
    """The tried points as the posterior judges them, since the best noisy result is a lucky draw.

    A run outside the domain, as at another `fixed` value, stands for the nearest point inside. That one is untried, so
    it counts only for what is known to be possible there: its mean less one standard deviation. Only believed
    results of the real assay count. Until there is one, the points of other views stand in, untried.
    """

    points: Array  # k x d
    utilities: Array  # k x J
    feasible: Mask
    tried: Mask

    @classmethod
    def within(cls, domain: Domain, criteria: Criteria) -> Self:
        space, results = domain.space, np.vstack([model.points for model in criteria.models])
        observed = np.unique(results if len(results) else criteria.objective_posteriors[0].X, axis=0)
        points, rounded = domain.snap(observed), space.snap(observed)
        between_levels = ~space.smooth & (observed >= 0) & (observed <= 1)
        gaps = np.abs(points - np.where(between_levels, rounded, observed)).max(axis=1)
        tried = (gaps <= NEARLY_VALID) & (len(results) > 0)
        utilities = criteria.expected_utilities(points)
        utilities[~tried] -= np.column_stack(
            [each.predict(points[~tried])[1] for each in criteria.objective_posteriors]
        )
        # A value that was measured exactly at its limit meets it, on whichever side rounding leaves the mean.
        feasible = criteria.margins(points).min(axis=1, initial=np.inf) > np.where(tried, -0.1, 1.0)
        return cls(points, utilities, feasible, tried)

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
        return self.points[self._leading]

    @property
    def tried_best(self) -> Array:
        """The front, or with one objective the best point, as far as it has been tried."""
        best = self._leading[: None if self.utilities.shape[1] > 1 else 1]
        return self.points[best[self.tried[best]]]

    @property
    def _leading(self) -> Indices:
        if self.utilities.shape[1] > 1 and self.feasible.any():
            return np.flatnonzero(self.on_front)
        return np.lexsort((-self.utilities[:, 0], ~self.feasible))[:LEADERS]
