"""What a form has done, told once on the page that follows it.

The notices travel in a signed cookie. In the address they would be told again after Back or a reload.
"""

import base64
import hmac
import json
from collections.abc import Sequence
from typing import Literal, NamedTuple

from fastapi import Request, Response

from telescope_app.dashboard import security

_COOKIE = "telescope_notices"
_COOKIE_BYTES = 3800  # browsers drop a cookie of more than 4 KB
_NOTICE_LENGTH = 400


class Notice(NamedTuple):
    tone: Literal["good", "warn"]
    text: str


def leave(request: Request, response: Response, notices: Sequence[Notice]) -> None:
    """Have the next page show the notices, or as many as fit."""
    kept = [Notice(tone, text[:_NOTICE_LENGTH]) for tone, text in notices]
    while len(packed := _pack(kept, left_out=len(notices) - len(kept))) > _COOKIE_BYTES:
        kept.pop()
    security.set_cookie(request, response, _COOKIE, f"{_signature(request, packed)}.{packed}", seconds=60)


def take(request: Request) -> list[Notice]:
    """The notices that were left for this page. `clear_taken` then removes them."""
    signature, _, packed = request.cookies.get(_COOKIE, "").partition(".")
    if not packed or not hmac.compare_digest(signature.encode(), _signature(request, packed).encode()):
        return []
    request.state.notices_taken = True
    return [Notice(*each) for each in json.loads(base64.urlsafe_b64decode(packed + "=="))]


def clear_taken(request: Request, response: Response) -> None:
    if getattr(request.state, "notices_taken", False):
        response.delete_cookie(_COOKIE)


def _pack(notices: list[Notice], left_out: int) -> str:
    rest = [Notice("warn", f"{left_out} more warnings are not shown.")] if left_out else []
    return base64.urlsafe_b64encode(json.dumps(notices + rest, ensure_ascii=False).encode()).decode().rstrip("=")


def _signature(request: Request, packed: str) -> str:
    return hmac.new(security.csrf_token(request).encode(), packed.encode(), "sha256").hexdigest()
