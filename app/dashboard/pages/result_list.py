"""The list of results."""

from typing import Annotated

from fastapi import Query, Response

from app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from app.rules import observations

router = page_router(EXPERIMENT + "/results")

_PAGE_SIZE = 100


@router.get("")
def index(visit: InExperiment, page: Annotated[int, Query(ge=1)] = 1) -> Response:
    newest_first = observations.everything(visit.db, visit.name)[::-1]
    pages = max(1, -(-len(newest_first) // _PAGE_SIZE))
    page = min(page, pages)
    shown = newest_first[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE]
    return visit.render("results.html", results=shown, total=len(newest_first), page=page, pages=pages)
