"""Climbing where no gradient leads: one coarse coordinate at a time.

A random point nearby differs in many coordinates at once, so among several coarse ones it is seldom an improvement.
"""

from collections.abc import Callable

import numpy as np

from lookahead.ascent import Deadline
from lookahead.domain import Array, Domain

MOST_STEPS, FOLLOWED = 20, 3


def step_uphill(
    best_first: Callable[[Array], Array], starts: Array, domain: Domain, deadline: Deadline | None = None
) -> Array:
    """Return the best point that a beam search over neighbours reaches, as 1 x d.

    `best_first` keeps the open ones of k x d points and orders them. The starts are in that order already.
    """
    points = starts
    for _ in range(MOST_STEPS):
        best, neighbours = points[0], domain.neighbours(points)
        if not len(neighbours) or (deadline and deadline.passed()):
            break
        points = best_first(np.concatenate([points, neighbours]))[:FOLLOWED]
        if np.array_equal(points[0], best):
            break
    return points[:1]
