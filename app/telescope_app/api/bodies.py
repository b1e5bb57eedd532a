"""Reading request bodies: with a limit on size, and as JSON that can be stored and sent back."""

import json
from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect

from telescope_app.domain import limits
from telescope_app.domain.problems import Problem, invalid, listed, shown


def too_large(limit: int) -> Problem:
    return Problem("body_too_large", f"The body is over the limit of {limit // 2**20} MB.")


async def read_body(request: Request, limit: int) -> bytes:
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large(limit)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                raise too_large(limit)
    except ClientDisconnect:
        raise Problem("malformed_request", "The connection closed before the body was complete.") from None
    return bytes(body)


def is_json(request: Request) -> bool:
    media_type = _media_type(request)
    return media_type.startswith("application/") and media_type.endswith(("/json", "+json"))


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def parse_json(body: bytes) -> Any:
    too_deep = invalid("body", f"It is nested more than {limits.NESTING} levels deep. Flatten it.")
    try:
        document = json.loads(body, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise Problem("malformed_request", f"The body is not valid JSON: {str(error)[:200]}.") from None
    level = [("", document)]
    for _ in range(limits.NESTING + 1):
        level = [child for path, value in level for child in _children(path, value)]
    if level:
        raise too_deep
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise invalid("body", f"The name {shown(name)} appears twice in one object, so one value would be lost.")
    return document


def _children(path: str, value: Any) -> list[tuple[str, Any]]:
    """What lies one level down, once the text at this level has been checked."""
    if isinstance(value, list):
        return [(path, item) for item in value if isinstance(item, str | list | dict)]
    if isinstance(value, dict):
        for name in value:
            require_text(path or "body", name)
        return [(path or name[:200], item) for name, item in value.items() if isinstance(item, str | list | dict)]
    if isinstance(value, str):
        require_text(path or "body", value)
    return []


def require_text(field: str, text: str) -> None:
    """PostgreSQL cannot hold a NUL, and UTF-8 cannot hold half a surrogate pair."""
    if "\0" in text or (not text.isascii() and text.encode(errors="replace").decode() != text):
        raise invalid(field, f"{shown(text)} holds a NUL or an incomplete Unicode character. Remove it.")


class _ParsedRequest(Request):
    content = b""
    document: Any = None

    async def body(self) -> bytes:
        return self.content

    async def json(self) -> Any:
        return self.document


class CheckedRoute(APIRoute):
    """Left alone, FastAPI would ignore a misspelt query parameter, and answer faulty JSON with one vague 400."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        known = self._query_names()

        async def checked(request: Request) -> Response:
            for name in request.query_params.keys() - known:
                raise invalid(
                    name[:200], f"There is no such query parameter. This route takes: {listed(known) or 'none'}."
                )
            if self.body_field is None:
                return await handle(request)
            parsed = _ParsedRequest(request.scope, request.receive)
            parsed.content = await read_body(request, limits.JSON_BYTES)
            if parsed.content:
                if not is_json(request):
                    sent = shown(_media_type(request))
                    detail = f"Send the body with the header Content-Type: application/json, not {sent}."
                    raise Problem("unsupported_media_type", detail)
                parsed.document = parse_json(parsed.content)
            return await handle(parsed)

        return checked

    def _query_names(self) -> list[str]:
        """A model of query parameters stands for its fields."""
        fields = self.dependant.query_params
        return [
            name for field in fields for name in getattr(field.field_info.annotation, "model_fields", [field.alias])
        ]
