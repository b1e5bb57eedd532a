"""Observations. Their writers hold the experiment's lock.

Only reported outcomes are stored. Computed ones are added on reading, so they follow corrections and new formulas.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace as replaced
from itertools import islice
from typing import Any

import sqlalchemy as sa
from pydantic_core import from_json

from telescope_app.domain import outcomes
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Reading
from telescope_app.domain.problems import Problem, shown
from telescope_app.schemas.observations import Observation
from telescope_app.store import experiments
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import new_id, observations, suggestions

_WITH_RUNS = observations.outerjoin(suggestions, suggestions.c.id == observations.c.suggestion_id)
_OF_RUN = {"run": suggestions.c.number.label("run"), "plate": suggestions.c.plate, "well": suggestions.c.well}
_SELECT = sa.select(observations, *_OF_RUN.values()).select_from(_WITH_RUNS).order_by(observations.c.number)
_INSERT = observations.insert()
_ROWS_PER_STATEMENT = 2_000
_PARSED = ("parameters", "outcomes", "values", "errors")


def _of(experiment: StoredExperiment) -> sa.Select:
    return _SELECT.where(observations.c.experiment_id == experiment.id)


def _fetch(connection: sa.Connection, experiment: StoredExperiment, *conditions: Any) -> list[Observation]:
    rows = [dict(row) for row in connection.execute(_of(experiment).where(*conditions)).mappings()]
    for row in rows:
        row["values"] = row["outcomes"]
    return with_computed(experiment.definition, [Observation.model_validate(row) for row in rows])


def with_computed(definition: Definition, stored: list[Observation]) -> list[Observation]:
    """Return the observations as they are shown: with their computed outcomes, and any warnings about those."""
    if not (formulas := definition.formulas):
        return stored
    points, reported = [each.parameters for each in stored], [each.values for each in stored]
    completed = []
    for each, values in zip(stored, outcomes.all_with_computed(definition, points, reported), strict=True):
        computed = {name: values[name] for name in formulas if name in values}
        warnings = outcomes.range_warnings(definition, computed)
        if each.status == "ok" and len(computed) < len(formulas):
            warnings += outcomes.formula_warnings(definition, values)
        changes = {"values": values, "warnings": list(dict.fromkeys(each.warnings + warnings))}
        completed.append(each.model_copy(update=changes))
    return completed


def as_row(definition: Definition, observation: Observation) -> dict[str, Any]:
    """Return the columns that store an observation, all but its experiment's id."""
    row, computed = vars(observation).copy(), definition.formulas
    del row["run"], row["plate"], row["well"]
    row["outcomes"] = {name: value for name, value in row.pop("values").items() if name not in computed}
    row["history"] = [revision.model_dump(mode="json") for revision in observation.history]
    return row


def get(connection: sa.Connection, experiment: StoredExperiment, observation_id: str) -> Observation:
    if found := _fetch(connection, experiment, observations.c.id == observation_id):
        return found[0]
    raise Problem("not_found", f"{experiment.definition.name!r} has no observation {shown(observation_id)}.")


def by_ids(connection: sa.Connection, experiment: StoredExperiment, ids: Collection[str]) -> list[Observation]:
    """Return those that exist, oldest first."""
    # Asked for the ids and the experiment at once, a planner may walk the whole experiment to save itself the sorting.
    numbers, remaining = list[int](), iter(ids)
    while some := list(islice(remaining, _ROWS_PER_STATEMENT)):
        found = sa.select(observations.c.experiment_id, observations.c.number).where(observations.c.id.in_(some))
        numbers += [number for owner, number in connection.execute(found) if owner == experiment.id]
    return by_numbers(connection, experiment, numbers)


def by_numbers(connection: sa.Connection, experiment: StoredExperiment, numbers: Collection[int]) -> list[Observation]:
    """Return those that exist, oldest first."""
    found, remaining = list[Observation](), iter(sorted(set(numbers)))
    while some := list(islice(remaining, _ROWS_PER_STATEMENT)):
        found += _fetch(connection, experiment, observations.c.number.in_(some))
    return found


def in_order(connection: sa.Connection, experiment: StoredExperiment, after: int, limit: int) -> list[Observation]:
    # Numbers have no gaps. With both ends given, no query plan can read more than the page.
    return _fetch(connection, experiment, observations.c.number.between(after + 1, after + limit))


def of_suggestion(connection: sa.Connection, experiment: StoredExperiment, suggestion_id: str) -> list[Observation]:
    ids = connection.scalars(sa.select(observations.c.id).where(observations.c.suggestion_id == suggestion_id))
    return by_ids(connection, experiment, ids.all())


def on_plate(connection: sa.Connection, experiment: StoredExperiment, plate: str) -> list[Observation]:
    """Return the results of a plate's runs, oldest first, the excluded ones too."""
    query = sa.select(observations.c.number).select_from(_WITH_RUNS)
    numbers = connection.scalars(
        query.where(suggestions.c.experiment_id == experiment.id, suggestions.c.plate == plate)
    )
    return by_numbers(connection, experiment, numbers.all())


def scan(connection: sa.Connection, experiment: StoredExperiment, *names: str) -> Iterator[list[Sequence[Any]]]:
    """Read some fields of every observation, oldest first, as one list of columns for each few thousand rows.

    This is several times quicker than making `Observation`s, since each JSON column is parsed in one call. `metadata`
    comes as JSON text, and `run`, `plate` and `well` are the suggestion's. `outcomes` holds the reported outcomes
    alone. `values` holds the computed ones too, and must be read together with `parameters`.
    """
    definition, special = experiment.definition, _OF_RUN | {"values": observations.c.outcomes}
    stored = [special[name] if name in special else observations.c[name] for name in names]
    selected = [sa.cast(column, sa.Text) if isinstance(column.type, sa.JSON) else column for column in stored]
    query = _of(experiment).with_only_columns(*selected)
    for after in range(0, experiment.recorded, _ROWS_PER_STATEMENT):
        last = min(after + _ROWS_PER_STATEMENT, experiment.recorded)
        if rows := connection.execute(query.where(observations.c.number.between(after + 1, last))).all():
            columns: dict[str, Sequence[Any]] = {
                name: from_json(f"[{','.join(column)}]") if name in _PARSED else column
                for name, column in zip(names, zip(*rows, strict=True), strict=True)
            }
            if "values" in columns and definition.formulas:
                columns["values"] = outcomes.all_with_computed(definition, columns["parameters"], columns["values"])
            yield list(columns.values())


def measurements(connection: sa.Connection, experiment: StoredExperiment) -> list[Measurement]:
    """Return what the model learns from: the observations that are not excluded, oldest first."""
    found: list[Measurement] = []
    fields = ("parameters", "values", "errors", "status", "id", "excluded")
    with without_cycle_collection():
        for points, values, errors, statuses, ids, excluded in scan(connection, experiment, *fields):
            made = map(Measurement, points, values, errors, statuses, ids)
            found += [each for each, is_excluded in zip(made, excluded, strict=True) if not is_excluded]
    if readings := _readings(connection, experiment):
        return [replaced(each, readings=readings[each.id]) if each.id in readings else each for each in found]
    return found


def _readings(connection: sa.Connection, experiment: StoredExperiment) -> dict[str, list[Reading]]:
    """Return the readings of each finished run, by the id of its newest result that is not excluded."""
    query = (
        sa.select(suggestions.c.id, observations.c.id, suggestions.c.readings)
        .join_from(suggestions, observations, suggestions.c.id == observations.c.suggestion_id)
        .where(suggestions.c.experiment_id == experiment.id, suggestions.c.readings.is_not(None))
        .where(~observations.c.excluded)
    )
    newest = {row[0]: row[1:] for row in connection.execute(query.order_by(observations.c.number))}
    return {result: [Reading(**each) for each in stored] for result, stored in newest.values()}


def add(connection: sa.Connection, experiment: StoredExperiment, new: Sequence[Observation]) -> None:
    """Store observations that are numbered onwards from `experiment.recorded`."""
    for start in range(0, len(new), _ROWS_PER_STATEMENT):
        rows = [as_row(experiment.definition, observation) for observation in new[start : start + _ROWS_PER_STATEMENT]]
        connection.execute(_INSERT, [row | {"experiment_id": experiment.id} for row in rows])
    excluded = sum(observation.excluded for observation in new)
    experiments.count(connection, experiment.id, len(new), excluded, math.fsum(map(_charge, new)))


def replace(connection: sa.Connection, experiment: StoredExperiment, old: Observation, new: Observation) -> None:
    row = as_row(experiment.definition, new)
    connection.execute(observations.update().where(observations.c.id == old.id).values(row))
    experiments.count(connection, experiment.id, 0, new.excluded - old.excluded)
    if _charge(new) != _charge(old):
        experiments.recount_cost(connection, experiment.id)


def set_warnings(connection: sa.Connection, observation: Observation) -> None:
    connection.execute(
        observations.update().where(observations.c.id == observation.id), {"warnings": observation.warnings}
    )


def copy(connection: sa.Connection, source: StoredExperiment, target: StoredExperiment) -> None:
    """Give an empty experiment every observation of another, with its history but without its suggestion or import."""
    prefix = new_id()[:24]  # the last group of a UUID is left for the number, which keeps the ids distinct
    changed = {
        "id": sa.literal(prefix) + sa.cast(observations.c.number + sa.literal(10**11, sa.BigInteger), sa.Text),
        "experiment_id": sa.literal(target.id),
        "suggestion_id": sa.null(),
        "import_id": sa.null(),
        "tariff": sa.null(),
    }
    columns = {column.name: changed.get(column.name, column) for column in observations.c}
    rows = sa.select(*columns.values()).where(
        observations.c.experiment_id == source.id, observations.c.number <= source.recorded
    )
    connection.execute(observations.insert().from_select(list(columns), rows))
    counts = sa.select(sa.func.count(), sa.func.count().filter(observations.c.excluded))
    recorded, excluded = connection.execute(counts.where(observations.c.experiment_id == target.id)).one()
    experiments.count(connection, target.id, recorded, excluded)
    experiments.recount_cost(connection, target.id)


def _charge(observation: Observation) -> float:
    return 0.0 if observation.excluded and observation.refunded else observation.run_cost or 0.0
