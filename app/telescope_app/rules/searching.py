"""Finding and sorting results, for the dashboard. Only the page that is shown is ever held whole."""

import json
from collections.abc import Callable, Iterator
from typing import Any, Literal

import sqlalchemy as sa

from telescope_app.domain.definition import Definition, OrdinalParameter, is_numeric
from telescope_app.domain.problems import invalid, listed, shown
from telescope_app.schemas.observations import Observation
from telescope_app.store import experiments, observations
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment

Sort = tuple[Literal["run", "parameter", "outcome"], str]
_Row = dict[str, Any]
_SEARCHED = ("number", "run", "parameters", "values", "status", "excluded", "metadata", "plate", "well")


def search(
    db: Database,
    name: str,
    *,
    text: str = "",
    sort: Sort | None = None,
    descending: bool = True,
    offset: int = 0,
    limit: int = 100,
) -> tuple[list[Observation], int]:
    """Return one page of the results that hold `text`, and how many there are in all.

    They are in the order of their numbers unless `sort` names a column, where missing values come last. The text may
    be part of a setting, an outcome, the metadata, the well, the status or the word "excluded", or be a result's or
    run's number.
    """
    with db.snapshot() as connection:
        experiment = experiments.get(connection, name)
        if sort is None and not text.strip():
            numbers: range | list[int] = range(1, experiment.recorded + 1)[:: -1 if descending else 1]
        else:
            numbers = _found(connection, experiment, text.strip().casefold(), sort, descending)
        wanted = numbers[offset : offset + limit]
        by_number = {each.number: each for each in observations.by_numbers(connection, experiment, wanted)}
    return [by_number[number] for number in wanted], len(numbers)


def _found(
    connection: sa.Connection, experiment: StoredExperiment, text: str, sort: Sort | None, descending: bool
) -> list[int]:
    key_of = _sort_key(experiment.definition, sort)
    fields = _SEARCHED if text else ("number", *_sorted_by(experiment.definition, sort))
    chunks = observations.scan(connection, experiment, *fields)
    rows = (dict(zip(fields, row, strict=True)) for chunk in chunks for row in zip(*chunk, strict=True))
    keys = {row["number"]: key_of(row) for row in rows if not text or _holds(row, text)}
    known = sorted(((key, number) for number, key in keys.items() if key is not None), reverse=descending)
    missing = sorted((number for number, key in keys.items() if key is None), reverse=descending)
    return [number for _, number in known] + missing


def _sorted_by(definition: Definition, sort: Sort | None) -> tuple[str, ...]:
    """Return the fields that the order needs, since reading the others would take most of the time."""
    if sort is None or sort[0] == "run":
        return ("run",)
    if sort[0] == "parameter":
        return ("parameters",)
    return ("parameters", "values") if definition.formulas else ("values",)


def _sort_key(definition: Definition, sort: Sort | None) -> Callable[[_Row], Any]:
    if sort is None or sort[0] == "run":
        return lambda row: row["run" if sort else "number"]
    kind, name = sort
    parameters = {parameter.name: parameter for parameter in definition.parameters}
    if name not in (known := parameters if kind == "parameter" else definition.outcome_names):
        raise invalid("sort", f"{shown(name)} is not one of {listed(known)}.")
    if kind == "outcome":
        return lambda row: row["values"].get(name)
    parameter = parameters[name]
    if is_numeric(parameter):
        return lambda row: row["parameters"].get(name)
    labels = getattr(parameter, "values", [])
    if not isinstance(parameter, OrdinalParameter):
        labels = sorted(labels, key=lambda label: (1, label.casefold()) if isinstance(label, str) else (0, label))
    ranks = {label: rank for rank, label in enumerate(labels)}
    return lambda row: ranks.get(row["parameters"].get(name))


def _holds(row: _Row, text: str) -> bool:
    if text in (str(row["number"]), str(row["run"] or "")):
        return True
    cells = [*row["parameters"].values(), *row["values"].values(), row["status"], "excluded" * row["excluded"]]
    if row["plate"]:
        cells.append(f"{row['plate']} {row['well']}")
    if row["metadata"] != "{}":
        cells += _leaves(json.loads(row["metadata"]))
    return text in "\n".join(map(str, cells)).casefold()


def _leaves(document: Any) -> Iterator[Any]:
    waiting = [document]
    while waiting:
        if isinstance(value := waiting.pop(), dict | list):
            waiting += value.values() if isinstance(value, dict) else value
        elif value is not None:
            yield value
