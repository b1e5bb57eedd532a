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
from telescope_worker.acquisition.acquisition import Acquisition, prior_mean_shift
from telescope_worker.acquisition.criteria import Criteria
from telescope_worker.campaign import Campaign
from telescope_worker.config import Config
from telescope_worker.plan import Plan, Reason, joint_count
from telescope_worker.policies.twins import Verdict, plan_a_twin, verdict_of_twins
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.shortlist import Shortlist
from telescope_worker.surrogate.outcome import OutcomeModel

DRAWS = 256
SURVEYED = 256  # points from all over the space
LIKELIEST, DRAWN = 30, 50  # promising points
SURELY, PROBABLY = 0.95, 0.8  # chances of being feasible: the optimum's, and a candidate's


class Locating(Reason):
    SLOPE = "The results are noisy, so this point is chosen to show where the optimum lies, more than to score well."


class Cloud(NamedTuple):
    """Points scattered around centres. Their spreads, in the unit cube, lie between two powers of ten."""

    size: int
    nearest: float
    farthest: float

    def around(self, centres: Array, domain: Domain, rng: np.random.Generator) -> Array:
        spreads = 10 ** rng.uniform(self.nearest, self.farthest, (self.size, 1))
        return domain.near(centres[rng.integers(len(centres), size=self.size)], spreads, rng)


WIDE, FINE = Cloud(400, -2.3, -0.7), Cloud(200, -2.7, -1.3)  # to find the predicted best point
RIVALS, SLOPES = Cloud(50, -2.2, -1), Cloud(120, -1.6, -0.6)


def locate_the_optimum(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    if not is_locating_phase(campaign.spending.budget_in_runs, campaign.runs_left_after(1), campaign.config):
        return None
    if joint_count(campaign) > 1 or not _can_locate(plain, campaign.domain, rng):
        return None
    # Inferred noise may be fine ripples, which points on the slopes never resolve.
    model = plain.criteria.models[0]
    verdict = Verdict.NOISE if model.noise.is_measured else verdict_of_twins(campaign, model)
    if verdict is Verdict.NOISE:
        return Plan(plain, Shortlist(campaign.domain, _most_informative(campaign, plain, rng)), reason=Locating.SLOPE)
    return plan_a_twin(campaign, plain, rng) if verdict is Verdict.UNTOLD else None


def is_locating_phase(budget: float | None, left: float, config: Config) -> bool:
    """Whether the runs `left` are the later part of the budget."""
    return left < min(config.locating_share * (budget or 0), config.longest_locating)


def _can_locate(plain: Acquisition, domain: Domain, rng: np.random.Generator) -> bool:
    """Whether the one aim is the optimum of a noisy outcome, along at least one parameter that has slopes."""
    criteria = plain.criteria
    if len(plain.surrogates.definition.objectives) > 1 or criteria.targets != [None]:
        return False
    if isinstance(plain.reward, Improvement) and plain.reward.best_f > plain.incumbents.utilities.max():
        return False  # no point is acceptable yet, so none is worth pinning down
    model = criteria.models[0]
    if not (model.noise.is_evident and domain.smooth.any()):
        return False
    # Where a limit may bind, the optimum lies on its edge, and the objective's slopes do not show where that is.
    return not criteria.limits or criteria.feasibility(_best(model, _pool(plain, domain, rng)))[0] >= SURELY


def _most_informative(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Array:
    """A few open points, for the search to choose among."""
    config, domain, criteria, model = campaign.config, campaign.domain, plain.criteria, plain.criteria.models[0]
    pool = _probably_feasible(criteria, _pool(plain, domain, rng))
    best = _best(model, pool)
    best = _best(model, np.vstack([best, FINE.around(best, domain, rng)]))
    promising = _promising(criteria.posteriors[0], best, pool, rng)
    contenders = np.vstack([best, RIVALS.around(best, domain, rng), promising])
    candidates = np.vstack([promising, SLOPES.around(best, domain, rng)])
    candidates = np.unique(np.vstack([candidates, campaign.spending.held(candidates, domain, rng)]), axis=0)
    candidates = candidates[domain.is_open(candidates)]
    if not len(candidates):
        return domain.open_points(rng)[: config.shortlist]
    candidates = _probably_feasible(criteria, candidates)
    worth, level = np.zeros(len(candidates)), model.ensemble.mean(best)
    for member in model.ensemble.members:
        posterior = _smoothed(member.posterior, config).with_lower_mean(prior_mean_shift(campaign.space, config))
        contest = Contest.among(contenders, posterior.condition_on_mean(campaign.X_pending), rng)
        worth += member.weight * contest.std_removed(candidates) / member.warp.slope(level)  # in the user's units
    return candidates[np.argsort(-worth / campaign.spending.prices(candidates))[: config.shortlist]]


@dataclass(frozen=True)
class Contest:
    """Points that may be the optimum, with their chances by Thompson sampling. The first is the predicted best."""

    posterior: Posterior
    contenders: Array
    chances: Array  # of each being the best of them

    @classmethod
    def among(cls, contenders: Array, posterior: Posterior, rng: np.random.Generator) -> "Contest":
        variances, axes = np.linalg.eigh(posterior.covariance(contenders, contenders))
        departures = rng.standard_normal((DRAWS, len(contenders))) @ (axes * np.sqrt(variances.clip(min=0))).T
        winners = (posterior.predict(contenders)[0] + departures).argmax(axis=1)
        return cls(posterior, contenders, np.bincount(winners, minlength=len(contenders)) / DRAWS)

    def std_removed(self, candidates: Array) -> Array:
        """What a result at each candidate takes off the standard deviation of the winner's lead over the first."""
        among = self.posterior.covariance(self.contenders, self.contenders)
        gap_variance = (among.diagonal() - 2 * among[0] + among[0, 0]).clip(min=0)[:, None]
        across = self.posterior.covariance(self.contenders, candidates)
        explained = (across - across[0]) ** 2 / (self.posterior.predict(candidates)[1] ** 2 + self.posterior.noise)
        return self.chances @ (np.sqrt(gap_variance) - np.sqrt((gap_variance - explained).clip(min=0)))


def _smoothed(fit: Posterior, config: Config) -> Posterior:
    lengthscale = config.locating_stretch * fit.lengthscale
    smooth = Posterior.from_data(fit.X, fit.y, fit.noises, lengthscale, fit.outputscale, fit.mean, fit.nu, fit.views)
    return replace(smooth, noise=fit.noise)


def _pool(plain: Acquisition, domain: Domain, rng: np.random.Generator) -> Array:
    leaders = plain.incumbents.leaders
    return np.vstack([leaders, WIDE.around(leaders, domain, rng), domain.sample(SURVEYED, rng)])


def _probably_feasible(criteria: Criteria, points: Array) -> Array:
    """The points that probably meet the limits, or else the likeliest to."""
    if not criteria.limits:
        return points
    chances = criteria.feasibility(points)
    return points[chances >= min(PROBABLY, chances.max())]


def _best(model: OutcomeModel, points: Array) -> Array:
    return points[[np.argmax(model.sign * model.ensemble.mean(points))]]


def _promising(posterior: Posterior, best: Array, pool: Array, rng: np.random.Generator) -> Array:
    """The points expected to beat the best by most, and others drawn by that measure, so that far regions compete."""
    mean, sd = posterior.condition_on_mean(best, exactly=True).predict(pool)
    lead = (mean - posterior.predict(best)[0]) / sd
    gain = (sd * (lead * ndtr(lead) + np.exp(-(lead**2) / 2) / np.sqrt(2 * np.pi))).clip(min=1e-30)
    return pool[np.union1d(np.argsort(-gain)[:LIKELIEST], rng.choice(len(pool), DRAWN, p=gain / gain.sum()))]
