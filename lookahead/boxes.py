"""The region that a Pareto front does not dominate, cut into disjoint boxes. All J objectives are maximized.

Beyond two objectives this is the method of Lacour, Klamroth and Fonseca (2017), applied twice as Watanabe (2025)
describes: the corners of the dominated region are themselves a front, which dominates the rest from the other side.
"""

import moocore
import numpy as np

from lookahead.domain import Array


def nondominated_boxes(points: Array, reference: Array) -> tuple[Array, Array]:
    """Return the B x J lower and upper corners of the boxes above `reference` that none of k x J points dominates."""
    points = points[(points > reference).all(axis=1)]
    infinity = np.full(len(reference), np.inf)
    if not len(points):
        return reference[None], infinity[None]
    if len(reference) == 1:
        return points.max(axis=0, keepdims=True), infinity[None]
    points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
    front = points[moocore.is_nondominated(points, maximise=True)]
    if len(reference) == 2:
        return _staircase(front, reference)
    corners = -_local_upper_bounds(-front, -reference, -infinity)[0]
    upper, defining = _local_upper_bounds(corners, infinity, reference)
    lower = np.column_stack([defining[:, : max(j, 1), j].max(axis=1) for j in range(len(reference))])
    lower[:, 0], upper[:, 0] = upper[:, 0], np.inf
    has_volume = (upper > lower).all(axis=1)
    return lower[has_volume], upper[has_volume]


def _staircase(front: Array, reference: Array) -> tuple[Array, Array]:
    """Return the k + 1 upright strips that stand on a k x 2 front."""
    first, second = front[front[:, 0].argsort()].T
    lower = np.column_stack([np.r_[reference[0], first], np.r_[second, reference[1]]])
    return lower, np.column_stack([np.r_[first, np.inf], np.full(len(lower), np.inf)])


def _local_upper_bounds(front: Array, worst: Array, best: Array) -> tuple[Array, Array]:
    """Return the U x J outer corners of the region between `best` and `worst` that a minimized front leaves free.

    The second array is U x J x J: for each corner and objective, the point of the front that sets that coordinate.
    """
    objectives = len(worst)
    own = np.eye(objectives, dtype=bool)
    bounds, defining = worst[None], np.where(own, worst, best)[None]
    for point in front:
        cut = (bounds > point).all(axis=1)
        new_bounds, new_defining = [bounds[~cut]], [defining[~cut]]
        for j in range(objectives):
            kept = cut & (point[j] >= defining[:, ~own[j], j].max(axis=1))
            new_bounds.append(np.where(own[j], point, bounds[kept]))
            new_defining.append(np.where(own[j, :, None], point, defining[kept]))
        bounds, defining = np.concatenate(new_bounds), np.concatenate(new_defining)
    return bounds, defining
