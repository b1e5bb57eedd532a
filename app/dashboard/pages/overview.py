"""An experiment's main page: where it stands, what to run next, and the results to type in."""

from contextlib import suppress

from fastapi import Response

from app.dashboard.forms import results as result_forms
from app.dashboard.forms.form import Form
from app.dashboard.pages.standing import pending_runs, standing
from app.dashboard.rendering import redirect, still_working
from app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, Sent, idempotency_key, page_router
from app.domain import limits
from app.domain.feasibility import violations
from app.domain.problems import Problem
from app.rules import asks, observations, requests
from app.schemas.requests import Ask, Request, Suggestion

router = page_router(EXPERIMENT)


@router.get("")
def overview(visit: InExperiment, asked: str = "") -> Response:
    return _page(visit, asked=asked)


@router.post("/ask")
def ask(visit: InExperiment, form: Sent) -> Response:
    with form.attempt():
        count = form.number("count", required=True)
        if count not in range(1, limits.BATCH + 1):
            form.errors["count"] = f"Ask for 1 to {limits.BATCH} runs."
        form.require_readable()
        request = asks.ask(visit.db, visit.name, Ask.model_validate({"count": count}), idempotency_key(form, count))
        return redirect(visit.home, asked=request.id)
    return _page(visit, asking=form)


@router.get("/requests/{request_id}")
def watch(visit: InExperiment, request_id: str, seen: str = "") -> Response:
    """The page again, once the request has moved on from the status that was `seen`."""
    if requests.get(visit.db, visit.name, request_id).status == seen:
        return still_working()
    return _page(visit, asked=request_id)


@router.post("/requests/{request_id}/cancel")
def cancel(visit: InExperiment, _form: Sent, request_id: str) -> Response:
    try:
        requests.cancel(visit.db, visit.name, request_id)
    except Problem as problem:
        if problem.code != "already_finished":
            raise
    return redirect(visit.home)


@router.post("/pending")
def report_pending(visit: InExperiment, form: Sent) -> Response:
    """Each filled row is stored by itself, so that one typo does not hold back the others."""
    filled = {run_id: row for run_id, (row, *_) in form.parts.items() if result_forms.is_filled(row, visit.experiment)}
    saved, refused = 0, []
    for run_id, row in filled.items():
        run = asks.suggestion(visit.db, visit.name, run_id)
        with row.attempt():
            result = result_forms.read_result(row, visit.experiment, run)
            observations.observe(visit.db, visit.name, result, idempotency_key(form, result.model_dump()))
            saved += 1
        if row.failed:
            refused.append(run)
    if not refused:
        return redirect(visit.home, saved=saved)
    return _page(visit.refreshed(), reporting=form, refused=refused, saved=saved)


def _page(
    visit: ExperimentVisit,
    asked: str = "",
    asking: Form | None = None,
    reporting: Form | None = None,
    refused: list[Suggestion] | None = None,
    saved: int = 0,
) -> Response:
    # In this order, a batch that finishes meanwhile is either watched or listed.
    unfinished, pending = asks.unfinished(visit.db, visit.name), pending_runs(visit)
    runs = pending + [run for run in refused or [] if run.state != "pending"]
    return visit.render(
        "overview.html",
        unfinished=unfinished,
        asked=_request(visit, asked),
        pending=pending,
        runs=[(run, violations(visit.experiment, run.parameters)) for run in runs],
        asking=asking or Form({"count": "1"}),
        reporting=reporting or Form(),
        saved=saved,
        **standing(visit, pending),
    )


def _request(visit: ExperimentVisit, request_id: str) -> Request | None:
    with suppress(Problem):  # an old link may name a request that has been pruned
        return requests.get(visit.db, visit.name, request_id) if request_id else None
    return None
