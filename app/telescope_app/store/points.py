"""The settings stored in observations, suggestions and recipes, as a change of the definition needs them."""

import json

import sqlalchemy as sa

from telescope_app.domain.definition import Value
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.observations import scan
from telescope_app.store.tables import observations, recipes, suggestions


def add_parameter(connection: sa.Connection, experiment: StoredExperiment, name: str, earlier: Value) -> None:
    """Give every stored point a new last parameter. The caller holds the experiment's lock."""
    # The entry replaces the closing brace. That is quick, and needs none of either database's own JSON functions.
    entry = f", {json.dumps({name: earlier})[1:]}"
    for table in (observations, suggestions, recipes):
        text = sa.cast(table.c.parameters, sa.Text)
        longer = sa.func.substr(text, 1, sa.func.length(text) - 1, type_=sa.Text) + entry
        document = sa.case((text == "{}", "{" + entry[2:]), else_=longer)  # a recipe may leave every parameter out
        value = sa.cast(document, sa.JSON) if connection.dialect.name == "postgresql" else document
        connection.execute(table.update().where(table.c.experiment_id == experiment.id).values(parameters=value))


def labels_in_use(connection: sa.Connection, experiment: StoredExperiment, name: str) -> set[Value]:
    """Return the values that a parameter has in the observations, the excluded ones too."""
    return {point[name] for [points] in scan(connection, experiment, "parameters") for point in points}
