"""Storing a change that has been checked. The caller holds the experiment's lock."""

import sqlalchemy as sa

from telescope_app.domain import differences
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.problems import shown
from telescope_app.rules import learning
from telescope_app.rules.access import Access
from telescope_app.rules.changes.planning import Plan
from telescope_app.store import events, experiments, points
from telescope_app.store.experiments import StoredExperiment

_LEAVE_ASKS_VALID = ("budget", "strategy")  # a job that is under way need not start again when only these change


def apply(connection: sa.Connection, stored: StoredExperiment, plan: Plan, earlier: Point, access: Access) -> None:
    old, new = stored.definition, plan.definition
    if new == old and not plan.rename:
        return
    if plan.rename:
        learning.follow_source(connection, old, plan.rename, access)
        points.rename(connection, stored, plan.rename)
    if earlier:
        points.fill(connection, stored, new, earlier)
    experiments.redefine(connection, stored, new, is_reshaped=bool(plan.rename) or is_reshaped(old, new))
    if (found := differences.between(old, new)) or plan.rename:
        renamed = "; ".join(f"{shown(before)} to {shown(after)}" for before, after in plan.rename.items())
        others = differences.worded(
            differences.between(plan.start, new) if plan.rename else found, "{path} from {before} to {after}"
        )
        summary = " ".join(f"{verb} {what}." for verb, what in (("Renamed", renamed), ("Changed", others)) if what)
        changes = [each.recorded for each in found]
        events.record(connection, stored.id, "changed", summary, changes=changes, earlier=earlier, rename=plan.rename)


def is_reshaped(old: Definition, new: Definition) -> bool:
    return any(value != getattr(old, field) for field, value in new if field not in _LEAVE_ASKS_VALID)
