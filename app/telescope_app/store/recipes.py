"""Recipes: the points in an experiment's queue. A row is deleted when it becomes a suggestion."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from telescope_app.domain.definition import Point
from telescope_app.schemas.plans import Recipe
from telescope_app.store.tables import new_id, now, recipes


def in_order(connection: sa.Connection, experiment_id: str, after: int = 0, limit: int | None = None) -> list[Recipe]:
    query = sa.select(recipes).where(recipes.c.experiment_id == experiment_id, recipes.c.number > after)
    rows = connection.execute(query.order_by(recipes.c.number).limit(limit))
    return [Recipe.model_validate(dict(row)) for row in rows.mappings()]


def count(connection: sa.Connection, experiment_id: str) -> int:
    return connection.execute(sa.select(sa.func.count()).where(recipes.c.experiment_id == experiment_id)).scalar_one()


def add(connection: sa.Connection, experiment_id: str, points: Sequence[Point]) -> list[Recipe]:
    last = connection.scalar(sa.select(sa.func.max(recipes.c.number)).where(recipes.c.experiment_id == experiment_id))
    new = [
        Recipe(id=new_id(), number=number, parameters=point, created_at=now())
        for number, point in enumerate(points, start=(last or 0) + 1)
    ]
    connection.execute(recipes.insert(), [vars(recipe) | {"experiment_id": experiment_id} for recipe in new])
    return new


def exist(connection: sa.Connection, ids: Collection[str]) -> bool:
    """Return whether all of these still wait."""
    return not ids or connection.scalar(sa.select(sa.func.count()).where(recipes.c.id.in_(ids))) == len(ids)


def remove(connection: sa.Connection, experiment_id: str, ids: Collection[str] | None = None) -> int:
    """Remove these recipes, or by default all, and return how many there were."""
    delete = recipes.delete().where(recipes.c.experiment_id == experiment_id)
    return connection.execute(delete if ids is None else delete.where(recipes.c.id.in_(ids))).rowcount
