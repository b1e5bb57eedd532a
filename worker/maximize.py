"""The best open point by any score: rank a pool, then polish a few of its best points."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

from lookahead.stepping import step_uphill
from worker.space.axes import Array
from worker.space.domain import OpenDomain

Score = Callable[[Array], Array]
ScoreWithGradient = Callable[[Array], tuple[Array, Array]]

SAMPLED, NEARBY = 512, 256
WHOLE_GRID = 4_096
STARTS, POLISH_ITERATIONS = 4, 25
DIFFERENCE = 1e-5
PENALTY = 1e3


def maximize(
    score: Score, domain: OpenDomain, centres: Array, rng: np.random.Generator, slopes: ScoreWithGradient | None = None
) -> Array:
    """One row, or none if no point is open. `centres` are promising points; `slopes` replaces finite differences."""
    is_small = domain.size <= WHOLE_GRID
    pool = domain.sample(WHOLE_GRID if is_small else SAMPLED, rng)
    if not is_small:
        pool = np.vstack([pool, centres, _around(centres, domain, rng)])
    pool = pool[domain.is_open(pool)]
    ranked = _ranked(score, pool if len(pool) else domain.open_points(rng))
    if is_small or not len(ranked):
        return ranked[:1]

    def polished(points: Array) -> Array:
        return domain.snap(polish(slopes or _differenced(score, domain), points, domain))

    starts = _apart(ranked)
    found = [starts]
    if domain.smooth.any():
        found.append(polished(starts))
    if not all(axis.count == np.inf for axis in domain.space.axes):
        found.append(_around(found[-1], domain, rng))  # rounding, or another category, may do better
    best_first = partial(_open_best_first, score, domain)
    best = step_uphill(best_first, _apart(best_first(np.vstack(found))), domain)
    if domain.smooth.any() and not domain.smooth.all():  # a step may have moved the smooth coordinates' optimum
        best = best_first(np.vstack([best, polished(best)]))[:1]
    return best


def maximize_within(
    score: Score, slacks: Sequence[Score], domain: OpenDomain, centres: Array, rng: np.random.Generator
) -> Array:
    """Like `maximize`, among the points where no slack is negative. If it finds none, one that falls least short."""

    def penalized(points: Array) -> Array:
        return score(points) + PENALTY * sum(np.minimum(slack(points), 0) for slack in slacks)

    found = maximize(penalized, domain, centres, rng)
    if not (slacks and len(found) and domain.smooth.any()):
        return found
    polished = domain.snap(_polish_within(score, slacks, found, domain))
    pool = np.vstack([found, polished, _around(polished, domain, rng)])  # rounding to a step may cross the edge
    return _open_best_first(penalized, domain, pool)[:1]


def polish(slopes: ScoreWithGradient, starts: Array, domain: OpenDomain) -> Array:
    """Climb the sum of the rows' scores along the smooth coordinates. The result still needs snapping."""
    smooth, points = domain.smooth, starts.copy()

    def loss(flat: Array) -> tuple[float, Array]:
        points[:, smooth] = flat.reshape(len(starts), -1)
        values, gradient = slopes(points)
        return -float(values.sum()), -np.nan_to_num(gradient[:, smooth]).ravel()

    constraints = _constraints(starts, domain)
    found = minimize(
        loss,
        starts[:, smooth].ravel(),
        jac=True,
        method="SLSQP" if constraints else "L-BFGS-B",
        bounds=Bounds(0, 1),
        constraints=constraints,
        options={"maxiter": POLISH_ITERATIONS, "ftol": 1e-9},
    )
    points[:, smooth] = found.x.reshape(len(starts), -1)
    return points if np.isfinite(points).all() else starts


def _polish_within(score: Score, slacks: Sequence[Score], start: Array, domain: OpenDomain) -> Array:
    """Like `polish`, for one row and keeping each slack at or above zero. At a penalty's kink a climb would stall."""
    smooth = domain.smooth

    def at(flat: Array) -> Array:
        point = start.copy()
        point[0, smooth] = flat
        return point

    def gradient(function: Score, flat: Array) -> Array:
        return np.nan_to_num(_differenced(function, domain)(at(flat))[1][0, smooth])

    def kept(slack: Score) -> NonlinearConstraint:
        return NonlinearConstraint(lambda flat: slack(at(flat)), 0, np.inf, jac=partial(gradient, slack))

    found = minimize(
        lambda flat: -score(at(flat))[0],
        start[0, smooth],
        jac=lambda flat: -gradient(score, flat),
        method="SLSQP",
        bounds=Bounds(0, 1),
        constraints=[*_constraints(start, domain), *map(kept, slacks)],
        options={"maxiter": POLISH_ITERATIONS, "ftol": 1e-9},
    )
    return at(found.x) if np.isfinite(found.x).all() else start


def _constraints(starts: Array, domain: OpenDomain) -> list[LinearConstraint]:
    """The linear constraints on all the rows' smooth coordinates. SLSQP wants the equalities apart."""
    if domain.linear is None:
        return []
    (matrix, low, high), smooth = domain.linear, domain.smooth
    held, movable = starts[:, ~smooth] @ matrix[:, ~smooth].T, matrix[:, smooth].any(axis=1)
    return [
        LinearConstraint(
            np.kron(np.eye(len(starts)), matrix[rows][:, smooth]),
            (low - held)[:, rows].ravel(),
            (high - held)[:, rows].ravel(),
        )
        for rows in (movable & (low == high), movable & (low != high))
        if rows.any()
    ]


def _differenced(score: Score, domain: OpenDomain) -> ScoreWithGradient:
    directions = np.eye(len(domain.smooth))[domain.smooth]
    offsets = DIFFERENCE * np.vstack([np.zeros(len(domain.smooth)), directions, -directions])

    def slopes(points: Array) -> tuple[Array, Array]:
        values = score((points[:, None] + offsets).reshape(-1, points.shape[1])).reshape(len(points), -1)
        ahead, behind = np.split(values[:, 1:], 2, axis=1)
        return values[:, 0], (ahead - behind) / (2 * DIFFERENCE) @ directions

    return slopes


def _around(centres: Array, domain: OpenDomain, rng: np.random.Generator) -> Array:
    repeated = centres[rng.integers(len(centres), size=NEARBY)]
    return domain.near(repeated, 10 ** rng.uniform(-3, -0.7, (NEARBY, 1)), rng)


def _ranked(score: Score, points: Array) -> Array:
    return points[np.argsort(-score(points), kind="stable")] if len(points) else points


def _open_best_first(score: Score, domain: OpenDomain, points: Array) -> Array:
    return _ranked(score, points[domain.is_open(points)])


def _apart(ranked: Array) -> Array:
    """The best few points that are not next to a better one."""
    starts: list[Array] = []
    while len(ranked) and len(starts) < STARTS:
        starts.append(ranked[0])
        ranked = ranked[np.abs(ranked - ranked[0]).max(axis=1) > 0.1]
    return np.array(starts)
