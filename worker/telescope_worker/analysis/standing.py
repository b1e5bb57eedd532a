"""Where a campaign stands, for every analysis: on the real assay, in the present context, with tried points open."""

from dataclasses import dataclass
from typing import Self

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import JobRefused, Snapshot
from telescope_worker.belief.belief import Belief
from telescope_worker.campaign import visits_of
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.incumbents import Incumbents
from telescope_worker.space.domain import Domain
from telescope_worker.space.rules import real_domain
from telescope_worker.space.visits import Visits


@dataclass(frozen=True)
class Standing:
    snapshot: Snapshot
    appraisal: Appraisal
    incumbents: Incumbents
    visits: Visits
    context: Point  # the values at which `context` parameters are held
    in_any_context: Domain
    valid: Domain
    viable: Domain  # the valid points that are not fenced off by an infeasible run

    @classmethod
    def of(cls, snapshot: Snapshot, where: str | None = None) -> Self:
        appraisal = appraise(snapshot)
        if not any(appraisal.belief.knows(each.name) for each in snapshot.definition.objectives):
            raise unmeasured(snapshot, "an objective")
        whole, context = real_domain(snapshot, {}, where), _last_context(snapshot, where)
        valid = whole.holding(context) if context else whole
        if valid.is_empty:  # the rules allow nothing in that context
            valid, context = whole, {}
        visits = visits_of(snapshot, valid.space, abandoned=[], pending=[])
        viable = visits.restrict(valid, repeats=True)
        return cls(snapshot, appraisal, Incumbents.within(valid, appraisal), visits, context, whole, valid, viable)

    @property
    def belief(self) -> Belief:
        return self.appraisal.belief

    @property
    def awaited(self) -> list[str]:
        """The objectives and limited outcomes of which nothing is known yet."""
        return [name for name in self.snapshot.definition.deciding_names if not self.belief.knows(name)]

    def context_notes(self) -> list[str]:
        return [f"{name} is held at {value!r}, as in the last result." for name, value in self.context.items()]


def appraise(snapshot: Snapshot) -> Appraisal:
    belief = Belief.of(snapshot)
    if not belief.outcomes and not any(each.status == "ok" and each.values for each in snapshot.measurements):
        raise JobRefused("no_data", "There is no model yet. Observe at least one result first.")
    return Appraisal.of(belief)


def unmeasured(snapshot: Snapshot, subject: str) -> JobRefused:
    fidelity = snapshot.definition.fidelity
    assay = f" with {fidelity.parameter} = {fidelity.target!r}" if fidelity else ""
    return JobRefused("no_data", f"No value of {subject} has been observed{assay} yet.")


def _last_context(snapshot: Snapshot, where: str | None) -> Point:
    """Return the last measured value of each `context` parameter that `where` does not speak of."""
    named = () if where is None else vocabulary.condition(snapshot.definition, where).names
    held = [name for name in snapshot.definition.context_names if name not in named]
    return {name: each.parameters[name] for each in snapshot.measurements for name in held if name in each.parameters}
