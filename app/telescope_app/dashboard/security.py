"""Cookies, the guard against forged forms, and the headers that every page carries."""

import hmac
import secrets

from fastapi import Request, Response

from telescope_app.api.guard import token_cookie
from telescope_app.domain.problems import Problem

_SECRET_COOKIE = "telescope_csrf"
_COOKIE_SECONDS = 30 * 24 * 3600

_HEADERS = {
    # Plotly writes style rules as it draws, and paints heat maps and downloads as images of its own.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def set_cookie(request: Request, response: Response, name: str, value: str, seconds: int = _COOKIE_SECONDS) -> None:
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    response.set_cookie(name, value, max_age=seconds, httponly=True, samesite="lax", secure=secure)


def csrf_token(request: Request) -> str:
    """It depends on the access token too, so a cookie planted by a neighbouring site is of no use."""
    if not (secret := request.cookies.get(_SECRET_COOKIE)):
        secret = request.state.new_secret = getattr(request.state, "new_secret", None) or secrets.token_hex(32)
    return hmac.new(secret.encode(), request.cookies.get(token_cookie(request), "").encode(), "sha256").hexdigest()


def require_own_form(request: Request, sent_token: str) -> None:
    is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if is_foreign or not hmac.compare_digest(sent_token.encode(), csrf_token(request).encode()):
        raise Problem(
            "forbidden",
            "This form came from another site or an earlier sign-in, so nothing was stored. "
            "Reload the page, and send it again. Cookies must be allowed.",
        )


def protect(request: Request, response: Response) -> Response:
    response.headers.update(_HEADERS)
    if secret := getattr(request.state, "new_secret", None):
        set_cookie(request, response, _SECRET_COOKIE, secret)
    return response
