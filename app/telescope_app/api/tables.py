"""Request bodies that hold a table: a file's bytes, or a frame as JSON."""

from typing import Any, NamedTuple, TypeVar

from fastapi import Request
from pydantic import BaseModel, ValidationError

from telescope_app.api.bodies import is_json, parse_json, read_body
from telescope_app.domain import limits
from telescope_app.domain.problems import Problem, from_validation
from telescope_app.tabular import Data, Frame

Model = TypeVar("Model", bound=BaseModel)

FILE = {"schema": {"type": "string", "format": "binary"}}


class Sent(NamedTuple):
    """A body as it arrived. Parsing it is slow, and belongs in the thread that does the work."""

    content: bytes
    is_json: bool

    def data(self) -> Data:
        return validated(Frame, parse_json(self.content)) if self.is_json else self.content


def documented_body(*models: type[BaseModel]) -> dict[str, Any]:
    """Describe such a body for OpenAPI. `models` are its other forms as JSON."""
    forms = [*(model.model_json_schema() for model in models), Frame.model_json_schema()]
    content = {"application/octet-stream": FILE, "application/json": {"schema": {"anyOf": forms}}}
    return {"requestBody": {"required": True, "content": content}}


async def receive(request: Request) -> Sent:
    if request.headers.get("content-type", "").startswith("multipart/"):
        detail = f"Send the file's bytes as the body, not a form: curl -X {request.method} --data-binary @FILE."
        raise Problem("unsupported_media_type", detail)
    content = await read_body(request, limits.IMPORT_BYTES)
    # Some programs call every body JSON, their files too.
    return Sent(content, is_json(request) and content[:1_000].lstrip()[:1] in (b"{", b"[", b""))


def validated(model: type[Model], document: Any) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
