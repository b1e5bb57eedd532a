"""The model's parts of the main page. The page fetches them after it is shown, as a worker has to compute them.

Each part holds its own menus, so that they always name what its plots show.
"""

from collections.abc import Callable
from typing import Any

from fastapi import Response

from telescope_app.dashboard import trust
from telescope_app.dashboard.figures import marks, style
from telescope_app.dashboard.figures import model as figures
from telescope_app.dashboard.figures import surface as surfaces
from telescope_app.dashboard.formatting import rounded
from telescope_app.dashboard.mixtures import making_room
from telescope_app.dashboard.pages.standing import pending_runs
from telescope_app.dashboard.rendering import still_working
from telescope_app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, page_router
from telescope_app.domain.definition import Definition, Parameter, Point, is_numeric
from telescope_app.domain.jobs import Insights, OutcomeInsights, Recommendation, Surface
from telescope_app.domain.problems import Problem
from telescope_app.rules import best, observations, questions, requests
from telescope_app.schemas.requests import Request

router = page_router(EXPERIMENT)

Context = dict[str, Any]
_MOST_SLICES = 24
_MOST_SUSPECTS = 20


@router.get("/model")
def model(visit: InExperiment, outcome: str = "") -> Response:
    outcome = outcome if outcome in visit.experiment.outcome_names else visit.experiment.outcome_names[0]
    return _once_answered(
        visit,
        "parts/model.html",
        lambda: questions.insights(visit.db, visit.name),
        lambda result: _insights(visit, Insights.model_validate(result), outcome),
        outcome=outcome,
    )


@router.get("/recommendation")
def recommendation(visit: InExperiment) -> Response:
    return _once_answered(
        visit,
        "parts/recommendation.html",
        lambda: questions.recommend(visit.db, visit.name),
        lambda result: {"predicted": result["predicted"] and Recommendation.model_validate(result["predicted"])},
    )


@router.get("/surface")
def surface(visit: InExperiment, outcome: str, x: str, y: str) -> Response:
    def ask() -> Request:
        if x == y:
            raise Problem("invalid_input", "Choose two different parameters.")
        return questions.surface(visit.db, visit.name, x, y, outcome)

    return _once_answered(
        visit,
        "parts/surface.html",
        ask,
        lambda result: _surface(visit, Surface.model_validate(result)),
        outcome=outcome,
        x=x,
        y=y,
        choices=list(_plotted(visit.experiment)),
    )


def _once_answered(
    visit: ExperimentVisit,
    template: str,
    ask: Callable[[], Request],
    read: Callable[[dict[str, Any]], Context],
    **menus: Any,
) -> Response:
    """The part with what `read` makes of the worker's answer, or with the `problem` that stands in its place."""
    try:
        request = ask()
        requests.require_success(request)
        if request.result is None:
            return still_working()
        return visit.render(template, problem=None, **menus, **read(request.result))
    except Problem as problem:
        return visit.render(template, problem=problem, **menus)


def _plotted(definition: Definition) -> dict[str, Parameter]:
    """The plots are of the real assay, so the parameter that names the assay is not among their axes."""
    assay = definition.fidelity and definition.fidelity.parameter
    return {each.name: each for each in definition.parameters if each.name != assay}


def _insights(visit: ExperimentVisit, insights: Insights, outcome: str) -> Context:
    suspects, view = insights.suspects[:_MOST_SUSPECTS], insights.outcomes.get(outcome)
    results = {each.id: each for each in observations.by_ids(visit.db, visit.name, [each.id for each in suspects])}
    first = insights.outcomes.get(objective := visit.experiment.objectives[0].name)
    context = {
        "insights": insights,
        "suspects": [(each, results[each.id]) for each in suspects if each.id in results],
        "doubts_best": bool(suspects) and _is_best_among(visit, {each.id for each in insights.suspects}),
        "agreement": trust.of_agreement,
        # The best settings and the advice on stopping rest on the objective's model, whichever outcome is shown.
        "advice": None if first is None or trust.why_nothing_is_known(objective, first) else trust.of_model(first),
        "unknown": trust.why_nothing_is_known(outcome, view),
    }
    if view is None or context["unknown"]:
        return context
    return context | _views(visit.experiment, outcome, view, insights.anchor)


def _is_best_among(visit: ExperimentVisit, ids: set[str]) -> bool:
    found = best.observed(visit.db, visit.name)
    return any(each.id in ids for each in ([found.observed] if found.observed else found.pareto))


def _views(definition: Definition, outcome: str, view: OutcomeInsights, anchor: Point) -> Context:
    plotted = _plotted(definition)
    ranked = sorted(plotted, key=lambda name: -view.importance.get(name, 0))
    total = sum(view.importance.get(name, 0) for name in ranked) or 1
    cuts = [cut for name in ranked[:_MOST_SLICES] for cut in view.slices if cut.parameter == name]
    scale = figures.Scale.around(definition, outcome, cuts)
    curves, rankings = [], []
    for cut in cuts:
        if is_numeric(parameter := plotted[cut.parameter]):
            curves.append((parameter, figures.curve(definition, outcome, parameter, cut, anchor[cut.parameter], scale)))
        else:
            rankings.append((parameter, figures.ranking(definition, outcome, parameter, cut)))
    return {
        "view": view,
        "verdict": trust.of_model(view),
        "shares": [(name, view.importance.get(name, 0) / total) for name in ranked],
        "check": figures.leave_one_out(definition, outcome, view.leave_one_out),
        "covered": sum(each.low <= each.measured <= each.high for each in view.leave_one_out),
        "curves": curves,
        "rankings": rankings,
        "scale": scale,
        "marks": marks.marks_of(definition, outcome),
        "has_mixture": any(each.op == "==" for each in definition.linear_constraints),
        # Labels are easier to read up the side, so the parameter with more of them goes there.
        "axes": dict(zip("xy", sorted(ranked[:2], key=lambda name: _label_count(plotted[name])), strict=False)),
    }


def _label_count(parameter: Parameter) -> int:
    return 0 if is_numeric(parameter) else len(getattr(parameter, "values", []))


def _surface(visit: ExperimentVisit, found: Surface) -> Context:
    definition = visit.experiment
    if not (means := surfaces.predictions(found)):
        raise Problem("no_data", "With the other parameters held, no setting of these two meets the constraints.")
    if surfaces.is_flat(found):
        detail = f"The model predicts about {rounded(means[0])} for every setting of these two, so there is no map."
        raise Problem("no_data", detail)
    sample = observations.spread(visit.db, visit.name, style.MOST_MARKERS)
    results = [each for each in sample if definition.is_at_target(each.parameters)]
    pending = [each for each in pending_runs(visit) if definition.is_at_target(each.parameters)]
    return {
        "surface": found,
        "figure": surfaces.figure(definition, found, results, pending),
        "balancing": making_room(definition, {found.x, found.y}),
        "has_blanks": len(means) < len(found.x_values) * len(found.y_values),
        "is_sample": len(sample) < definition.observations,
    }
