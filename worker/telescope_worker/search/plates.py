"""Large batches: greedy selection from one pool, whose variances each choice lowers by one rank.

Believing a point's mean leaves every mean as it is, and lowers every variance by the square of one new Cholesky row.
A choice therefore costs O(P (n + m)) for P points and m earlier choices, far less than a search of its own.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from lookahead.kernels.posterior import VARIANCE_FLOOR
from lookahead.posterior import EXACT
from telescope_worker.goal.gain import Gain
from telescope_worker.search.survey import WHOLE_GRID, Survey
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.visits import SAME_AS_PENDING, without

POOLED, KEPT = 1_024, 512
POOLS, FEWEST_PER_POOL = 6, 4  # a batch is drawn from so many pools in turn, unless one holds the whole domain
RENEWED_AT_ONCE = 128
ROWS_AT_ONCE = 16  # of the covariance: those of the points that are likeliest to be chosen next

# The price of a run at each of k points after the given one, or after the campaign's last if that is None.
Price = Callable[[Array, Array | None], Array]


class Selection(NamedTuple):
    points: Array
    worth: float  # the sum of what each point was expected to gain when it was chosen


def select(
    gain: Gain, domain: Domain, count: int, rng: np.random.Generator, price: Price | None = None, pools: int = POOLS
) -> Selection:
    """Return up to `count` open and distinct points, in the order of their choice. With a `price`, by gain for cost."""
    leaders = gain.incumbents.leaders
    chosen, worth, survivors = leaders[:0], 0.0, leaders[:0]
    while len(chosen) < count:
        before, rest, wanted = chosen[-1] if len(chosen) else None, without(domain, chosen), count - len(chosen)
        if domain.size <= WHOLE_GRID:
            points = rest.sample(WHOLE_GRID, rng)
            points = points[rest.is_open(points)]
        else:
            survey = Survey(for_cost(gain, price, before), rest, leaders, rng)
            survey.add(survivors)
            points = survey.narrowed().points[:POOLED]
            wanted = min(wanted, max(FEWEST_PER_POOL, math.ceil(count / pools)))
        if not len(points):
            break
        picked, scores = _pick(gain, points, wanted, price, before)
        chosen, worth = np.vstack([chosen, picked.points]), worth + picked.worth
        survivors, gain = points[np.argsort(-scores)[:KEPT]], gain.after(picked.points) if len(chosen) < count else gain
    return Selection(chosen, worth)


def for_cost(gain: Gain, price: Price | None, before: Array | None = None) -> Callable[[Array], Array]:
    """Return the logarithm of the gain for cost, as a function of k x d points."""
    return gain if price is None else lambda points: gain(points) - np.log(price(points, before))


def _pick(gain: Gain, points: Array, count: int, price: Price | None, before: Array | None) -> tuple[Selection, Array]:
    """Return the choice from P x d points, and their scores at its end."""
    space, parameters, real = gain.appraisal.space, gain.appraisal.parameters(points), gain.appraisal.as_real(points)
    joints = [each.at(real) for each in gain.believed]
    mean = np.reshape([each.mean for each in joints], (len(joints), len(points)))
    variance = np.reshape([each.variance for each in joints], mean.shape)
    priors = np.array([each.prior_variance for each in gain.believed])[:, None]
    if not gain.is_believer:
        sd = gain.moments(points, gain.processes)[1] if len(gain.pending) else np.sqrt(variance)
        alone, gaps = gain.log_value(parameters, mean, sd), cdist(real, gain.pending).min(axis=1, initial=np.inf)
    factor, covariances = np.zeros((len(joints), count, len(points))), dict[int, Array]()
    rows, worth, is_open = list[int](), 0.0, np.ones(len(points), dtype=bool)
    scores = np.full(len(points), np.inf)
    radius = np.where(space.continuous, 2 * SAME_AS_PENDING, 1e-12)
    while len(rows) < count and is_open.any():
        left = np.maximum(variance, VARIANCE_FLOOR * priors)
        log_prices = np.log(price(points, before)) if price else 0.0
        if not gain.is_believer:
            scores = np.fmax(alone + gain.log_share_left(left / sd**2, gaps), -1e300)
        scores, is_stale = np.where(is_open, scores, -np.inf), is_open & gain.is_believer
        # A choice all but always lowers the other scores, so they are renewed only until the best is fresh.
        while is_stale[(rates := scores - log_prices).argmax()]:
            some = np.flatnonzero(is_stale)[np.argsort(-rates[is_stale])[: RENEWED_AT_ONCE if rows else None]]
            own = {name: column[some] for name, column in parameters.items()}
            scores[some] = np.fmax(gain.log_value(own, mean[:, some], np.sqrt(left[:, some])), -1e300)
            is_stale[some] = False
        if (row := int(rates.argmax())) not in covariances:
            likely = np.union1d(np.argpartition(-rates, min(ROWS_AT_ONCE, len(points) - 1))[:ROWS_AT_ONCE], [row])
            block = np.array([each[likely].covariance(each) for each in joints]).reshape(-1, len(likely), len(points))
            covariances.update(zip(likely.tolist(), block.swapaxes(0, 1), strict=True))
        earlier = factor[:, : len(rows)]
        rest = covariances[row] - (earlier[:, None, :, row] @ earlier)[:, 0]
        factor[:, len(rows)] = rest / np.sqrt(rest[:, [row]].clip(min=0) + EXACT * priors)
        variance = variance - factor[:, len(rows)] ** 2
        gain, before, worth = gain.reached(points[[row]], mean[:, [row]]), points[row], worth + math.exp(scores[row])
        if not gain.is_believer:
            gaps = np.minimum(gaps, cdist(real, real[[row]])[:, 0])
        for order in space.orders:
            is_open &= (np.abs(points - before[order]) > radius).any(axis=1)
        rows.append(row)
    return Selection(points[rows], worth), scores
