"""Signing in with a token, and out again."""

import re

from fastapi import Request, Response

from telescope_app.api.guard import TOKEN_COOKIE
from telescope_app.dashboard import security
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.rendering import redirect, render
from telescope_app.dashboard.visits import Sent, database, page_router
from telescope_app.rules import access

router = page_router()

_OWN_PAGE = re.compile(r"/new|/docs|/experiments/[\w./-]+", re.ASCII)


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/") -> Response:
    if not access.tokens_exist(database(request)):
        return redirect("/")
    return render(request, "sign_in.html", form=Form({"next": next}))


@router.post("/sign-in")
def sign_in(request: Request, form: Sent) -> Response:
    token, destination = form.text("token"), form.text("next")
    if access.identify(database(request), token) is None:
        errors = {"token": "This token is unknown, or has been revoked."}
        return render(request, "sign_in.html", 401, form=Form({"next": destination}, errors=errors))
    response = redirect(destination if _OWN_PAGE.fullmatch(destination) else "/")
    security.set_cookie(request, response, TOKEN_COOKIE, token)
    return response


@router.post("/sign-out")
def sign_out(_form: Sent) -> Response:
    response = redirect("/sign-in")
    response.delete_cookie(TOKEN_COOKIE)
    return response
