"""The pages at `/`: Jinja templates over the same rules as the API."""

from fastapi import FastAPI

from app.dashboard import assets
from app.dashboard.pages import (
    experiments,
    files,
    model,
    molecules,
    overview,
    plate,
    result_list,
    results,
    runs,
    sign_in,
)


def mount(app: FastAPI) -> None:
    for module in (assets, sign_in, experiments, overview, runs, result_list, results, files, model, molecules, plate):
        app.include_router(module.router, include_in_schema=False)
