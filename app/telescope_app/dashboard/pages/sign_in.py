"""Signing in with a token, and out again."""

import re

from fastapi import Request, Response

from telescope_app.api.guard import token_cookie
from telescope_app.dashboard import security
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.rendering import redirect, render
from telescope_app.dashboard.visits import Sent, database, page_router
from telescope_app.rules import access

router = page_router()

_OWN_PAGE = re.compile(r"/new|/docs|/experiments/[\w./-]+", re.ASCII)


@router.get("/sign-in")
def sign_in_page(request: Request, next: str = "/") -> Response:
    if request.state.access is not None and request.state.access.token_name is None:  # nobody has to sign in
        return redirect("/")
    return _page(request, Form({"next": next}))


@router.post("/sign-in")
def sign_in(request: Request, form: Sent) -> Response:
    token, destination = form.text("token"), form.text("next")
    if access.identify(database(request), token) is None:
        errors = {"token": "This token is unknown, or has been revoked."}
        return _page(request, Form({"next": destination}, errors=errors), 401)
    response = redirect(destination if _OWN_PAGE.fullmatch(destination) else "/")
    security.set_cookie(request, response, token_cookie(request), token)
    return response


@router.post("/sign-out")
def sign_out(request: Request, _form: Sent) -> Response:
    response = redirect("/sign-in")
    response.delete_cookie(token_cookie(request))
    return response


def _page(request: Request, form: Form, status: int = 200) -> Response:
    is_private = request.app.state.service.owner_token is not None
    takes_tokens = access.tokens_exist(database(request))
    return render(request, "sign_in.html", status, form=form, is_private=is_private, takes_tokens=takes_tokens)
