"""Readings: outcomes that are read while a run goes on."""

import sqlalchemy as sa

from telescope_app.domain.jobs import Reading
from telescope_app.domain.problems import Problem, listed
from telescope_app.rules.checks import require_reported
from telescope_app.schemas.requests import MOST_READINGS, NewReading, Suggestion
from telescope_app.store import events, experiments, suggestions
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once


def add(db: Database, name: str, suggestion_id: str, reading: NewReading, key: str | None = None) -> Suggestion:
    """Store a reading, or mend the one with the same `at`. The run may have ended: samples can be assayed late."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/readings", key, [suggestion_id, reading])
        run = suggestions.get(connection, experiment, suggestion_id)
        if not once.earlier_answer():
            _merge(connection, experiment, run, reading)
            once.remember(experiment.id, {"suggestion_id": run.id})  # not the run, which grows with each reading
    return run


def with_readings(db: Database, name: str, most: int) -> list[Suggestion]:
    """Return the latest runs that have readings, oldest first."""
    with db.read() as connection:
        return suggestions.with_readings(connection, experiments.get(connection, name), most)


def _merge(connection: sa.Connection, experiment: StoredExperiment, run: Suggestion, reading: NewReading) -> None:
    curve = {each.at: each.values for each in run.readings}
    before = curve.get(reading.at, {})
    require_reported(experiment.definition, [name for name in reading.values if name not in before])
    curve[reading.at] = {name: value for name, value in (before | reading.values).items() if value is not None}
    if curve[reading.at] == before:
        return
    run.readings = [Reading(at, values) for at, values in sorted(curve.items()) if values]
    if len(run.readings) > MOST_READINGS:
        raise Problem("limit_reached", f"A run holds at most {MOST_READINGS:,} readings. Send them less often.")
    suggestions.set_readings(connection, run.id, run.readings)
    experiments.count(connection, experiment.id, 0, 0)  # so that no answer from before it is reused
    if mended := {name: value for name, value in before.items() if curve[reading.at].get(name) != value}:
        summary = f"The reading of run {run.number} at {reading.at:g} was corrected in {listed(mended)}."
        details = {"suggestion_id": run.id, "suggestion_number": run.number, "at": reading.at, "before": mended}
        events.record(connection, experiment.id, "reading_corrected", summary, **details)
