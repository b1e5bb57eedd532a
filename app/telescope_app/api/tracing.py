"""The outermost layer: an id, a log line and a timing for each call."""

import logging
import re
import secrets
import time
from urllib.parse import quote

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from telescope_app.api.errors import problem_response
from telescope_app.api.guard import HEALTH_CHECKS
from telescope_app.api.metrics import Metrics
from telescope_app.domain.problems import Problem
from telescope_app.logs import request_id

logger = logging.getLogger(__name__)

_ACCEPTABLE_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)


class Tracing:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id.set(given if _ACCEPTABLE_ID.fullmatch(given) else secrets.token_hex(8))
        started, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = request_id.get()
                headers["X-Content-Type-Options"] = "nosniff"
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except Exception:
            logger.exception("The call failed")
            if status:
                raise
            detail = f"The server failed. Its log has the details, under the id {request_id.get()}."
            await problem_response(Problem("internal_error", detail))(scope, receive, send_with_id)
        finally:
            self._record(scope, status, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        """The query and the headers stay out of the log."""
        self._metrics.observe_call(scope["method"], getattr(scope.get("route"), "path", None), status, seconds)
        level = logging.DEBUG if scope["path"] in (*HEALTH_CHECKS, "/metrics") else logging.INFO
        logger.log(level, "%s %s %d %.1f ms", scope["method"], quote(scope["path"][:300]), status, seconds * 1000)
