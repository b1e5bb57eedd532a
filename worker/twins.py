"""Telling noise from fine ripples, which scattered results cannot do: two points so close that only noise parts them.

A twin serves better than an exact replicate. Where there is no noise, it still measures a slope.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from lookahead.process import Process
from worker import tuning
from worker.space.axes import Array
from worker.space.domain import OpenDomain

TRIES = 32


def twins_of(point: Array, domain: OpenDomain, rng: np.random.Generator) -> Array:
    """Open points a hair from an observed one. There are none where every parameter moves in steps."""
    spread = tuning.TWINS_WITHIN / 2 / math.sqrt(max(domain.smooth.sum(), 1))
    points = domain.near(np.tile(point, (TRIES, 1)), np.full((TRIES, 1), spread), rng)
    close = domain.observed.distance(points) < tuning.TWINS_WITHIN
    return points[close & domain.is_open(points) & ~domain.observed.hold(points)][: tuning.SHORTLIST]


def twins_disagree(process: Process) -> bool | None:
    """Whether they differ as the fitted noise would have them do. None if there are no twins."""
    pairs = KDTree(process.X).query_pairs(tuning.TWINS_WITHIN, output_type="ndarray")
    if not len(pairs):
        return None
    return bool(np.median(np.abs(np.diff(process.y[pairs]))) > tuning.TWINS_AGREE * math.sqrt(2 * process.noise))
