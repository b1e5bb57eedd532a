"""What the model's answers amount to, ready for a template. The overview and the report show the same findings."""

from typing import Any

from telescope_app.domain.definition import Definition, Parameter
from telescope_app.rules import requests
from telescope_app.schemas.requests import Request

Context = dict[str, Any]


class Unanswered(Exception):
    """A worker has yet to answer this request."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self.request = request


def answer_to(request: Request) -> dict[str, Any]:
    """Return the worker's answer. Raise `Unanswered` if there is none yet, and the `Problem` if it has failed."""
    requests.require_success(request)
    if request.result is None:
        raise Unanswered(request)
    return request.result


def plotted(definition: Definition) -> dict[str, Parameter]:
    """Return the parameters that can be an axis. The plots are of the real assay, so the assay's name is not one."""
    assay = definition.fidelity and definition.fidelity.parameter
    return {each.name: each for each in definition.parameters if each.name != assay}
