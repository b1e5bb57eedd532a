"""Rewriting what is stored of an experiment's runs after a change of its definition. The caller holds its lock."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import costs, expressions, presence, renaming
from telescope_app.domain.definition import Definition, Point, Value
from telescope_app.domain.renaming import Names
from telescope_app.store import experiments
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.requests import UNFINISHED
from telescope_app.store.tables import candidate_tables, new_id, observations, recipes, requests, suggestions

Rewrite = Callable[[Any], Any]

_ROWS_PER_STATEMENT = 2_000


def add_parameter(connection: sa.Connection, experiment: StoredExperiment, name: str, earlier: Value) -> None:
    """Give every stored point a new last parameter."""
    # The entry replaces the closing brace. That is quick, and needs none of either database's own JSON functions.
    entry = f", {json.dumps({name: earlier})[1:]}"
    for table in (observations, suggestions, recipes):
        text = sa.cast(table.c.parameters, sa.Text)
        longer = sa.func.substr(text, 1, sa.func.length(text) - 1, type_=sa.Text) + entry
        document = sa.case((text == "{}", "{" + entry[2:]), else_=longer)  # a recipe may leave every parameter out
        value = sa.cast(document, sa.JSON) if connection.dialect.name == "postgresql" else document
        connection.execute(table.update().where(table.c.experiment_id == experiment.id).values(parameters=value))


def fill(connection: sa.Connection, experiment: StoredExperiment, definition: Definition, earlier: Point) -> None:
    """Give these values to the stored points that lack them, wherever they exist under the new definition."""
    added = [each.name for each in definition.parameters[len(experiment.definition.parameters) :] if not each.when]
    is_plain = earlier.keys() == set(added)
    for name in added if is_plain else ():
        add_parameter(connection, experiment, name, earlier[name])

    def visit(rewrite: Rewrite) -> None:
        for table in () if is_plain else (observations, suggestions, recipes):
            _rewrite(connection, experiment, table, {"parameters": rewrite})
        history, is_corrected = (
            _each(_fields({"parameters": rewrite})),
            sa.cast(observations.c.history, sa.Text) != "[]",
        )
        _rewrite(connection, experiment, observations, {"history": history}, is_corrected)

    def noted(point: Point) -> Point:
        points.append(point)
        return point

    # Conditions are quick only for many points at once, so one visit gathers the points, and another replaces them.
    points: list[Point] = []
    visit(noted)
    completed = _completed(definition, points, earlier)
    visit(lambda _: next(completed))


def _completed(definition: Definition, points: list[Point], earlier: Point) -> Iterator[Point]:
    wholes = [earlier | point for point in points]
    exists = presence.exists(definition, presence.columns_of(definition, wholes))
    contexts = {each.name for each in definition.parameters if each.context and not each.when}
    for row, (point, whole) in enumerate(zip(points, wholes, strict=True)):
        is_open = not contexts <= whole.keys()  # a queued point may leave to the ask what decides a `when`
        names = (each.name for each in definition.parameters if each.name in whole)
        yield {
            name: whole[name] for name in names if name in point or is_open or name not in exists or exists[name][row]
        }


def rename(connection: sa.Connection, experiment: StoredExperiment, names: Names) -> None:
    """Rename parameters and outcomes in results, suggestions, readings, the queue, candidates and waiting requests."""

    def keys(named: Mapping[str, Any]) -> dict[str, Any]:
        return renaming.keys(named, names)

    def name(old: str) -> str:
        return names.get(old, old)

    def condition(text: str) -> str:
        return expressions.renamed(text, names)

    history = _each(_fields(dict.fromkeys(("parameters", "values", "errors"), keys)))
    of_results = dict.fromkeys(("parameters", "outcomes", "errors"), keys)
    _rewrite(connection, experiment, observations, {**of_results, "history": history})
    if (old := experiment.definition).cost:  # the prices are the same, so their charges go on following the runs
        charged = (observations.c.experiment_id == experiment.id) & (observations.c.tariff == costs.tariff(old))
        tariff = costs.tariff(renaming.renamed(old, names))
        connection.execute(observations.update().where(charged).values(tariff=tariff))
    readings = _each(_fields({"values": keys}))
    _rewrite(connection, experiment, suggestions, {"parameters": keys, "predicted": keys, "readings": readings})
    _rewrite(connection, experiment, recipes, {"parameters": keys})

    owned = candidate_tables.c.experiment_id == experiment.id
    if encodings := connection.scalar(sa.select(candidate_tables.c.encodings).where(owned)):
        connection.execute(candidate_tables.update().where(owned).values(encodings=keys(encodings), version=new_id()))

    of_asks: dict[str, Rewrite] = {"fixed": keys, "same": _each(name), "where": condition}
    arguments = _fields(of_asks | {"points": _each(keys)} | dict.fromkeys(("x", "y", "outcome"), name))
    waiting = sa.select(*requests.c["id", "arguments", "question"]).where(requests.c.experiment_id == experiment.id)
    for row in connection.execute(waiting.where(UNFINISHED)).all():
        # `question` is a digest of the old names, under which a later question could mean something else.
        changes = {"arguments": arguments(row.arguments), "question": row.question and new_id()}
        connection.execute(requests.update().where(requests.c.id == row.id).values(changes))
    experiments.update(connection, experiment.id, warm_start=None)


def _each(rewrite: Rewrite) -> Rewrite:
    return lambda items: [rewrite(item) for item in items]


def _fields(rewrites: Mapping[str, Rewrite]) -> Rewrite:
    return lambda document: {
        field: rewrites[field](value) if value and field in rewrites else value for field, value in document.items()
    }


def _rewrite(
    connection: sa.Connection,
    experiment: StoredExperiment,
    table: sa.Table,
    rewrites: Mapping[str, Rewrite],
    *conditions: sa.ColumnElement[bool],
) -> None:
    """Pass these JSON columns of the experiment's rows through their functions, a few thousand rows at a time."""
    query = sa.select(table.c.id, table.c.number, *(table.c[column] for column in rewrites))
    query = (
        query.where(table.c.experiment_id == experiment.id, *conditions)
        .order_by(table.c.number)
        .limit(_ROWS_PER_STATEMENT)
    )
    update, rewritten, after = table.update().where(table.c.id == sa.bindparam("row")), _fields(rewrites), 0
    while rows := connection.execute(query.where(table.c.number > after)).all():
        olds = {row.id: dict(zip(rewrites, row[2:], strict=True)) for row in rows}
        if changed := [new | {"row": key} for key, old in olds.items() if (new := rewritten(old)) != old]:
            connection.execute(update, changed)
        after = rows[-1].number
