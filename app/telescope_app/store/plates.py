"""Plates. A well belongs to the suggestion that names it. Writers hold the experiment's lock."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import plates as layout
from telescope_app.domain.problems import Problem, invalid, listed, shown
from telescope_app.schemas.plates import PlateSummary
from telescope_app.schemas.requests import PlateAsk
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import now, plates, suggestions

FULL = "The plate has no free well. Name a new one in `plate`."


def _of(experiment: StoredExperiment) -> sa.Select:
    return sa.select(plates).where(plates.c.experiment_id == experiment.id).order_by(plates.c.number)


def _states(connection: sa.Connection, experiment: StoredExperiment, name: str) -> dict[str, str]:
    """Return the state of each well that holds a run."""
    query = sa.select(*suggestions.c["well", "state"]).where(
        suggestions.c.experiment_id == experiment.id, suggestions.c.plate == name
    )
    return {row.well: row.state for row in connection.execute(query)}


def _summary(connection: sa.Connection, experiment: StoredExperiment, row: sa.Row[Any]) -> PlateSummary:
    counts = Counter(_states(connection, experiment, row.name).values())
    states = {state: counts[state] for state in ("pending", "observed", "abandoned")}
    return PlateSummary(**row._asdict(), **states, free=row.size - len(row.skip) - counts.total())


def find(connection: sa.Connection, experiment: StoredExperiment, name: str) -> PlateSummary | None:
    row = connection.execute(_of(experiment).where(plates.c.name == name)).first()
    return _summary(connection, experiment, row) if row else None


def get(connection: sa.Connection, experiment: StoredExperiment, name: str) -> PlateSummary:
    if plate := find(connection, experiment, name):
        return plate
    known = connection.scalars(_of(experiment).with_only_columns(plates.c.name)).all()
    others = f"Its plates are: {listed(reversed(known))}." if known else "An ask with `plate` makes one."
    raise Problem("not_found", f"{experiment.definition.name!r} has no plate {shown(name)}. {others}")


def in_order(connection: sa.Connection, experiment: StoredExperiment, after: int, limit: int) -> list[PlateSummary]:
    rows = connection.execute(_of(experiment).where(plates.c.number > after).limit(limit)).all()
    return [_summary(connection, experiment, row) for row in rows]


def free_wells(connection: sa.Connection, experiment: StoredExperiment, wanted: PlateAsk) -> list[str]:
    """Return the wells that an ask may fill, in turn. An ask that contradicts the stored plate is refused."""
    plate = find(connection, experiment, wanted.name)
    size = plate.size if plate else wanted.wells or layout.USUAL_SIZE
    if wanted.wells not in (None, size):
        raise invalid("plate.wells", f"The plate {shown(wanted.name)} has {size} wells. Give a new one a new name.")
    every = layout.wells(size)
    if strangers := [well for well in wanted.skip if well not in every]:
        raise invalid("plate.skip", f"A plate of {size} runs from A1 to {every[-1]}, so it lacks {listed(strangers)}.")
    closed = {*wanted.skip, *(plate.skip if plate else ()), *_states(connection, experiment, wanted.name)}
    return layout.wells(size, wanted.order, closed)


def keep(connection: sa.Connection, experiment: StoredExperiment, wanted: PlateAsk) -> None:
    """Store the plate of an ask that has been answered, or add to the wells that it skips."""
    if plate := find(connection, experiment, wanted.name):
        skipped = {*plate.skip, *wanted.skip} - _states(connection, experiment, plate.name).keys()
        update = plates.update().where(plates.c.experiment_id == experiment.id, plates.c.name == plate.name)
        connection.execute(update.values(skip=_in_order(plate.size, list(skipped))))
        return
    count = connection.execute(sa.select(sa.func.count()).where(plates.c.experiment_id == experiment.id)).scalar_one()
    size = wanted.wells or layout.USUAL_SIZE
    row = {"name": wanted.name, "number": count + 1, "size": size, "skip": _in_order(size, wanted.skip)}
    connection.execute(plates.insert(), row | {"experiment_id": experiment.id, "created_at": now()})


def _in_order(size: int, some: Sequence[str]) -> list[str]:
    return [well for well in layout.wells(size) if well in some]
