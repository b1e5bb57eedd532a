"""The queue: points of the lab's own choosing, which the next asks hand out first."""

from telescope_app.domain import feasibility
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.problems import Problem, counted, invalid, shown
from telescope_app.rules import paging
from telescope_app.rules.checks import checked_point
from telescope_app.schemas.common import Page
from telescope_app.schemas.plans import MOST_RECIPES, Recipe, Recipes
from telescope_app.store import candidates, events, experiments, recipes
from telescope_app.store.candidates import StoredCandidates
from telescope_app.store.database import Database
from telescope_app.store.idempotency import Once


def add(db: Database, name: str, wanted: Recipes, key: str | None = None) -> Page[Recipe]:
    """Queue all of the points or none, and return their recipes."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/queue", key, wanted)
        if earlier := once.earlier_answer():
            return Page[Recipe].model_validate(earlier)
        if (waiting := recipes.count(connection, experiment.id)) + len(wanted.points) > MOST_RECIPES:
            raise Problem("limit_reached", f"A queue holds at most {MOST_RECIPES} points, and this one has {waiting}.")
        points = _checked(experiment.definition, candidates.find(connection, experiment.id), wanted)
        added = Page[Recipe](items=recipes.add(connection, experiment.id, points), next=None)
        events.record(
            connection, experiment.id, "queued", f"Queued {counted(len(points), 'point')}.", count=len(points)
        )
        once.remember(experiment.id, added.model_dump(mode="json"))
    return added


def _checked(definition: Definition, table: StoredCandidates | None, wanted: Recipes) -> list[Point]:
    """A recipe becomes a suggestion, so it must keep every rule that a suggestion keeps."""
    fields = [f"points[{index}]" for index in range(len(wanted.points))]
    points = [
        checked_point(definition, settings, field, optional=definition.context_names)
        for settings, field in zip(wanted.points, fields, strict=True)
    ]
    for point, field, broken in zip(points, fields, feasibility.all_violations(definition, points), strict=True):
        if broken:
            raise invalid(field, f"{' '.join(broken)} To run it all the same, report its result with `parameters`.")
        if table and table.row_of(point) is None:
            raise invalid(field, "It is not in the candidate table, which holds the only points that may be suggested.")
    return points


def page(db: Database, name: str, limit: int = 100, after: str | None = None) -> Page[Recipe]:
    """List the recipes that still wait, in the order in which they will be handed out."""
    with db.read() as connection:
        found = recipes.in_order(connection, experiments.get(connection, name).id, paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda recipe: recipe.number)


def remove(db: Database, name: str, recipe_id: str) -> None:
    if not _remove(db, name, [recipe_id]):
        raise Problem("not_found", f"No recipe {shown(recipe_id)} waits in the queue. It may have been handed out.")


def clear(db: Database, name: str) -> None:
    _remove(db, name, None)


def _remove(db: Database, name: str, ids: list[str] | None) -> int:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        if count := recipes.remove(connection, experiment.id, ids):
            events.record(
                connection, experiment.id, "unqueued", f"Took {counted(count, 'point')} off the queue.", count=count
            )
    return count
