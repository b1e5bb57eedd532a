"""Under noise: the point whose result would best tell where the optimum lies.

Improvement draws a search to the best point itself, where a result says little about which way the optimum lies.
The slopes further out say more. So functions are drawn from the posterior, each names its own best point as a rival
to the predicted one, and a candidate is worth what it takes off the standard deviation of the gaps between them.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lookahead.posterior import Posterior
from lookahead.rewards import Improvement
from worker import tuning
from worker.goal import Goal
from worker.space.axes import Array
from worker.space.domain import OpenDomain
from worker.surrogate.outcome import OutcomeModel

DRAWS = 256
SURVEYED = 256  # points from all over the space
LIKELIEST, DRAWN = 30, 50  # promising points
SURELY, PROBABLY = 0.95, 0.8  # chances of being feasible: the optimum's, and a candidate's


class Cloud(NamedTuple):
    """Points scattered around centres. Their spreads, in the unit cube, lie between two powers of ten."""

    size: int
    nearest: float
    farthest: float

    def around(self, centres: Array, domain: OpenDomain, rng: np.random.Generator) -> Array:
        spreads = 10 ** rng.uniform(self.nearest, self.farthest, (self.size, 1))
        return domain.near(centres[rng.integers(len(centres), size=self.size)], spreads, rng)


WIDE, FINE = Cloud(400, -2.3, -0.7), Cloud(200, -2.7, -1.3)  # to find the predicted best point
RIVALS, SLOPES = Cloud(50, -2.2, -1), Cloud(120, -1.6, -0.6)


def can_locate(goal: Goal, domain: OpenDomain, rng: np.random.Generator) -> bool:
    """Whether the one aim is the optimum of a noisy outcome, along at least one parameter that has slopes."""
    if len(goal.surrogates.definition.objectives) > 1 or goal.targets != [None]:
        return False
    if isinstance(goal.reward, Improvement) and goal.reward.best_f > goal.reached[0].max():
        return False  # no point is acceptable yet, so none is worth pinning down
    model = goal.first_model
    if not (model.needs_noise and goal.surrogates.space.smooth.any()):
        return False
    # Where a limit may bind, the optimum lies on its edge, and the objective's slopes do not show where that is.
    return not goal.limits or _feasibility(goal, _best(model, _pool(goal, domain, rng)))[0] >= SURELY


def most_telling(goal: Goal, domain: OpenDomain, caution: float, rng: np.random.Generator) -> Array:
    """A few open points, for the search to choose among."""
    model = goal.first_model
    pool = _probably_feasible(goal, _pool(goal, domain, rng))
    best = _best(model, pool)
    best = _best(model, np.vstack([best, FINE.around(best, domain, rng)]))
    promising = _promising(goal.processes[0], best, pool, rng)
    contenders = np.vstack([best, RIVALS.around(best, domain, rng), promising])
    candidates = np.unique(np.vstack([promising, SLOPES.around(best, domain, rng)]), axis=0)
    candidates = candidates[domain.is_open(candidates)]
    if not len(candidates):
        return domain.open_points(rng)[: tuning.SHORTLIST]
    candidates = _probably_feasible(goal, candidates)
    worth, level = np.zeros(len(candidates)), model.ensemble.mean(best)
    for posterior, warp, weight, _ in model.ensemble.members:
        contest = Contest.among(
            contenders, _smoothed(posterior).with_lower_mean(caution).condition_on_mean(domain.pending), rng
        )
        worth += weight * contest.doubt_removed(candidates) / warp.slope(level)  # in the user's units
    return candidates[np.argsort(-worth)[: tuning.SHORTLIST]]


@dataclass(frozen=True)
class Contest:
    """The first of the contenders is the predicted best point."""

    posterior: Posterior
    contenders: Array
    chances: Array  # of each being the best of them

    @classmethod
    def among(cls, contenders: Array, posterior: Posterior, rng: np.random.Generator) -> "Contest":
        variances, axes = np.linalg.eigh(posterior.covariance(contenders, contenders))
        departures = rng.standard_normal((DRAWS, len(contenders))) @ (axes * np.sqrt(variances.clip(min=0))).T
        winners = (posterior.predict(contenders)[0] + departures).argmax(axis=1)
        return cls(posterior, contenders, np.bincount(winners, minlength=len(contenders)) / DRAWS)

    def doubt_removed(self, candidates: Array) -> Array:
        """What a result at each candidate takes off the standard deviation of the winner's lead over the first."""
        among = self.posterior.covariance(self.contenders, self.contenders)
        gap_variance = (among.diagonal() - 2 * among[0] + among[0, 0]).clip(min=0)[:, None]
        across = self.posterior.covariance(self.contenders, candidates)
        explained = (across - across[0]) ** 2 / (self.posterior.predict(candidates)[1] ** 2 + self.posterior.noise)
        return self.chances @ (np.sqrt(gap_variance) - np.sqrt((gap_variance - explained).clip(min=0)))


def _smoothed(fit: Posterior) -> Posterior:
    lengthscale = tuning.LOCATING_STRETCH * fit.lengthscale
    smooth = Posterior.from_data(fit.X, fit.y, fit.noises, lengthscale, fit.outputscale, fit.mean, fit.nu)
    return replace(smooth, noise=fit.noise)


def _pool(goal: Goal, domain: OpenDomain, rng: np.random.Generator) -> Array:
    return np.vstack([goal.leaders, WIDE.around(goal.leaders, domain, rng), domain.sample(SURVEYED, rng)])


def _feasibility(goal: Goal, points: Array) -> Array:
    return goal.feasibility(*goal.posterior(points))


def _probably_feasible(goal: Goal, points: Array) -> Array:
    """At least the likeliest one."""
    if not goal.limits:
        return points
    chances = _feasibility(goal, points)
    return points[chances >= min(PROBABLY, chances.max())]


def _best(model: OutcomeModel, points: Array) -> Array:
    return points[[np.argmax(model.sign * model.ensemble.mean(points))]]


def _promising(posterior: Posterior, best: Array, pool: Array, rng: np.random.Generator) -> Array:
    """The points expected to beat the best by most, and others drawn by that measure, so that far regions compete."""
    mean, sd = posterior.condition_on_mean(best, exactly=True).predict(pool)
    lead = (mean - posterior.predict(best)[0]) / sd
    gain = (sd * (lead * ndtr(lead) + np.exp(-(lead**2) / 2) / np.sqrt(2 * np.pi))).clip(min=1e-30)
    return pool[np.union1d(np.argsort(-gain)[:LIKELIEST], rng.choice(len(pool), DRAWN, p=gain / gain.sum()))]
