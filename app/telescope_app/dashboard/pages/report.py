"""Saving the report from the dashboard."""

from fastapi import Response

from telescope_app.dashboard import reporting
from telescope_app.dashboard.findings import Unanswered
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router

router = page_router(EXPERIMENT)

_PATIENCE_SECONDS = 50  # a proxy commonly gives up after 60


@router.get("/report")
async def save_report(visit: InExperiment) -> Response:
    try:
        return await reporting.write(visit.request.app.state.service, visit, _PATIENCE_SECONDS)
    except Unanswered:
        return visit.go_to(visit.home, warnings=["The model is still at work on the report. Save it again in a while."])
