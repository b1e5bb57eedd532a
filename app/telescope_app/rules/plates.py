"""Showing plates, and giving one up. An ask with `plate` is what makes and fills them."""

import sqlalchemy as sa

from telescope_app.domain import plates as layout
from telescope_app.rules import paging
from telescope_app.rules.asks import give_up
from telescope_app.schemas.common import Page
from telescope_app.schemas.plates import Plate, PlateSummary, Well
from telescope_app.store import experiments, observations, plates, suggestions
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> Page[PlateSummary]:
    """List the plates, oldest first."""
    with db.snapshot() as connection:
        found = plates.in_order(connection, experiments.get(connection, name), paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda plate: plate.number)


def get(db: Database, name: str, plate: str) -> Plate:
    with db.snapshot() as connection:
        return _with_wells(connection, experiments.get(connection, name), plate)


def abandon(db: Database, name: str, plate: str, key: str | None = None) -> Plate:
    """Abandon a plate's pending wells. Those that have results stay as they are."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/abandon-plate", key, plate)
        if earlier := once.earlier_answer():
            return Plate.model_validate(earlier)
        runs = suggestions.on_plate(connection, experiment, plate)
        give_up(connection, experiment, [each for each in runs if each.state == "pending"])
        answer = _with_wells(connection, experiment, plate)
        once.remember(experiment.id, answer.model_dump(mode="json"))
    return answer


def _with_wells(connection: sa.Connection, experiment: StoredExperiment, name: str) -> Plate:
    plate = plates.get(connection, experiment, name)
    runs = {each.well: each for each in suggestions.on_plate(connection, experiment, name)}
    results = {each.well: each for each in observations.on_plate(connection, experiment, name) if not each.excluded}
    wells = [
        Well(well=well, control=run.method == "queued", suggestion=run, result=results.get(well))
        for well in layout.wells(plate.size)
        if (run := runs.get(well))
    ]
    return Plate(**vars(plate), rows=layout.rows(plate.size), columns=layout.columns(plate.size), wells=wells)
