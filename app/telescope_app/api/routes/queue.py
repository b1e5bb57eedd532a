from telescope_app.api import parameters
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Running, Writable
from telescope_app.rules import recipes
from telescope_app.schemas.common import Page
from telescope_app.schemas.plans import Recipe, Recipes

router = parameters.router("queue")


@router.post(EXPERIMENT + "/queue", responses=documented("limit_reached", "idempotency_key_reused"))
def queue_recipes(service: Running, name: Writable, points: Recipes, key: Key = None) -> Page[Recipe]:
    """Queue points of your own. The next asks hand them out first, with the method `queued`."""
    return recipes.add(service.db, name, points, key)


@router.get(EXPERIMENT + "/queue")
def list_recipes(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[Recipe]:
    """The points that still wait, in the order in which they will be handed out."""
    return recipes.page(service.db, name, limit, after)


@router.delete(EXPERIMENT + "/queue", status_code=204)
def clear_queue(service: Running, name: Writable) -> None:
    recipes.clear(service.db, name)


@router.delete(EXPERIMENT + "/queue/{recipe_id}", status_code=204)
def remove_recipe(service: Running, name: Writable, recipe_id: str) -> None:
    recipes.remove(service.db, name, recipe_id)
