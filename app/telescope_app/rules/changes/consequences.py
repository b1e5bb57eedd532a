"""What a change of plan means for the runs so far, in sentences for the `warnings` of its answer."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from telescope_app.domain import presence
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.feasibility import all_violations, rules_of, valid_rows
from telescope_app.domain.grid import grid_of
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.outcomes import range_warnings
from telescope_app.domain.problems import listed, shown
from telescope_app.rules.changes import units
from telescope_app.rules.changes.planning import Plan
from telescope_app.store import candidates, ledger, observations, suggestions
from telescope_app.store.candidates import StoredCandidates
from telescope_app.store.experiments import StoredExperiment


def of_change(connection: sa.Connection, plan: Plan, stored: StoredExperiment) -> list[str]:
    """`stored` is the experiment after the change."""
    old, new, found = plan.start, stored.definition, list[str]()
    moves_space = (new.parameters, rules_of(new)) != (old.parameters, rules_of(old))
    moves_goals = (new.outcomes, new.deciding_names) != (old.outcomes, old.deciding_names)
    results = observations.measurements(connection, stored) if moves_space or moves_goals else []
    if moves_space:
        found += _stranded(new, [each.parameters for each in results], suggestions.pending_points(connection, stored))
        found += _stranded_candidates(old, new, candidates.find(connection, stored.id))
        found += _shifted_grids(old, new)
        found += _ignored_values(old, new, [each.parameters for each in results])
    found += _relabelled(old, new)
    if moves_goals:
        found += _unfit_results(old, new, [each for each in results if each.status == "ok"])
    if plan.kept:
        found.append(f"{listed(plan.kept)} stay(s) in `outcomes`, because results or a formula need it.")
    if (new.budget, new.cost) != (old.budget, old.cost) and (why := ledger.read(connection, stored).why_spent):
        found.append(why)
    return found


def _stranded(definition: Definition, observed: Sequence[Point], pending: Sequence[Point]) -> Iterator[str]:
    if count := sum(map(bool, all_violations(definition, observed))):
        yield f"{count} observation(s) lie outside the new space. They are kept and learned from."
    if count := sum(map(bool, all_violations(definition, pending))):
        yield f"{count} pending suggestion(s) lie outside the new space. Abandon any that must not be run."


def _stranded_candidates(old: Definition, new: Definition, table: StoredCandidates | None) -> Iterator[str]:
    if table:
        columns = table.table().columns
        if count := int((valid_rows(old, columns) & ~valid_rows(new, columns)).sum()):
            yield f"{count} candidate(s) lie outside the new space, and will not be suggested."


def _shifted_grids(old: Definition, new: Definition) -> Iterator[str]:
    for before, after in zip(old.parameters, new.parameters, strict=False):
        was, now = grid_of(before), grid_of(after)
        if was and now and (now.low - was.low) % min(was.step, now.step):
            values = ", ".join(str(now.value(index)) for index in range(min(3, now.count)))
            yield (
                f"The steps of {shown(after.name)} count from `low`, so they have shifted to {values} and so on. "
                "To keep the earlier values, move `low` by whole steps."
            )


def _ignored_values(old: Definition, new: Definition, observed: Sequence[Point]) -> Iterator[str]:
    narrowed = [
        now.name for was, now in zip(old.parameters, new.parameters, strict=False) if now.when not in (None, was.when)
    ]
    exists = presence.exists(new, presence.columns_of(new, observed)) if narrowed and observed else {}
    for name in (each for each in narrowed if each in exists):
        if count := sum(name in point and not holds for point, holds in zip(observed, exists[name], strict=True)):
            yield f"{count} observation(s) give {shown(name)} where it no longer exists. The model ignores it there."


def _relabelled(old: Definition, new: Definition) -> Iterator[str]:
    for name, before, after in units.changed(old, new):
        if after:
            yield f"The unit of {shown(name)} was {before} and is now {after}. No number or bound was converted."


def _unfit_results(old: Definition, new: Definition, results: Sequence[Measurement]) -> Iterator[str]:
    for name in new.deciding_names:
        is_new = name not in old.deciding_names or new.formulas.get(name) != old.formulas.get(name)
        if is_new and (count := sum(name not in each.values for each in results)):
            yield f"{count} observation(s) have no value for {shown(name)}, and cannot be the best until they do."
    if any(new.range_of(name) != old.range_of(name) for name in new.outcome_names) and (
        count := sum(bool(range_warnings(new, each.values)) for each in results)
    ):
        yield f"{count} observation(s) have a value outside its `range`. They are kept."
