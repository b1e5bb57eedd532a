"""The record of imports, and the suggestions that they settle. Writers hold the experiment's lock.

An import's `details` are its counts; its `file_name`; `completed`, the number of each observation that it added to or
corrected, with the index of the revision that it left; and `abandoned`, the abandoned suggestions that it settled.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from telescope_app.domain.problems import Problem, shown
from telescope_app.schemas.files import Import, ImportCounts
from telescope_app.store import events
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import imports, now, observations, plates, suggestions

_COUNTS = {
    name: sa.func.coalesce(imports.c.details[name].as_integer(), 0).label(name) for name in ImportCounts.model_fields
}
_FILE_NAME = imports.c.details["file_name"].as_string().label("file_name")
_SELECT = sa.select(
    *imports.c["id", "created_at", "created_by", "undone_at", "undone_by"], _FILE_NAME, *_COUNTS.values()
)
_IDS_PER_STATEMENT = 2_000


class Effects(NamedTuple):
    """What undoing an import must reverse."""

    added: Sequence[int]  # observations, by number
    revised: dict[int, int]  # for each observation, where in its history the version before the import stands
    abandoned: list[str]


def add(
    connection: sa.Connection,
    experiment: StoredExperiment,
    import_id: str,
    counts: ImportCounts,
    file_name: str | None,
    revised: dict[int, int],
    settled: Collection[str],
) -> None:
    """Record an import, and mark the suggestions that it has brought results for."""
    abandoned: list[str] = []
    for among in _among(settled):
        abandoned += connection.scalars(sa.select(suggestions.c.id).where(among, suggestions.c.state == "abandoned"))
        connection.execute(suggestions.update().where(among).values(state="observed"))
    details = counts.model_dump(include=set(ImportCounts.model_fields))
    details |= {"file_name": file_name, "completed": list(revised.items()), "abandoned": abandoned}
    row = {"id": import_id, "experiment_id": experiment.id, "details": details}
    connection.execute(imports.insert(), row | {"created_by": events.actor(), "created_at": now()})


def get(connection: sa.Connection, experiment: StoredExperiment, import_id: str) -> Import:
    query = _SELECT.where(imports.c.experiment_id == experiment.id, imports.c.id == import_id)
    if row := connection.execute(query).mappings().first():
        return Import.model_validate(dict(row))
    raise Problem("not_found", f"{experiment.definition.name!r} has no import {shown(import_id)}.")


def newest_first(
    connection: sa.Connection, experiment: StoredExperiment, after: str | None, limit: int
) -> list[Import]:
    """Return the imports that changed anything, from the one before the import `after`."""
    changes = _COUNTS["imported"] + _COUNTS["updated"] + _COUNTS["corrected"]
    query = _SELECT.where(imports.c.experiment_id == experiment.id, changes > 0)
    if after is not None:
        query = query.where(imports.c.created_at < get(connection, experiment, after).created_at)
    rows = connection.execute(query.order_by(imports.c.created_at.desc()).limit(limit))
    return [Import.model_validate(dict(row)) for row in rows.mappings()]


def undone_ids(connection: sa.Connection, experiment: StoredExperiment) -> set[str]:
    return set(connection.scalars(_undone(experiment)))


def effects(connection: sa.Connection, experiment: StoredExperiment, import_id: str) -> Effects:
    details = connection.execute(sa.select(imports.c.details).where(imports.c.id == import_id)).scalar_one()
    added = sa.select(observations.c.number).where(
        observations.c.experiment_id == experiment.id, observations.c.import_id == import_id
    )
    return Effects(connection.scalars(added).all(), dict(details["completed"]), details["abandoned"])


def mark_undone(
    connection: sa.Connection,
    experiment: StoredExperiment,
    import_id: str,
    settled: Collection[str],
    abandoned: Collection[str],
) -> None:
    """Once its observations are excluded, reopen those of its suggestions that have no other result."""
    connection.execute(
        imports.update().where(imports.c.id == import_id), {"undone_by": events.actor(), "undone_at": now()}
    )
    is_withdrawn = observations.c.excluded & sa.func.coalesce(observations.c.import_id, "").in_(_undone(experiment))
    has_result = sa.exists().where(observations.c.suggestion_id == suggestions.c.id, ~is_withdrawn)
    for state, ids in (("pending", settled), ("abandoned", abandoned)):
        for among in _among(ids):
            connection.execute(suggestions.update().where(among, ~has_result).values(state=state))


def runs(connection: sa.Connection, experiment: StoredExperiment) -> Sequence[sa.RowMapping]:
    """Return what a run sheet shows of every suggestion, which is quicker to read than the whole."""
    columns = suggestions.c["number", "id", "parameters", "run_cost", "metadata", "plate", "well", "state"]
    query = sa.select(*columns, suggestions.c.diagnostics["notes"].label("notes")).order_by(suggestions.c.number)
    return connection.execute(query.where(suggestions.c.experiment_id == experiment.id)).mappings().all()


def plate_sizes(connection: sa.Connection, experiment: StoredExperiment) -> dict[str, int]:
    query = sa.select(*plates.c["name", "size"]).where(plates.c.experiment_id == experiment.id)
    return {row.name: row.size for row in connection.execute(query.order_by(plates.c.number))}


def _undone(experiment: StoredExperiment) -> sa.Select:
    return sa.select(imports.c.id).where(imports.c.experiment_id == experiment.id, imports.c.undone_at.is_not(None))


def _among(ids: Collection[str]) -> Iterator[sa.ColumnElement[bool]]:
    ordered = sorted(ids)
    for start in range(0, len(ordered), _IDS_PER_STATEMENT):
        yield suggestions.c.id.in_(ordered[start : start + _IDS_PER_STATEMENT])
