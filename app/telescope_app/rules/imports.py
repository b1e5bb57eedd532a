"""Listing imports and undoing one."""

from collections.abc import Callable
from typing import Any, TypeVar

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem, counted
from telescope_app.rules import paging
from telescope_app.rules.corrections import all_revised
from telescope_app.schemas.common import Page
from telescope_app.schemas.files import Import, ImportCounts
from telescope_app.schemas.observations import Content, Correction, Observation
from telescope_app.store import events, experiments, imports, ledger, observations
from telescope_app.store.bulk import BulkWrite
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.database import Database

T = TypeVar("T")

UNDONE, CORRECTED = "The import was undone.", "Corrected by an import."  # reasons in an observation's history
_ATTEMPTS = 5


def until_current(attempt: Callable[[], T | None]) -> T:
    """Repeat work that is prepared without a lock, and gives None if what it read had changed by the time it wrote."""
    for _ in range(_ATTEMPTS):
        if (done := attempt()) is not None:
            return done
    raise Problem("changed_meanwhile", "The same results kept being changed by others. Nothing was stored; try again.")


def changes_in_words(counts: ImportCounts) -> str:
    kinds = ((counts.imported, "new result"), (counts.updated, "completed result"), (counts.corrected, "correction"))
    return " and ".join(counted(number, noun) for number, noun in kinds if number) or "no new result"


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> Page[Import]:
    """List the imports that changed anything, newest first."""
    with db.read() as connection:
        found = imports.newest_first(connection, experiments.get(connection, name), after, limit + 1)
    return paging.page(found, limit, lambda each: each.id)


@without_cycle_collection()
def undo(db: Database, name: str, import_id: str) -> Import:
    """Exclude the import's observations, take back what it did to others, and reopen the runs that it settled."""
    return until_current(lambda: _try_to_undo(db, name, import_id))


def _try_to_undo(db: Database, name: str, import_id: str) -> Import | None:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        if (record := imports.get(connection, experiment, import_id)).undone_at:
            return record
        effects = imports.effects(connection, experiment, import_id)
        added = observations.by_numbers(connection, experiment, effects.added)
        touched = observations.by_numbers(connection, experiment, effects.revised)
    definition, exclusion = experiment.definition, Correction(excluded=True, reason=UNDONE)
    corrections = [(each, exclusion) for each in added]
    corrections += [(each, _reversal(definition, each, effects.revised[each.number])) for each in touched]
    changes = zip([*added, *touched], all_revised(definition, corrections), strict=True)
    write = BulkWrite(db.engine.dialect, experiment, [], [(old, new) for old, new in changes if new is not old])
    settled = {each.suggestion_id for each in added if each.suggestion_id}
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        if imports.get(connection, experiment, import_id).undone_at or write.is_stale(connection, experiment):
            return None
        write.store(connection, experiment)
        imports.mark_undone(connection, experiment, import_id, settled, effects.abandoned)
        ledger.refund(connection, experiment, import_id)
        ledger.recharge(connection, experiment)
        summary = f"An import with {changes_in_words(record)} was undone."
        counts = record.model_dump(include={"imported", "updated", "corrected"})
        events.record(connection, experiment.id, "import_undone", summary, import_id=import_id, **counts)
        return imports.get(connection, experiment, import_id)


def _reversal(definition: Definition, stored: Observation, revision: int) -> Correction:
    """Take back what an import added to a stored observation or corrected in it, but for what has changed since."""
    versions: list[Content] = [*stored.history, stored]
    before, after = versions[revision : revision + 2]

    def earlier(field: str) -> dict[str, Any]:
        old, new, present = (getattr(version, field) for version in (before, after, stored))
        return {name: old.get(name) for name in old | new if old.get(name) != new.get(name) == present.get(name)}

    reported = definition.reported_names
    values = {name: value for name, value in earlier("values").items() if name in reported}
    status = before.status if after.status == stored.status else stored.status
    if status == "ok" and values and all((stored.values | values).get(name) is None for name in reported):
        return Correction(excluded=True, reason=UNDONE)  # nothing else is left of it
    was_stated = before.run_cost != after.run_cost == stored.run_cost and stored.tariff is None
    return Correction(
        parameters=earlier("parameters"),
        values=values,
        errors=earlier("errors"),
        metadata=earlier("metadata"),
        status=status,
        run_cost=(before.run_cost or 0.0) if was_stated else None,
        reason=UNDONE,
    )
