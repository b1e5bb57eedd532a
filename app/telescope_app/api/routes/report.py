from anyio import to_thread
from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from telescope_app.api import parameters, waiting
from telescope_app.api.parameters import EXPERIMENT, Readable, Running, Wait
from telescope_app.dashboard import reporting
from telescope_app.dashboard.findings import Unanswered
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.rules import experiments
from telescope_app.schemas import requests

router = parameters.router("answers")

_NOT_READY = {
    "description": "The model is still at work. Ask for the report again.",
    "content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{requests.Request.__name__}"}}},
}


@router.get(EXPERIMENT + "/report", response_class=HTMLResponse, responses={202: _NOT_READY})
async def get_report(request: Request, service: Running, name: Readable, wait: Wait = 120) -> Response:
    """One self-contained HTML file for people who have no login. It says so where the model has no answer."""
    experiment = await to_thread.run_sync(experiments.get, service.db, name)
    try:
        return await reporting.write(
            service, ExperimentVisit(request, service.db, request.state.access, experiment), wait
        )
    except Unanswered as unanswered:
        return waiting.accepted(name, unanswered.request)
