"""All that a search needs to value a point: the posteriors, and the reward for what they might turn out to be."""

from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Self

import numpy as np

from lookahead.posterior import Posterior
from lookahead.rewards import Hypervolume, Improvement, Reward
from telescope_worker.acquisition.criteria import HIGHEST_BAR, Criteria
from telescope_worker.acquisition.incumbents import Incumbents
from telescope_worker.config import Config
from telescope_worker.space.domain import Domain
from telescope_worker.space.space import Space
from telescope_worker.surrogate.surrogates import Surrogates

BELOW_ALL_DATA, FAR_BELOW = 3.0, 100.0  # in standard deviations of the warped outcome


def prior_mean_shift(space: Space, config: Config) -> float:
    """How many standard errors a search lowers the prior mean by. Only continuous parameters have empty corners."""
    return config.prior_mean_shift * fmean(axis.smooth for axis in space.axes)


@dataclass(frozen=True)
class Acquisition:
    criteria: Criteria
    incumbents: Incumbents
    config: Config

    @classmethod
    def within(cls, domain: Domain, surrogates: Surrogates, config: Config, std_scale: float = 1.0) -> Self:
        """Improvement on the best that is known in a domain. A `std_scale` below 1 exploits more than it explores."""
        criteria = Criteria.of(surrogates).with_lower_prior_mean(prior_mean_shift(surrogates.space, config))
        if std_scale != 1:
            criteria = criteria.with_std_scaled(std_scale)
        return cls(criteria, Incumbents.within(domain, criteria), config)

    @property
    def surrogates(self) -> Surrogates:
        return self.criteria.surrogates

    @cached_property
    def reward(self) -> Reward:
        """Improvement for one objective, and hypervolume improvement for several."""
        criteria, utilities, feasible = self.criteria, self.incumbents.utilities, self.incumbents.feasible
        noisy = not all(model.noise.is_negligible for model in criteria.models)
        worst = criteria.worst_acceptable.clip(utilities.min(axis=0) - FAR_BELOW, utilities.max(axis=0) + HIGHEST_BAR)
        if len(criteria.objectives) == 1:
            best = utilities[feasible].max() if feasible.any() else utilities.min() - BELOW_ALL_DATA
            return Improvement(float(np.fmax(best, worst[0])), criteria.bars, criteria.targets[0], noisy)
        front = utilities[self.incumbents.on_front]
        if len(front):
            inferred = front.min(axis=0) - self.config.reference_margin * np.maximum(np.ptp(front, axis=0), 1.0)
        else:
            inferred = utilities.min(axis=0) - BELOW_ALL_DATA
        return Hypervolume(front, np.where(np.isnan(worst), inferred, worst), criteria.bars, criteria.targets, noisy)

    @cached_property
    def posteriors(self) -> list[Posterior]:
        """The posteriors that the reward reads: the objectives', then the limits'.

        A point beside a noisy incumbent shares its uncertainty, and cannot beat it by that. Conditioning on the
        incumbent's mean takes the shared part out; otherwise the search would measure the same spot over and over.
        """
        criteria, incumbents, count = self.criteria, self.incumbents, len(self.criteria.objectives)
        # Below the worst acceptable value a point is no incumbent: the fixed bar is what has to be beaten.
        acceptable = incumbents.feasible & ~(incumbents.utilities < criteria.worst_acceptable).any(axis=1)
        best = incumbents.tried_best
        if not (self.reward.noisy and len(best) and (acceptable if count == 1 else incumbents.feasible).any()):
            return criteria.posteriors
        pinned = [each.condition_on_mean(best, exactly=True) for each in criteria.objective_posteriors]
        return pinned + criteria.posteriors[count:]
