"""The model's parts of a page. The page fetches them after it is shown, as a worker has to compute them.

Each part holds its own menus, so that they always name what its plots show.
"""

from collections.abc import Callable
from typing import Any, Literal

from fastapi import Response

from telescope_app.dashboard.findings import Context, Unanswered, answer_to, maps, outcomes, plotted
from telescope_app.dashboard.findings import recommendation as recommended
from telescope_app.dashboard.findings.cases import CaseTable
from telescope_app.dashboard.rendering import still_working
from telescope_app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, page_router
from telescope_app.domain.definition import is_numeric
from telescope_app.domain.jobs import Insights, Recommendation, Surface
from telescope_app.domain.problems import Problem
from telescope_app.rules import asks, questions

router = page_router(EXPERIMENT)


@router.get("/model")
def model(visit: InExperiment, outcome: str = "") -> Response:
    outcome = _known_outcome(visit, outcome)

    def findings() -> Context:
        insights = Insights.model_validate(answer_to(questions.insights(visit.db, visit.name)))
        return outcomes.of_campaign(visit, insights) | outcomes.of_outcome(visit.experiment, insights, outcome)

    is_spent = bool(asks.why_spent(visit.db, visit.name))
    return once_answered(visit, "parts/model.html", findings, outcome=outcome, is_spent=is_spent)


@router.get("/recommendation")
def recommendation(visit: InExperiment) -> Response:
    return once_answered(
        visit, "parts/recommendation.html", lambda: recommended.of_recommendation(visit.experiment, _predicted(visit))
    )


@router.get("/surface")
def surface(
    visit: InExperiment, outcome: str, x: str, y: str, part: Literal["surface", "labels"] = "surface"
) -> Response:
    """Show the model over two parameters. The part named `labels` offers only the parameters that have labels."""
    parameters = plotted(visit.experiment)
    labelled = [name for name, each in parameters.items() if not is_numeric(each)]
    if x in labelled and y not in labelled:  # labels fit up the side of a map, however many and long they are
        x, y = y, x

    def findings() -> Context:
        if x == y:
            raise Problem("invalid_input", "Choose two different parameters.")
        found = Surface.model_validate(answer_to(questions.surface(visit.db, visit.name, x, y, outcome)))
        return maps.of_surface(visit, found, _predicted(visit))

    menus = {"outcome": outcome, "x": x, "y": y, "choices": labelled if part == "labels" else list(parameters)}
    return once_answered(visit, "parts/surface.html", findings, part=part, **menus)


@router.get("/cases")
def cases(visit: InExperiment, outcome: str = "") -> Response:
    outcome = _known_outcome(visit, outcome)

    def findings() -> Context:
        if not (predicted := _predicted(visit)) or not predicted.cases:
            raise Problem("no_data", "The model cannot yet recommend conditions for all cases.")
        table = CaseTable.around(visit, predicted)
        return table.of_outcome(outcome, answer_to(table.ask()))

    return once_answered(visit, "parts/cases.html", findings, outcome=outcome)


def once_answered(visit: ExperimentVisit, template: str, findings: Callable[[], Context], **menus: Any) -> Response:
    """Render a part with its `findings`, or with the `problem` that stands in their place."""
    try:
        return visit.render(template, problem=None, **menus | findings())
    except Unanswered:
        return still_working()
    except Problem as problem:
        return visit.render(template, problem=problem, **menus)


def _predicted(visit: ExperimentVisit) -> Recommendation | None:
    return recommended.read(answer_to(questions.recommend(visit.db, visit.name)))


def _known_outcome(visit: ExperimentVisit, outcome: str) -> str:
    return outcome if outcome in visit.experiment.outcome_names else visit.experiment.outcome_names[0]
