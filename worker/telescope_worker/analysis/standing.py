"""Where a campaign stands, as every analysis sees it.

That is at the real assay and the present context, with no lowered prior mean, and with tried points open.
"""

from dataclasses import dataclass
from typing import Self

from telescope_app.domain import asking, vocabulary
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_worker.acquisition.criteria import Criteria
from telescope_worker.acquisition.incumbents import Incumbents
from telescope_worker.config import DEFAULTS, Config
from telescope_worker.space.axes import Mask
from telescope_worker.space.domain import Domain
from telescope_worker.space.rules import valid_domain
from telescope_worker.space.visits import Visits
from telescope_worker.surrogate.surrogates import Surrogates, fit_surrogates, points_with


@dataclass(frozen=True)
class Standing:
    snapshot: Snapshot
    criteria: Criteria
    incumbents: Incumbents
    visits: Visits
    context: Point  # the values at which `context` parameters are held
    in_any_context: Domain
    valid: Domain
    viable: Domain  # the valid points that are not fenced off by an infeasible run

    @classmethod
    def of(cls, snapshot: Snapshot, where: str | None = None, config: Config = DEFAULTS) -> Self:
        criteria, fidelity = Criteria.of(fit_surrogates(snapshot, config, thorough=True)), snapshot.definition.fidelity
        if not any(criteria.surrogates.is_measured(each.name) for each in criteria.objectives):
            raise unmeasured(snapshot, "an objective")
        assay: Point = {fidelity.parameter: fidelity.target} if fidelity else {}
        whole, context = valid_domain(snapshot, AskOptions(assay, where)), _last_context(snapshot, where)
        valid = whole.holding(context) if context else whole
        if valid.is_empty:  # the rules allow nothing in that context
            valid, context = whole, {}
        observed, infeasible = points_with(snapshot, "ok"), points_with(snapshot, "infeasible")
        visits = Visits.of(valid.space, observed=observed, infeasible=infeasible, config=config)
        viable = visits.restrict(valid, repeats=True)
        return cls(snapshot, criteria, Incumbents.within(valid, criteria), visits, context, whole, valid, viable)

    @property
    def surrogates(self) -> Surrogates:
        return self.criteria.surrogates

    @property
    def awaited(self) -> list[str]:
        """The objectives and limited outcomes that have no real result yet."""
        return [name for name in self.snapshot.definition.deciding_names if not self.surrogates.is_measured(name)]

    @property
    def acceptable(self) -> Mask:
        """The incumbents that meet every limit, and are no worse than any `worst_acceptable`."""
        return self.incumbents.feasible & ~(self.incumbents.utilities < self.criteria.worst_acceptable).any(axis=1)

    def context_notes(self) -> list[str]:
        return [f"{name} is held at {value!r}, as in the last result." for name, value in self.context.items()]


def unmeasured(snapshot: Snapshot, subject: str) -> JobRefused:
    fidelity = snapshot.definition.fidelity
    assay = f" with {fidelity.parameter} = {fidelity.target!r}" if fidelity else ""
    return JobRefused("no_data", f"No value of {subject} has been observed{assay} yet.")


def _last_context(snapshot: Snapshot, where: str | None) -> Point:
    """The last observed value of each `context` parameter that `where` does not speak of."""
    definition, last = snapshot.definition, snapshot.measurements[-1].parameters
    named = () if where is None else vocabulary.condition(definition, where).names
    held = [each for each in definition.parameters if each.context and each.name not in named]
    return {each.name: asking.nearest_setting(each, last[each.name]) for each in held}
