"""Addresses that are no page: a trailing slash, the address that a form posts to, or a plain mistake."""

import re
from urllib.parse import quote

from fastapi import APIRouter, Request, Response

from telescope_app.dashboard.rendering import redirect
from telescope_app.dashboard.routing import StrayRoute
from telescope_app.domain.problems import Problem

router = APIRouter(route_class=StrayRoute)

_HOME = r"(/experiments/[^/]+)"
_NEAREST_PAGE = {
    r"/experiments|/sign-out": "/",
    _HOME + r"/(?:ask|pending|runs|requests/[^/]+/cancel)": r"\1",
    _HOME + r"/(?:copy|delete|rename)": r"\1/settings",
    _HOME + r"/imports(?:/.*)?": r"\1/import",
    _HOME + r"(/(?:runs|results)/[^/]+)/(?:abandon|exclude)": r"\1\2",
    _HOME + r"(/candidates|/queue)/.+": r"\1\2",
}


@router.get("/{_path:path}")
def stray(request: Request) -> Response:
    path = request.scope["path"]
    for pattern, page in _NEAREST_PAGE.items():
        if found := re.fullmatch(pattern, path):
            return redirect(quote(found.expand(page)))
    if path.endswith("/"):
        query = f"?{request.url.query}" if request.url.query else ""
        return redirect(quote("/" + path.strip("/")) + query)  # one slash: two would name another site
    raise Problem("not_found", "There is no page at this address.")
