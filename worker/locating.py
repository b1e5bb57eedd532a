"""Under noise: the point whose result would best tell where the optimum lies.

Improvement draws a search to the best point itself, where a result says little about which way the optimum lies.
The slopes further out say more. So functions are drawn from the posterior, each names its own best point as a rival
to the predicted one, and a candidate is worth what it takes off the standard deviation of the gaps between them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lookahead.process import Process
from lookahead.rewards import Improvement
from worker import tuning
from worker.goal import Goal
from worker.model.outcome import OutcomeModel
from worker.space.axes import Array
from worker.space.domain import OpenDomain
from worker.twins import twins_disagree

DRAWS = 256
SURVEYED = 256  # points from all over the space
LIKELIEST, DRAWN = 30, 50  # promising points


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


def can_locate(goal: Goal) -> bool:
    """Whether the one aim is the optimum of a noisy outcome, along at least one parameter that has slopes."""
    if len(goal.models.definition.outcome_names) > 1 or goal.targets != [None] or goal.limits:
        return False
    if isinstance(goal.reward, Improvement) and goal.reward.best_f > goal.reached[0].max():
        return False  # no point is acceptable yet, so none is worth pinning down
    return _model(goal).needs_noise and bool(goal.models.space.smooth.any())


def is_noise_real(goal: Goal) -> bool | None:
    """None until something tells. Inferred noise may be fine ripples, which points on the slopes never resolve."""
    return _model(goal).shows_noise or twins_disagree(_model(goal).process)


def most_telling(goal: Goal, domain: OpenDomain, caution: float, rng: np.random.Generator) -> Array:
    """A few open points, for the search to choose among."""
    model = _model(goal)
    pool = np.vstack([goal.leaders, WIDE.around(goal.leaders, domain, rng), domain.sample(SURVEYED, rng)])
    best = _best(model, pool)
    best = _best(model, np.vstack([best, FINE.around(best, domain, rng)]))
    promising = _promising(goal.processes[0], best, pool, rng)
    contenders = np.vstack([best, RIVALS.around(best, domain, rng), promising])
    candidates = np.unique(np.vstack([promising, SLOPES.around(best, domain, rng)]), axis=0)
    candidates = candidates[domain.is_open(candidates)]
    if not len(candidates):
        return domain.open_points(rng)[: tuning.SHORTLIST]
    worth, level = np.zeros(len(candidates)), model.estimate(best)[0]
    for process, warp, weight in model.belief.readings:
        contest = Contest.among(contenders, process.lowered(caution).believing(domain.pending), rng)
        worth += weight * contest.doubt_removed(candidates) / warp.slope(level)  # in the user's units
    return candidates[np.argsort(-worth)[: tuning.SHORTLIST]]


@dataclass(frozen=True)
class Contest:
    """The first of the contenders is the predicted best point."""

    process: Process
    contenders: Array
    chances: Array  # of each being the best of them

    @classmethod
    def among(cls, contenders: Array, process: Process, rng: np.random.Generator) -> "Contest":
        variances, axes = np.linalg.eigh(process.covariance(contenders, contenders))
        departures = rng.standard_normal((DRAWS, len(contenders))) @ (axes * np.sqrt(variances.clip(min=0))).T
        winners = (process.predict(contenders)[0] + departures).argmax(axis=1)
        return cls(process, contenders, np.bincount(winners, minlength=len(contenders)) / DRAWS)

    def doubt_removed(self, candidates: Array) -> Array:
        """What a result at each candidate takes off the standard deviation of the winner's lead over the first."""
        among = self.process.covariance(self.contenders, self.contenders)
        gap_variance = (among.diagonal() - 2 * among[0] + among[0, 0]).clip(min=0)[:, None]
        across = self.process.covariance(self.contenders, candidates)
        explained = (across - across[0]) ** 2 / (self.process.predict(candidates)[1] ** 2 + self.process.noise)
        return self.chances @ (np.sqrt(gap_variance) - np.sqrt((gap_variance - explained).clip(min=0)))


def _model(goal: Goal) -> OutcomeModel:
    return goal.models.outcomes[goal.objectives[0].name]


def _best(model: OutcomeModel, points: Array) -> Array:
    return points[[np.argmax(model.sign * model.estimate(points)[0])]]


def _promising(process: Process, best: Array, pool: Array, rng: np.random.Generator) -> Array:
    """The points expected to beat the best by most, and others drawn by that measure, so that far regions compete."""
    mean, sd = process.believing(best, exactly=True).predict(pool)
    lead = (mean - process.predict(best)[0]) / sd
    gain = (sd * (lead * ndtr(lead) + np.exp(-(lead**2) / 2) / np.sqrt(2 * np.pi))).clip(min=1e-30)
    return pool[np.union1d(np.argsort(-gain)[:LIKELIEST], rng.choice(len(pool), DRAWN, p=gain / gain.sum()))]
