"""The pages at `/`: Jinja templates over the same rules as the API."""

from fastapi import FastAPI

from telescope_app.dashboard import assets
from telescope_app.dashboard.pages import (
    archives,
    candidates,
    events,
    experiments,
    files,
    model,
    molecules,
    overview,
    plate,
    queue,
    readings,
    report,
    result_list,
    results,
    runs,
    settings,
    sign_in,
    strays,
)


def mount(app: FastAPI) -> None:
    """Call it after every other route is added: the last of these takes any address that is left."""
    showing = (assets, result_list, model, molecules, plate, events, report)
    taking = (sign_in, experiments, archives, settings, overview, runs, readings, results, files, queue, candidates)
    for module in (*showing, *taking, strays):
        app.include_router(module.router, include_in_schema=False)
