"""Telling noise from fine ripples, which scattered results cannot do: two points so close that only noise parts them.

Where the space allows, a twin lies a hair from its partner: if there is no noise, it still measures a slope.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from app.domain.definition import Point
from app.domain.jobs import Snapshot
from worker import tuning
from worker.memory import Memory
from worker.space.axes import Array, Indices
from worker.space.domain import OpenDomain
from worker.space.space import space_of
from worker.surrogate.outcome import OutcomeModel

TRIES = 32
READ_DIGITS = 6  # a result with more was computed, not read off an instrument


def twins_of(point: Array, domain: OpenDomain, rng: np.random.Generator) -> Array:
    """Open points a hair from an observed one; failing those, as where every parameter has a step, the point itself."""
    spread = tuning.TWINS_WITHIN / 2 / math.sqrt(max(domain.smooth.sum(), 1))
    points = domain.near(np.tile(point, (TRIES, 1)), np.full((TRIES, 1), spread), rng)
    close = domain.observed.distance(points) < tuning.TWINS_WITHIN
    points = points[close & domain.is_open(points) & ~domain.observed.hold(points)][: tuning.SHORTLIST]
    return points if len(points) else point[None][domain.with_repeats().is_open(point[None])]


class Twins:
    """The pairs among the sole objective's results: those asked for, and any others that lie as close."""

    def __init__(self, snapshot: Snapshot, memory: Memory, model: OutcomeModel) -> None:
        space, objective = space_of(snapshot.definition), snapshot.definition.objectives[0].name
        runs = [each for each in snapshot.measurements if each.status == "ok"]
        points = space.encode([each.parameters for each in runs])
        values = np.array([each.values.get(objective, np.nan) for each in runs])
        settled = [twin for twin in memory.twins if twin not in snapshot.pending]
        answered = _pairs_around(space.encode(settled), points, tuning.TWINS_MAY_STRAY)
        close = _pairs_around(points, points, tuning.TWINS_WITHIN)
        pairs = np.unique(np.sort(np.vstack([answered, close]), axis=1), axis=0)
        self.disagree = _disagree(values[pairs], model)
        self._memory = memory
        self._awaited = len(settled) < len(memory.twins) or bool(np.isnan(values[answered]).any())

    @property
    def need_another(self) -> bool:
        """One that was abandoned, failed or tied tells nothing. A lab that can run none is not asked for ever."""
        return len(self._memory.twins) < tuning.MOST_TWINS and not self._awaited and self.disagree is None

    def remember(self, twin: Point) -> None:
        self._memory.twins.append(twin)
        self._awaited = True


def _disagree(pairs: Array, model: OutcomeModel) -> bool | None:
    """Whether the paired values differ as the fitted noise would have them do. None if no pair can tell."""
    telling = [pair for pair in pairs if not (np.isnan(pair).any() or _is_rounded_tie(*pair))]
    if not telling:
        return None
    difference = np.median(np.abs(np.diff(model.warp.forward(np.array(telling)))))
    return bool(difference > tuning.TWINS_AGREE * math.sqrt(2 * model.posterior.noise))


def _pairs_around(centres: Array, points: Array, radius: float) -> Indices:
    """The two points nearest each centre, where both lie within the radius."""
    distances, nearest = KDTree(points).query(centres, k=2, distance_upper_bound=radius)
    return nearest[np.isfinite(distances[:, 1])]


def _is_rounded_tie(first: float, second: float) -> bool:
    """Equal readings may hide noise in the digits that were not reported."""
    return first == second == float(f"{first:.{READ_DIGITS}g}")
