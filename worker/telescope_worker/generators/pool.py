"""Large batches: greedy selection from one pool, by the Kriging believer with rank-one updates.

    P points in the pool      O posteriors      n points that a posterior holds      m points chosen from this pool

Believing a point's mean leaves every mean as it is, and lowers every variance by the square of one new Cholesky row.
A choice therefore costs O(P (n + m)), where a search of its own would cost as much as a whole ask.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr, ndtr

from lookahead.kernels.matern import correlations_at
from lookahead.kernels.posterior import VARIANCE_FLOOR
from lookahead.posterior import EXACT, Posterior, features_at, stack
from lookahead.rewards import Reward, expected_gain
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.optimize.polish import Score
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.visits import SAME_AS_PENDING, without

WHOLE_GRID = 4_096
SCATTERED, AROUND_LEADERS, KEPT = 1_024, 256, 512
POLISHES, POLISHED, CHILDREN = 3, 32, 6  # rounds; points scattered around in each; new points for each of those
RENEWALS, FEWEST_PER_POOL = 8, 4  # how often a batch renews a pool that does not hold the whole domain
MOST_BELIEVED = 2_000  # pending points, the latest; the earlier ones are merely not suggested again
VANISHING = 1e-200

# The price of a run at each of k points after the given one, or after the campaign's last if that is None.
Price = Callable[[Array, Array | None], Array]


class Selection(NamedTuple):
    points: Array
    worth: float  # the sum of what each point was expected to gain when it was chosen


@dataclass(frozen=True)
class Valuation:
    """What one more point is worth, with the pending points believed to come out at their means."""

    posteriors: list[Posterior]
    reward: Reward
    explore: bool = False  # the variance counts, in place of the reward
    has_viability: bool = False  # the last posterior is of where runs can be made

    @classmethod
    def of(cls, acquisition: Acquisition, pending: Array, explore: bool = False) -> Self:
        has_viability = acquisition.surrogates.viability is not None
        return cls(acquisition.posteriors, acquisition.reward, explore, has_viability).after(pending[-MOST_BELIEVED:])

    def after(self, points: Array) -> Self:
        if not len(points):
            return self
        reward = self.reward.after(self.predict(points)[0])
        posteriors = [each.condition_on_mean(points, exactly=reward.noisy) for each in self.posteriors]
        return type(self)(posteriors, reward, self.explore, self.has_viability)

    def predict(self, points: Array) -> tuple[Array, Array]:
        mean, sd = np.array([each.predict(points) for each in self.posteriors]).transpose(1, 2, 0)
        return mean, sd

    def log_worth(self, mean: Array, sd: Array, reward: Reward | None = None) -> Array:
        """The logarithm of each point's worth, from P x O means and standard deviations."""
        reward = reward or self.reward
        if self.explore:
            outcomes = slice(len(self.posteriors) - self.has_viability)
            worth = (sd**2 / [each.outputscale for each in self.posteriors])[:, outcomes].sum(axis=1)
            worth *= ndtr((mean[:, -1] - reward.limits[-1]) / sd[:, -1]) if self.has_viability else 1
        else:
            worth = expected_gain(reward, mean, sd, np.array([each.noise for each in self.posteriors]))
        # Late in a plate the gain underflows everywhere. The least known feasible points then still teach something.
        first = mean.shape[1] - len(reward.limits)
        log_feasible = log_ndtr((mean[:, first:] - reward.limits) / sd[:, first:]).sum(axis=1)
        return np.where(worth > VANISHING, np.log(worth.clip(VANISHING)), np.log(VANISHING * sd[:, 0]) + log_feasible)

    def __call__(self, points: Array) -> Array:
        return self.log_worth(*self.predict(points))


def select(
    valuation: Valuation,
    domain: Domain,
    leaders: Array,
    count: int,
    rng: np.random.Generator,
    price: Price | None = None,
    renewals: int = RENEWALS,
) -> Selection:
    """Up to `count` open and distinct points, in the order of their choice. With a `price`, by gain for cost."""
    chosen, worth, survivors = leaders[:0], 0.0, leaders[:0]
    while len(chosen) < count:
        before = chosen[-1] if len(chosen) else None
        score = partial(_for_cost, valuation, price, before)
        rest = without(domain, chosen).screened(score, rng)
        is_whole = domain.size <= WHOLE_GRID
        points = rest.sample(WHOLE_GRID, rng) if is_whole else _promising(score, rest, leaders, survivors, rng)
        points = np.unique(points[rest.is_open(points)], axis=0)
        if not len(points):
            break
        wanted = count if is_whole else max(FEWEST_PER_POOL, math.ceil(count / renewals))
        pool = _Pool(valuation, points, min(wanted, count - len(chosen)), domain)
        picked = pool.pick(price, before)
        chosen, worth, survivors = np.vstack([chosen, picked.points]), worth + picked.worth, pool.best(KEPT)
        valuation = valuation.after(picked.points) if len(chosen) < count else valuation
    return Selection(chosen, worth)


def _for_cost(valuation: Valuation, price: Price | None, before: Array | None, points: Array) -> Array:
    return valuation(points) - np.log(price(points, before)) if price else valuation(points)


def _promising(score: Score, domain: Domain, leaders: Array, kept: Array, rng: np.random.Generator) -> Array:
    """Points from all over, around the leaders and from the last pool, and then ever closer around the best of them."""
    if domain.size <= WHOLE_GRID:
        return domain.sample(WHOLE_GRID, rng)
    parts = [kept, domain.sample(SCATTERED // (4 if len(kept) else 1), rng)]
    if len(leaders):
        centres = leaders[rng.integers(len(leaders), size=AROUND_LEADERS)]
        parts.append(domain.near(centres, 10 ** rng.uniform(-2.5, -0.5, (AROUND_LEADERS, 1)), rng))
    points = np.vstack(parts)
    if not (is_open := domain.is_open(points)).any():
        return domain.open_points(rng)
    points = points[is_open]
    scores = score(points)
    for polish in range(POLISHES):
        # Drawn at odds that grow with their worth, so that several regions are polished and not only the best.
        parents = points[np.argsort(-scores - rng.gumbel(size=len(scores)) / 2)[:POLISHED]].repeat(CHILDREN, axis=0)
        children = domain.near(parents, 10 ** rng.uniform(-1.2, -0.5, (len(parents), 1)) / 2**polish, rng)
        points, scores = np.vstack([points, children]), np.r_[scores, score(children)]
    return points[np.argsort(-scores)[:SCATTERED]]


class _Pool:
    """The posterior over a set of points, which each choice updates."""

    def __init__(self, valuation: Valuation, points: Array, count: int, domain: Domain) -> None:
        self._valuation, self._points, self._count, self._space = valuation, points, count, domain.space
        at = [features_at(stack([each]), points) for each in valuation.posteriors]
        self._whitened = [each.whitened[0] for each in at]  # P x n for each posterior
        self._rows = np.zeros((len(at), count, len(points)))  # O x m x P: the further rows of the Cholesky factor
        self._prior = np.array([each.outputscale for each in valuation.posteriors])
        self._mean = np.column_stack([each.mean[0] for each in at])
        self._variance = self._prior - np.column_stack([(each**2).sum(axis=1) for each in self._whitened])
        self._scores = np.zeros(len(points))

    def pick(self, price: Price | None, before: Array | None) -> Selection:
        reward, rows, worth = self._valuation.reward, list[int](), 0.0
        is_open = np.ones(len(self._points), dtype=bool)
        radius = np.where(self._space.continuous, 2 * SAME_AS_PENDING, 1e-12)
        while len(rows) < self._count and is_open.any():
            sd = np.sqrt(np.maximum(self._variance, VARIANCE_FLOOR * self._prior))
            self._scores = np.where(is_open, self._valuation.log_worth(self._mean, sd, reward), -np.inf)
            row = int((self._scores - np.log(price(self._points, before)) if price else self._scores).argmax())
            before, worth = self._points[row], worth + math.exp(self._scores[row])
            self._believe(row, len(rows), reward.noisy)
            reward = reward.after(self._mean[[row]])
            is_open &= (np.abs(self._points - before) > radius).any(axis=1)
            rows.append(row)
        return Selection(self._points[rows], worth)

    def best(self, count: int) -> Array:
        return self._points[np.argsort(-self._scores)[:count]]

    def _believe(self, row: int, place: int, exactly: bool) -> None:
        for index, (posterior, whitened) in enumerate(zip(self._valuation.posteriors, self._whitened, strict=True)):
            earlier = self._rows[index, :place]
            covariance = _prior_covariance(posterior, self._points, self._points[row])
            covariance -= whitened @ whitened[row] + earlier[:, row] @ earlier
            noise = max(0.0 if exactly else posterior.noise, EXACT * posterior.outputscale)
            self._rows[index, place] = covariance / math.sqrt(max(covariance[row], 0.0) + noise)
            self._variance[:, index] -= self._rows[index, place] ** 2


def _prior_covariance(posterior: Posterior, points: Array, point: Array) -> Array:
    """Between each of P points and one more."""
    return posterior.outputscale * correlations_at((points - point) ** 2 @ posterior.lengthscale**-2.0, posterior.nu)
