"""The model's parts of the main page. The page fetches them after it is shown, as a worker has to compute them."""

from collections.abc import Callable
from typing import Any

from fastapi import Response

from app.dashboard.figures import model as figures
from app.dashboard.forms.form import Form
from app.dashboard.pages.standing import pending_runs, used_results
from app.dashboard.rendering import still_working
from app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, page_router
from app.domain.jobs import Insights, OutcomeInsights, Surface
from app.domain.problems import Problem
from app.rules import questions, requests
from app.schemas.requests import Request

router = page_router(EXPERIMENT)

_MOST_SLICES = 24


@router.get("/model")
def model(visit: InExperiment, outcome: str = "") -> Response:
    return _once_answered(
        visit,
        lambda: questions.insights(visit.db, visit.name),
        lambda result: _insights_part(visit, Insights.model_validate(result), outcome),
    )


def _insights_part(visit: ExperimentVisit, insights: Insights, outcome: str) -> Response:
    outcome = outcome or visit.experiment.outcome_names[0]
    if (view := insights.outcomes.get(outcome)) is None:
        return _without_model(visit, Problem("no_data", f"There is no result for {outcome} to learn from yet."))
    ranked = sorted(view.importance, key=lambda name: -view.importance[name])
    cuts = [cut for cut in view.slices if cut.parameter in ranked[:_MOST_SLICES]]
    slices = figures.slices(visit.experiment, outcome, cuts, insights.anchor)
    return visit.render(
        "parts/model.html",
        insights=insights,
        outcome=outcome,
        view=view,
        ranked=ranked,
        slices=list(zip(cuts, slices, strict=True)),
        check=figures.leave_one_out(visit.experiment, outcome, view.leave_one_out) if view.leave_one_out else None,
        covered=_covered(view),
        axes=Form(dict(zip("xy", ranked, strict=False))),
    )


@router.get("/recommendation")
def recommendation(visit: InExperiment) -> Response:
    return _once_answered(
        visit,
        lambda: questions.recommend(visit.db, visit.name),
        lambda result: visit.render("parts/recommendation.html", predicted=result["predicted"]),
    )


@router.get("/surface")
def surface(visit: InExperiment, outcome: str, x: str, y: str) -> Response:
    if x == y:
        return _without_model(visit, Problem("invalid_input", "Choose two different parameters."))
    return _once_answered(
        visit,
        lambda: questions.surface(visit.db, visit.name, x, y, outcome),
        lambda result: _surface_part(visit, Surface.model_validate(result)),
    )


def _surface_part(visit: ExperimentVisit, found: Surface) -> Response:
    figure = figures.contour(visit.experiment, found, used_results(visit), pending_runs(visit))
    return visit.render("parts/surface.html", surface=found, figure=figure)


def _once_answered(
    visit: ExperimentVisit, ask: Callable[[], Request], show: Callable[[dict[str, Any]], Response]
) -> Response:
    try:
        request = ask()
        requests.require_success(request)
    except Problem as problem:
        return _without_model(visit, problem)
    return still_working() if request.result is None else show(request.result)


def _covered(view: OutcomeInsights) -> int:
    return sum(each.low <= each.measured <= each.high for each in view.leave_one_out)


def _without_model(visit: ExperimentVisit, problem: Problem) -> Response:
    return visit.render("parts/no_model.html", problem=problem)
