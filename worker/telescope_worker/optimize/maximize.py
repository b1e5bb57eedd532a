"""The best open point by any score: rank a pool, then polish a few of its best points."""

from functools import partial

import numpy as np

from lookahead.stepping import step_uphill
from telescope_worker.optimize.polish import Score, ScoreWithGradient, differenced, polish
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

SAMPLED, NEARBY = 512, 256
WHOLE_GRID = 4_096
STARTS = 4


def maximize(
    score: Score, domain: Domain, centres: Array, rng: np.random.Generator, slopes: ScoreWithGradient | None = None
) -> Array:
    """One row, or none if no point is open. `centres` are promising points; `slopes` replaces finite differences."""
    domain = domain.screened(score, rng)
    ranked = _ranked(score, first_pool(domain, centres, rng))
    if domain.size <= WHOLE_GRID or not len(ranked):
        return ranked[:1]

    def polished(points: Array) -> Array:
        return domain.snap(polish(slopes or differenced(score, domain), points, domain))

    starts = apart(ranked, STARTS)
    found = [starts]
    if domain.smooth.any():
        found.append(polished(starts))
    if not (domain.smooth.all() and all(axis.count == np.inf for axis in domain.space.axes)):
        found.append(around(found[-1], domain, rng))  # rounding, or another category, may do better
    best_first = partial(_open_best_first, score, domain)
    best = step_uphill(best_first, apart(best_first(np.vstack(found)), STARTS), domain)
    if domain.smooth.any() and not domain.smooth.all():  # a step may have moved the smooth coordinates' optimum
        best = best_first(np.vstack([best, polished(best)]))[:1]
    return best


def first_pool(domain: Domain, centres: Array, rng: np.random.Generator) -> Array:
    """Open points: all of a small grid, or else some from all over the space and some around the centres."""
    if domain.size <= WHOLE_GRID:
        pool = domain.sample(WHOLE_GRID, rng)
    else:
        pool = np.vstack([domain.sample(SAMPLED, rng), domain.snap(centres), around(centres, domain, rng)])
    pool = pool[domain.is_open(pool)]
    return pool if len(pool) else domain.open_points(rng)


def around(centres: Array, domain: Domain, rng: np.random.Generator) -> Array:
    repeated = centres[rng.integers(len(centres), size=NEARBY)]
    return domain.near(repeated, 10 ** rng.uniform(-3, -0.7, (NEARBY, 1)), rng)


def apart(ranked: Array, count: int) -> Array:
    """The best few points that are not next to a better one."""
    starts: list[Array] = []
    while len(ranked) and len(starts) < count:
        starts.append(ranked[0])
        ranked = ranked[np.abs(ranked - ranked[0]).max(axis=1) > 0.1]
    return np.array(starts)


def _ranked(score: Score, points: Array) -> Array:
    return points[np.argsort(-score(points), kind="stable")] if len(points) else points


def _open_best_first(score: Score, domain: Domain, points: Array) -> Array:
    return _ranked(score, points[domain.is_open(points)])
