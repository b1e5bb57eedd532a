"""The standard to beat: the best of what has been tried and can still be had in a domain."""

from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.draws import even_scores
from telescope_worker.space.axes import Array, Indices, Mask
from telescope_worker.space.domain import Domain

NEARLY_VALID = 0.05  # in the unit cube: an observation this near the domain stands for its nearest valid point
LEADERS, STAND_INS, DRAWS = 8, 128, 32
AT_THE_LIMIT = 0.1  # in standard deviations: a result exactly at its limit meets it, wherever rounding leaves the mean


@dataclass(frozen=True)
class Incumbents:
    """The tried points as the belief judges them, since the best noisy result is a lucky draw.

    A run outside the domain, as at another `fixed` value, stands for the nearest point inside. That one is untried, so
    it counts only for what is known to be possible there: one standard deviation short of its mean. Only believed
    results of the real assay count. Until there is one, untried points stand in.
    """

    points: Array  # k x d
    utilities: Array  # k x J, in the user's units
    feasible: Mask
    acceptable: Mask  # it is feasible, and no worse than any `worst_acceptable`
    tried: Mask
    mean: Array  # O x k, on the latent scale
    sd: Array  # O x k; zero at a tried point unless there are limits

    @classmethod
    def within(cls, domain: Domain, appraisal: Appraisal) -> Self:
        space, goal, inputs = domain.space, appraisal.goal, appraisal.inputs
        deciding = [inputs[index] for index in appraisal.objective_inputs] or inputs
        worked = appraisal.belief.worked
        results = np.vstack([each.points for each in deciding] or [worked])
        stand_ins = [worked, domain.sample(STAND_INS, np.random.default_rng(0))] if not len(results) else []
        observed = np.unique(np.vstack([results, *stand_ins]), axis=0)
        points, rounded = appraisal.as_real(domain.snap(observed)), space.snap(observed)
        between_levels = ~space.smooth & (observed >= 0) & (observed <= 1)
        gaps = np.abs(points - np.where(between_levels, rounded, observed)).max(axis=1)
        tried = (gaps <= NEARLY_VALID) & (len(results) > 0)

        mean = np.array([each.process.mean(points) for each in inputs]).reshape(len(inputs), len(points))
        sd, doubtful = np.zeros(mean.shape), ~tried | bool(goal.limits)
        sd[:, doubtful] = appraisal.moments(points[doubtful])[1]
        utilities, feasible = goal.utilities(appraisal.values(appraisal.parameters(points), mean)), np.ones_like(tried)
        if doubtful.any():
            spread = sd[:, None] * np.where(tried, AT_THE_LIMIT, 1.0) * even_scores(len(inputs), DRAWS)[:, :, None]
            values = appraisal.values(appraisal.parameters(points), mean[:, None] + spread)
            low, high = np.quantile(goal.margins(values), [0.16, 0.84], axis=1)
            feasible = (np.where(tried, high, low) >= 0).all(axis=0)
            utilities = np.where(tried, utilities, np.quantile(goal.utilities(values), 0.16, axis=1))
        is_defined = np.isfinite(utilities).all(axis=0)
        lowest = np.where(is_defined, utilities, np.inf).min(axis=1, keepdims=True) if is_defined.any() else 0.0
        utilities, feasible = np.where(is_defined, utilities, lowest).T, feasible & is_defined
        acceptable = feasible & ~(utilities < goal.worst_acceptable).any(axis=1)
        return cls(points, utilities, feasible, acceptable, tried, mean, sd)

    @property
    def on_front(self) -> Mask:
        """Which points are feasible, and not dominated by another that is."""
        front = self.feasible.copy()
        if self.utilities.shape[1] == 1:
            return front & (np.arange(len(front)) == self._leading[0])
        if front.any():
            front[self.feasible] = moocore.is_nondominated(self.utilities[self.feasible], maximise=True)
        return front

    @property
    def proven(self) -> Array:
        """The points of the front that were tried and are acceptable. With one objective that is the best, or none."""
        return self.points[self.on_front & self.tried & self.acceptable]

    @property
    def leaders(self) -> Array:
        """The points most worth searching around: the front, or with one objective the best few, best first."""
        return self.points[self._leading]

    @property
    def _leading(self) -> Indices:
        if self.utilities.shape[1] > 1 and self.feasible.any():
            return np.flatnonzero(self.on_front)
        return np.lexsort((-self.utilities[:, 0], ~self.feasible))[:LEADERS]
