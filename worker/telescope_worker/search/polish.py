"""Climbing a score along the smooth coordinates, inside the linear constraints."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

Score = Callable[[Array], Array]
ScoreWithGradient = Callable[[Array], tuple[Array, Array]]

POLISH_ITERATIONS = 20
DIFFERENCE = 1e-5


def polish(slopes: ScoreWithGradient, starts: Array, domain: Domain) -> Array:
    """Climb the sum of the rows' scores along the smooth coordinates. The result still needs snapping."""
    smooth, points = domain.smooth, starts.copy()

    def loss(flat: Array) -> tuple[float, Array]:
        points[:, smooth] = flat.reshape(len(starts), -1)
        values, gradient = slopes(points)
        return -float(values.sum()), -np.nan_to_num(gradient[:, smooth]).ravel()

    found = _descend(loss, True, starts[:, smooth].ravel(), _constraints(starts, domain))
    points[:, smooth] = found.reshape(len(starts), -1)
    return points if np.isfinite(points).all() else starts


def polish_within(score: Score, slacks: Sequence[Score], start: Array, domain: Domain) -> Array:
    """Like `polish`, for one row and keeping each slack at or above zero. At a penalty's kink a climb would stall."""
    smooth = domain.smooth

    def at(flat: Array) -> Array:
        point = start.copy()
        point[0, smooth] = flat
        return point

    def gradient_of(function: Score) -> Callable[[Array], Array]:
        slopes = differenced(function, domain)
        return lambda flat: np.nan_to_num(slopes(at(flat))[1][0, smooth])

    def kept(slack: Score) -> NonlinearConstraint:
        return NonlinearConstraint(lambda flat: slack(at(flat)), 0, np.inf, jac=gradient_of(slack))

    uphill, constraints = gradient_of(score), [*_constraints(start, domain), *map(kept, slacks)]
    found = _descend(lambda flat: -score(at(flat))[0], lambda flat: -uphill(flat), start[0, smooth], constraints)
    return at(found) if np.isfinite(found).all() else start


def _descend(loss: Callable, jac: Callable | bool, start: Array, constraints: Sequence[object]) -> Array:
    method, options = "SLSQP" if constraints else "L-BFGS-B", {"maxiter": POLISH_ITERATIONS, "ftol": 1e-9}
    found = minimize(loss, start, jac=jac, method=method, bounds=Bounds(0, 1), constraints=constraints, options=options)
    return found.x


def _constraints(starts: Array, domain: Domain) -> list[LinearConstraint]:
    """The linear constraints on all the rows' smooth coordinates. SLSQP wants the equalities apart."""
    if domain.linear is None:
        return []
    (matrix, low, high), smooth = domain.linear, domain.smooth
    held, movable = starts[:, ~smooth] @ matrix[:, ~smooth].T, matrix[:, smooth].any(axis=1)
    lows, highs, each_row = low - held, high - held, np.eye(len(starts))
    return [
        LinearConstraint(np.kron(each_row, matrix[rows][:, smooth]), lows[:, rows].ravel(), highs[:, rows].ravel())
        for rows in (movable & (low == high), movable & (low != high))
        if rows.any()
    ]


def differenced(score: Score, domain: Domain) -> ScoreWithGradient:
    directions = np.eye(len(domain.smooth))[domain.smooth]
    offsets = DIFFERENCE * np.vstack([np.zeros(len(domain.smooth)), directions, -directions])

    def slopes(points: Array) -> tuple[Array, Array]:
        values = score((points[:, None] + offsets).reshape(-1, points.shape[1])).reshape(len(points), -1)
        ahead, behind = np.split(values[:, 1:], 2, axis=1)
        return values[:, 0], (ahead - behind) / (2 * DIFFERENCE) @ directions

    return slopes
