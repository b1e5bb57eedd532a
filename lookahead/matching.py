"""Which local maximizers belong together. Subtracting those of different modes would give nonsense.

A matcher turns the levels into one or more multilevel estimates (each a row), among which fresh samples then choose.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from lookahead.domain import Array
from lookahead.levels import Level


def point(levels: list[Level]) -> Array:
    """Follow the mode that level 0 chose through every level."""
    return np.sum([level.term[:1] for level in levels], axis=0)


def forward(levels: list[Level]) -> Array:
    """From each mode of level 0 upwards, take the pair whose coarse maximizer is nearest the last fine one."""
    total = end = levels[0].fine
    for level in levels[1:]:
        nearest = cdist(end, level.coarse).argmin(axis=1)
        total, end = total + level.term[nearest], level.fine[nearest]
    return total


def backward(levels: list[Level]) -> Array:
    """From each mode of the finest level down, take the pair whose fine maximizer is nearest the last coarse one."""
    total, end = levels[-1].term, levels[-1].coarse
    for level in reversed(levels[:-1]):
        nearest = cdist(end, level.fine).argmin(axis=1)
        total, end = total + level.term[nearest], level.coarse[nearest]
    return total


MATCHERS: dict[str, Callable[[list[Level]], Array]] = {"point": point, "forward": forward, "backward": backward}
