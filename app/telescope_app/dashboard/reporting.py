"""The report: one HTML file that needs no login, no server and no script."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from importlib.metadata import version
from time import monotonic
from typing import Any

from anyio import to_thread
from fastapi import Response
from fastapi.responses import HTMLResponse

from telescope_app.dashboard import assets, description
from telescope_app.dashboard.findings import Context, answer_to, maps, outcomes
from telescope_app.dashboard.findings import recommendation as recommended
from telescope_app.dashboard.findings.cases import CaseTable
from telescope_app.dashboard.pages.standing import pending_runs, standing
from telescope_app.dashboard.rendering import document
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain.jobs import Insights, Recommendation, Surface
from telescope_app.domain.problems import Problem
from telescope_app.rules import asks, best, exclusions, observations, questions
from telescope_app.schemas.requests import Request
from telescope_app.service import Service

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MOST_LISTED = 200  # doubted results, and excluded ones
_LEADING = 5


@dataclass(slots=True)
class _Questioning:
    """Puts one question after another to the model, and keeps the reason for each that got no answer."""

    service: Service
    visit: ExperimentVisit
    deadline: float
    gaps: list[str] = field(default_factory=list)

    async def answer(self, ask: Callable[[], Request]) -> dict[str, Any] | None:
        try:
            request = await to_thread.run_sync(ask)
            return answer_to(await self.service.wait(self.visit.name, request, self.deadline - monotonic()))
        except Problem as problem:
            self.gaps += [problem.detail] * (problem.detail not in self.gaps)
            return None


async def write(service: Service, visit: ExperimentVisit, seconds: float) -> Response:
    """Answer with the report as a file. Raise `Unanswered` if the model needs more than so many seconds."""
    model, db, name = _Questioning(service, visit, monotonic() + seconds), visit.db, visit.name
    findings: Context = {"advice": None, "views": [], "suspects": [], "agreements": [], "cases": None, "maps": {}}
    predicted = None
    if answer := await model.answer(partial(questions.insights, db, name)):
        findings |= await to_thread.run_sync(_of_insights, visit, Insights.model_validate(answer))
    if findings["advice"] and (answer := await model.answer(partial(questions.recommend, db, name))):
        predicted = recommended.read(answer)
    objective = visit.experiment.objectives[0].name
    if predicted and predicted.cases:
        table = await to_thread.run_sync(CaseTable.around, visit, predicted)
        if answer := await model.answer(table.ask):
            findings["cases"] = table.of_outcome(objective, answer)
    for part, axes in (findings["views"][0]["maps"] if findings["advice"] else {}).items():
        if answer := await model.answer(partial(questions.surface, db, name, axes["x"], axes["y"], objective)):
            findings["maps"] |= await to_thread.run_sync(_map, visit, part, Surface.model_validate(answer), predicted)
    page = await to_thread.run_sync(_page, visit, predicted, findings | {"gaps": model.gaps})
    headers = {"Content-Disposition": f'attachment; filename="{name}-report.html"', "Content-Security-Policy": _POLICY}
    return HTMLResponse(page, headers=headers)


def _of_insights(visit: ExperimentVisit, insights: Insights) -> Context:
    views = [outcomes.of_outcome(visit.experiment, insights, name) for name in visit.experiment.deciding_names]
    return outcomes.of_campaign(visit, insights, _MOST_LISTED) | {"views": views}


def _map(visit: ExperimentVisit, part: str, found: Surface, predicted: Recommendation | None) -> Context:
    try:
        return {part: maps.of_surface(visit, found, predicted) | {"outcome": found.outcome, "x": found.x, "y": found.y}}
    except Problem:  # it is flat or blank, so there is nothing to show
        return {}


def _page(visit: ExperimentVisit, predicted: Recommendation | None, findings: Context) -> str:
    definition, db, name = visit.experiment, visit.db, visit.name
    excluded, excluded_count = exclusions.first(db, name, _MOST_LISTED)
    return document(
        "report.html",
        experiment=definition,
        written_at=datetime.now(UTC),
        version=version("telescope-bo"),
        policy=_POLICY,
        styles=assets.text("base.css", "figures.css", "report.css"),
        sections={**description.changeable(definition), "Set at the start": description.fixed(definition)},
        is_spent=bool(asks.why_spent(db, name)),
        **_evidence(visit, predicted, {doubt.id for doubt, _ in findings["suspects"]}),
        excluded=excluded,
        excluded_count=excluded_count,
        **recommended.of_recommendation(definition, predicted) | standing(visit, pending_runs(visit)) | findings,
    )


def _evidence(visit: ExperimentVisit, predicted: Recommendation | None, doubted: set[str]) -> Context:
    """Return the results at the recommended settings, and the best that were measured. Across cases none is best."""
    definition, objective = visit.experiment, visit.experiment.objectives[0]
    used = observations.measurements(visit.db, visit.name)
    real = [each for each in used if definition.is_at_target(each.parameters)]
    confirming = [each.id for each in real if predicted and predicted.parameters.items() <= each.parameters.items()]
    believed = [] if definition.across else [each for each in real if each.id not in doubted]
    contenders = [each for each in believed if best.qualifies(definition, each.status, each.values)]
    contenders.sort(key=lambda each: best.loss(objective, each.values[objective.name]))
    leading = [each.id for each in contenders[:_LEADING]]
    return {
        "confirming": observations.by_ids(visit.db, visit.name, confirming[:_MOST_LISTED]),
        "confirming_count": len(confirming),
        "leading": sorted(observations.by_ids(visit.db, visit.name, leading), key=lambda each: leading.index(each.id)),
    }
