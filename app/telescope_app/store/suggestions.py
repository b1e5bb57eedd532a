"""Suggestions. Their writers hold the experiment's lock."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import asdict
from itertools import compress
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import asking
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import AskOptions, Measurement, Proposal, Reading
from telescope_app.domain.problems import Problem, shown
from telescope_app.domain.rounding import PendingRuns
from telescope_app.schemas.requests import Ask, Suggestion, SuggestionState
from telescope_app.store import candidates, experiments
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import new_id, now, suggestions

_SELECT = sa.select(suggestions).order_by(suggestions.c.number)
_OF_EXPERIMENT = _SELECT.where(suggestions.c.experiment_id == sa.bindparam("experiment_id"))
_ONE = _OF_EXPERIMENT.where(suggestions.c.id == sa.bindparam("id"))
_SEVERAL = _SELECT.where(suggestions.c.id.in_(sa.bindparam("ids", expanding=True)))
_PENDING = _OF_EXPERIMENT.where(suggestions.c.state == "pending")
_POINTS = _OF_EXPERIMENT.where(suggestions.c.state == sa.bindparam("state")).with_only_columns(suggestions.c.parameters)
_PENDING_COUNT = _PENDING.with_only_columns(sa.func.count()).order_by(None)
_HELD = _PENDING.where(suggestions.c.client_id == sa.bindparam("client_id"))
_INSERT = suggestions.insert()
_UPDATE = suggestions.update().where(suggestions.c.id == sa.bindparam("suggestion_id"))
_EXPLORING = ("explore", "initial_design", "queued")  # the methods with which an ask to explore may be answered


def _fetch(connection: sa.Connection, query: sa.Select, **values: object) -> list[Suggestion]:
    return [Suggestion.model_validate(dict(row)) for row in connection.execute(query, values).mappings()]


def get(connection: sa.Connection, experiment: StoredExperiment, suggestion_id: str) -> Suggestion:
    if found := _fetch(connection, _ONE, experiment_id=experiment.id, id=suggestion_id):
        return found[0]
    raise Problem("not_found", f"{experiment.definition.name!r} has no suggestion with the id {shown(suggestion_id)}.")


def by_ids(connection: sa.Connection, ids: Collection[str]) -> list[Suggestion]:
    return _fetch(connection, _SEVERAL, ids=ids) if ids else []


def numbered(connection: sa.Connection, experiment: StoredExperiment, number: int) -> Suggestion:
    if found := _fetch(connection, _OF_EXPERIMENT.where(suggestions.c.number == number), experiment_id=experiment.id):
        return found[0]
    raise Problem("not_found", f"There is no run {number}: {experiment.issued} have been suggested.")


def on_plate(connection: sa.Connection, experiment: StoredExperiment, plate: str) -> list[Suggestion]:
    return _fetch(connection, _OF_EXPERIMENT.where(suggestions.c.plate == plate), experiment_id=experiment.id)


def in_well(connection: sa.Connection, experiment: StoredExperiment, plate: str, well: str) -> Suggestion:
    query = _OF_EXPERIMENT.where(suggestions.c.plate == plate, suggestions.c.well == well)
    if found := _fetch(connection, query, experiment_id=experiment.id):
        return found[0]
    raise Problem("not_found", f"No run is in well {well} of a plate {shown(plate)}.")


def in_order(
    connection: sa.Connection, experiment: StoredExperiment, state: SuggestionState | None, after: int, limit: int
) -> list[Suggestion]:
    query = _OF_EXPERIMENT.where(suggestions.c.number > after).limit(limit)
    return _fetch(
        connection, query.where(suggestions.c.state == state) if state else query, experiment_id=experiment.id
    )


def points(connection: sa.Connection, experiment: StoredExperiment, state: SuggestionState) -> list[Point]:
    return list(connection.scalars(_POINTS, {"experiment_id": experiment.id, "state": state}))


def pending_points(connection: sa.Connection, experiment: StoredExperiment) -> list[Point]:
    return points(connection, experiment, "pending")


def count_pending(connection: sa.Connection, experiment: StoredExperiment) -> int:
    return connection.execute(_PENDING_COUNT, {"experiment_id": experiment.id}).scalar_one()


def pending_settings(connection: sa.Connection, experiment: StoredExperiment) -> PendingRuns:
    """Return the pending runs, indexed by their settings."""
    query = _PENDING.with_only_columns(*suggestions.c["id", "parameters", "plate"])
    rows = connection.execute(query, {"experiment_id": experiment.id}).all()
    points, on_plates = {row.id: row.parameters for row in rows}, [row.id for row in rows if row.plate]
    return PendingRuns(experiment.definition, points, on_plates)


def with_readings(connection: sa.Connection, experiment: StoredExperiment, most: int) -> list[Suggestion]:
    query = _OF_EXPERIMENT.where(suggestions.c.readings.is_not(None)).order_by(None)
    return _fetch(connection, query.order_by(suggestions.c.number.desc()).limit(most), experiment_id=experiment.id)[
        ::-1
    ]


def running(connection: sa.Connection, experiment: StoredExperiment, also: str | None = None) -> list[Measurement]:
    """Return the pending runs that have readings, and the run with the id `also`, as the model sees them."""
    is_read = (suggestions.c.state == "pending") & suggestions.c.readings.is_not(None)
    query = _OF_EXPERIMENT.where(is_read | (suggestions.c.id == also))
    found = _fetch(connection, query, experiment_id=experiment.id)
    return [Measurement(each.parameters, {}, id=each.id, readings=each.readings) for each in found]


def held_by(
    connection: sa.Connection, experiment: StoredExperiment, wanted: Ask, options: AskOptions
) -> list[Suggestion]:
    """Return those of a client's pending suggestions that could be the answer to its ask today."""
    if wanted.client_id is None:
        return []
    query = _HELD.where(suggestions.c.plate == wanted.plate.name) if wanted.plate else _HELD
    held = _fetch(connection, query, experiment_id=experiment.id, client_id=wanted.client_id)
    held = [each for each in held if each.method in _EXPLORING or not options.explore]
    held = list(compress(held, asking.all_fit(experiment.definition, options, [each.parameters for each in held])))
    if held and (table := candidates.find(connection, experiment.id)):
        held = [each for each in held if table.row_of(each.parameters) is not None]
    by_shared_values = defaultdict(list)
    for each in held:
        by_shared_values[tuple(each.parameters.get(name) for name in options.same)].append(each)
    return max(by_shared_values.values(), key=len, default=[])[: wanted.count]


def add(
    connection: sa.Connection,
    experiment: StoredExperiment,
    proposals: Sequence[Proposal],
    client_id: str | None,
    extras: Sequence[dict[str, Any]] | None = None,
) -> list[str]:
    """Store pending suggestions and return their ids. `extras` holds each one's cost, notes and well."""
    if not proposals:
        return []
    shared = {"experiment_id": experiment.id, "state": "pending", "client_id": client_id, "created_at": now()}
    pairs = zip(proposals, extras or [{}] * len(proposals), strict=True)
    rows = [
        proposal.model_dump(mode="json") | extra | shared | {"id": new_id(), "number": number}
        for number, (proposal, extra) in enumerate(pairs, start=experiment.issued + 1)
    ]
    connection.execute(_INSERT, rows)
    experiments.update(connection, experiment.id, issued=experiment.issued + len(rows))
    return [str(row["id"]) for row in rows]


def set_state(connection: sa.Connection, suggestion_id: str, state: SuggestionState) -> None:
    connection.execute(_UPDATE, {"suggestion_id": suggestion_id, "state": state})


def set_readings(connection: sa.Connection, suggestion_id: str, readings: Sequence[Reading]) -> None:
    connection.execute(_UPDATE, {"suggestion_id": suggestion_id, "readings": list(map(asdict, readings)) or None})
