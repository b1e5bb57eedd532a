"""Where a campaign stands, as every analysis sees it: with no lowered prior mean, and with tried points open."""

from dataclasses import dataclass
from typing import Self

from app.domain.jobs import AskOptions, JobRefused, Snapshot
from worker.acquisition.criteria import Criteria
from worker.acquisition.incumbents import Incumbents
from worker.config import DEFAULTS, Config
from worker.space.domain import Domain
from worker.space.rules import valid_domain
from worker.space.visits import Visits
from worker.surrogate.surrogates import Surrogates, fit_surrogates, points_with


@dataclass(frozen=True)
class Standing:
    snapshot: Snapshot
    criteria: Criteria
    incumbents: Incumbents
    valid: Domain
    viable: Domain  # the valid points that are not fenced off by an infeasible run

    @classmethod
    def of(cls, snapshot: Snapshot, where: str | None = None, config: Config = DEFAULTS) -> Self:
        criteria, valid = Criteria.of(fit_surrogates(snapshot, config)), valid_domain(snapshot, AskOptions(where=where))
        if not criteria.objectives:
            raise JobRefused("no_data", "No value of an objective has been observed yet.")
        observed, infeasible = points_with(snapshot, "ok"), points_with(snapshot, "infeasible")
        visits = Visits.of(valid.space, observed=observed, infeasible=infeasible, config=config)
        return cls(snapshot, criteria, Incumbents.within(valid, criteria), valid, visits.restrict(valid, repeats=True))

    @property
    def surrogates(self) -> Surrogates:
        return self.criteria.surrogates
