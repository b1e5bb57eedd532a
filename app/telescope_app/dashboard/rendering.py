"""Templates into responses."""

import base64
import secrets
from typing import Any, get_args
from urllib.parse import urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from markupsafe import Markup

from telescope_app.dashboard import assets, formatting, notices, security, wording
from telescope_app.dashboard.figures.svg import as_svg
from telescope_app.dashboard.forms.conditions import RELATIONS, in_words
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain.definition import Method, is_numeric
from telescope_app.domain.drawings import drawing

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("telescope_app.dashboard"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    lstrip_blocks=True,  # but not trim_blocks, which would take the space from between two optional sentences
)
_templates.filters.update({each.__name__: each for each in (*formatting.FILTERS, wording.for_people)})
_templates.tests.update(numeric=is_numeric)
_templates.globals.update(formatting.GLOBALS, in_words=in_words, is_report=False)
_templates.globals.update(asset=assets.url, zip=zip, Form=Form, RELATIONS=RELATIONS, SEARCH_METHODS=get_args(Method))
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


def render(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    """`form_key` is new on each page. It makes a form that is sent twice count once."""
    shared = {
        "access": None,
        "csrf": security.csrf_token(request),
        "form_key": secrets.token_hex(16),
        "query": request.query_params,
        "take_notices": lambda: notices.take(request),
    }
    response = HTMLResponse(_templates.get_template(template).render(shared | context), status)
    notices.clear_taken(request, response)
    return response


def document(template: str, **context: Any) -> str:
    """Render the report. Its `part` includes a part of the overview together with that part's own findings."""
    shared = context | {"is_report": True, "problem": None, "as_svg": as_svg, "embedded_molecule": _embedded_molecule}

    def part(name: str, findings: dict[str, Any]) -> Markup:
        return Markup(_templates.get_template(name).render(shared | findings))

    return _templates.get_template(template).render(shared, part=part)


def _embedded_molecule(smiles: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing(smiles).encode()).decode()}"


def redirect(path: str, **query: object) -> RedirectResponse:
    return RedirectResponse(f"{path}?{urlencode(query)}" if query else path, 303)


def still_working() -> Response:
    """The page's script asks again."""
    return Response(status_code=202)


def csv_download(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return Response(content, media_type="text/csv; charset=utf-8", headers=headers)
