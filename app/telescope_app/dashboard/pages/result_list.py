"""The list of results, which the database searches, sorts and pages."""

from dataclasses import dataclass
from typing import Annotated, Literal
from urllib.parse import urlencode

from fastapi import Query, Response

from telescope_app.dashboard.pages.standing import all_plates
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.rules import searching

router = page_router(EXPERIMENT + "/results")

Order = Literal["ascending", "descending"]
_PAGE_SIZE = 100


@dataclass(frozen=True, slots=True)
class Listing:
    """What the address asks for. It makes the links to other pages and orders, which keep the search."""

    search: str
    key: str
    order: Order

    def direction_of(self, key: str) -> Order | None:
        return self.order if key == self.key else None

    def by(self, key: str) -> str:
        """The link of a column's head. A second click reverses the order."""
        return self.link(sort=key, order="ascending" if self.direction_of(key) == "descending" else "descending")

    def link(self, **changes: object) -> str:
        query = {"search": self.search, "sort": self.key, "order": self.order} | changes
        return "?" + urlencode({name: value for name, value in query.items() if value})


def _sorts(definition: Definition) -> dict[str, searching.Sort | None]:
    """The database's order for each key that an address may name."""
    columns: list[searching.Sort] = [("outcome", name) for name in definition.outcome_names]
    columns += [("parameter", each.name) for each in definition.parameters]
    return {"number": None, "run": ("run", "")} | {f"{kind}:{name}": (kind, name) for kind, name in columns}


@router.get("")
def index(
    visit: InExperiment,
    page: Annotated[int, Query(ge=1, le=10**9)] = 1,
    search: Annotated[str, Query(max_length=limits.LABEL_LENGTH)] = "",
    sort: str = "number",
    order: Order = "descending",
) -> Response:
    sorts = _sorts(visit.experiment)
    listing = Listing(search.strip(), sort if sort in sorts else "number", order)
    shown, total = searching.search(
        visit.db,
        visit.name,
        text=listing.search,
        sort=sorts[listing.key],
        descending=order == "descending",
        offset=(page - 1) * _PAGE_SIZE,
        limit=_PAGE_SIZE,
    )
    pages = max(1, -(-total // _PAGE_SIZE))
    if page > pages:
        return index(visit, pages, search, sort, order)
    paging = {"total": total, "page": page, "pages": pages, "listing": listing}
    return visit.render("results.html", results=shown, has_plates=bool(all_plates(visit)), **paging)
