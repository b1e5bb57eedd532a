"""The queue: recipes of the lab's own choosing, which the next asks hand out first."""

from fastapi import Response

from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_point
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    Changing,
    ExperimentVisit,
    InExperiment,
    Sent,
    idempotency_key,
    page_router,
)
from telescope_app.domain import limits
from telescope_app.domain.feasibility import violations
from telescope_app.domain.problems import Problem
from telescope_app.rules import recipes
from telescope_app.schemas.plans import Recipes

router = page_router(EXPERIMENT + "/queue")


@router.get("")
def index(visit: InExperiment, after: str | None = None) -> Response:
    return _page(visit, Form({"copies": "1"}), after)


@router.post("")
def add(visit: Changing, form: Sent) -> Response:
    with form.attempt():
        point = read_point(form, visit.experiment, {}, unasked=visit.experiment.context_names)
        copies = form.number("copies", required=True)
        if copies not in range(1, limits.BATCH + 1):
            form.errors.setdefault("copies", f"Queue it 1 to {limits.BATCH} times.")
        for name, value in point.items():
            field = f"parameters.{name}"
            form.origins[f"points[0].{name}"] = (form, field)
            if not form.errors.get(field) and (broken := violations(visit.experiment, {name: value})):
                form.errors[field] = " ".join(broken)
        form.require_readable()
        wanted = Recipes(points=[point] * int(copies or 1))
        recipes.add(visit.db, visit.name, wanted, idempotency_key(form, point, copies))
        done = f"{counted(len(wanted.points), 'recipe')} queued. “Suggest runs” on the overview hands them out first."
        return visit.go_to(f"{visit.home}/queue", done)
    return _page(visit, form)


@router.post("/{recipe_id}/remove")
def remove(visit: Changing, _form: Sent, recipe_id: str) -> Response:
    try:
        recipes.remove(visit.db, visit.name, recipe_id)
    except Problem as problem:
        if problem.code != "not_found":
            raise
        return visit.go_to(f"{visit.home}/queue", warnings=["That recipe had left the queue. It may be a run by now."])
    return visit.go_to(f"{visit.home}/queue", "The recipe is taken off the queue.")


def _page(visit: ExperimentVisit, form: Form, after: str | None = None) -> Response:
    return visit.render("queue.html", form=form, page=recipes.page(visit.db, visit.name, after=after))
