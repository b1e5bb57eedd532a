"""Calls under one experiment's path, and the requests that a worker answers."""

import math
import time
from collections.abc import Mapping
from typing import Any, Protocol, TypeVar

import httpx

from telescope_client._connection import LONG_POLL_S, Connection, log, segment
from telescope_client._decoding import build
from telescope_client._errors import TelescopeError, refusal
from telescope_client._frames import from_frame, is_frame
from telescope_client._tables import Table
from telescope_client._types import Json

T = TypeVar("T")
UNFINISHED = ("queued", "running")


class Identified(Protocol):
    @property
    def id(self) -> str: ...


class Routes:
    """What the parts of an `Experiment` share."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection, self._path = connection, f"/v1/experiments/{segment(name)}"

    def info(self) -> Json:
        """Fetch the definition, with `observations`, `pending`, `budget_left`, `cost_spent` and `cost_left`."""
        return self._call("GET", "").json()

    def _call(
        self, method: str, path: str, body: Json | bytes | None = None, key: str | None = None, **query: Any
    ) -> httpx.Response:
        return self._connection.call(method, self._path + path, body, key, **query)

    def _list(self, kind: type[T], path: str, **query: Any) -> Table[T]:
        return Table(build(kind, item) for item in self._connection.items(self._path + path, **query))

    def _points(self, points: Any) -> Any:
        """Turn a DataFrame into points. Its other columns are dropped, unless one may be a misnamed parameter."""
        if not is_frame(points):
            return points
        columns, parameters = from_frame(points), {each["name"]: each for each in self.info()["parameters"]}
        if all(name in columns or each["when"] for name, each in parameters.items()):
            columns = {name: cells for name, cells in columns.items() if name in parameters}
        rows = (zip(columns, row, strict=True) for row in zip(*columns.values(), strict=True))
        return [
            {name: _setting(cell, parameters.get(name, {})) for name, cell in row if cell is not None} for row in rows
        ]

    def _answer(self, method: str, path: str, body: Json | None = None, **query: Any) -> Json:
        """Put a question to the model, and wait as long as it takes."""
        response = self._call(method, path, body, wait=LONG_POLL_S, **query)
        if response.status_code != httpx.codes.ACCEPTED:
            return response.json()
        return self._follow(response.json(), math.inf)["result"]

    def _poll(self, request: Identified | str, deadline: float) -> Json:
        return self._call("GET", path_to("requests", request), wait=seconds_to_wait(deadline)).json()

    def _follow(self, request: Json, deadline: float) -> Json:
        """Return the request once it is done, and raise on any other end."""
        while request["status"] in UNFINISHED:
            if time.monotonic() >= deadline:
                self._give_up(request["id"])
            request = self._poll(request["id"], deadline)
        if request["status"] != "done":
            error = request["error"] or {"code": "request_cancelled", "detail": "The request was cancelled."}
            raise refusal(error["code"], error["detail"])
        return request

    def _give_up(self, request_id: str) -> None:
        """Cancel it, so that no suggestion is left pending unseen. This returns only if it has just finished."""
        try:
            self._call("DELETE", path_to("requests", request_id))
        except TelescopeError as error:
            if error.code == "already_finished":
                return
            raise
        raise TimeoutError(f"{self.name!r} gave no suggestion in time, so the request was cancelled.")


def given(**fields: Any) -> Json:
    """Keep the fields that are not None. A row of pandas, which only acts as a mapping, becomes one."""
    return {name: dict(each) if hasattr(each, "keys") else each for name, each in fields.items() if each is not None}


def id_of(item: Identified | str) -> str:
    return item if isinstance(item, str) else item.id


def path_to(collection: str, item: Identified | str) -> str:
    return f"/{collection}/{segment(id_of(item))}"


def seconds_to_wait(deadline: float) -> float:
    """Give the `wait` of the next long poll."""
    return round(max(0, min(LONG_POLL_S, deadline - time.monotonic())), 3)


def logged(response: httpx.Response | Json) -> Json:
    """Log an answer's warnings, and return its JSON."""
    document = response.json() if isinstance(response, httpx.Response) else response
    for warning in document.get("warnings", []):
        log.warning("%s", warning)
    return document


def _setting(cell: Any, parameter: Mapping[str, Any]) -> Any:
    """Read a boolean as an import does: as the label that spells it, or else as 1 or 0."""
    if not isinstance(cell, bool):
        return cell
    return next((each for each in parameter.get("values", ()) if str(each).lower() == str(cell).lower()), int(cell))
