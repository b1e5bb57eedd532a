"""One experiment's routes, as methods."""

import math
import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import httpx

from telescope_client._connection import LONG_POLL_S, Connection, log, segment
from telescope_client._errors import TelescopeError, refusal
from telescope_client._types import (
    Best,
    Estimate,
    ImportReport,
    Json,
    Observation,
    Request,
    Status,
    Suggestion,
    SuggestionState,
    build,
    to_best,
    to_estimates,
    to_request,
    to_suggestion,
)

_UNFINISHED = ("queued", "running")


class Experiment:
    """Get one from a `Client`. The server's warnings are returned, and also logged to `telescope_client`."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection, self._path = connection, f"/v1/experiments/{segment(name)}"

    def __repr__(self) -> str:
        return f"Experiment({self.name!r})"

    # Asking

    def ask(
        self, *, client_id: str | None = None, timeout: float = math.inf, idempotency_key: str | None = None
    ) -> Suggestion:
        """The next point to run. With a `client_id`, that client's pending suggestion comes back first."""
        return self.ask_batch(1, client_id=client_id, timeout=timeout, idempotency_key=idempotency_key)[0]

    def ask_batch(
        self, count: int, *, client_id: str | None = None, timeout: float = math.inf, idempotency_key: str | None = None
    ) -> list[Suggestion]:
        """Fewer than `count` if the space or the budget runs out. After `timeout` seconds: cancelled, TimeoutError."""
        deadline = time.monotonic() + timeout
        body = _given(count=count, client_id=client_id)
        request = self._call("POST", "/suggest", body, idempotency_key, wait=_wait(deadline)).json()
        return to_request(_logged(self._follow(request, deadline))).suggestions

    def submit(self, count: int = 1, *, client_id: str | None = None, idempotency_key: str | None = None) -> Request:
        """Ask without waiting. Collect the suggestions with `request`."""
        body = _given(count=count, client_id=client_id)
        return to_request(self._call("POST", "/suggest", body, idempotency_key, wait=0).json())

    def request(self, request: Request | str, *, wait: float = 0) -> Request:
        """Its state once it has finished, or after `wait` seconds."""
        deadline = time.monotonic() + wait
        while True:
            current = to_request(self._poll(_id(request), deadline))
            if current.status not in _UNFINISHED or time.monotonic() >= deadline:
                return current

    def cancel(self, request: Request | str) -> None:
        self._call("DELETE", f"/requests/{_id(request)}")

    def suggestions(self, state: SuggestionState | None = None) -> list[Suggestion]:
        return [to_suggestion(item) for item in self._connection.items(f"{self._path}/suggestions", state=state)]

    def abandon(self, suggestion: Suggestion | str) -> Suggestion:
        """It will not be run. A late result for it is still accepted."""
        return to_suggestion(self._call("POST", f"/suggestions/{_id(suggestion)}/abandon").json())

    # Telling

    def tell(
        self,
        point: Suggestion | str | Mapping[str, Any],
        values: Mapping[str, float] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        errors: Mapping[str, float] | None = None,
        status: Status = "ok",
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Observation:
        """Report a result for a suggestion, its id, or settings of your own. `parameters`: those really achieved."""
        body = _given(parameters=parameters, values=values, errors=errors, status=status, metadata=metadata)
        if isinstance(point, Suggestion | str):
            body["suggestion_id"] = point if isinstance(point, str) else point.id
        else:
            body["parameters"] = {**point, **(parameters or {})}
        return build(Observation, _logged(self._call("POST", "/observe", body, idempotency_key).json()))

    def correct(
        self,
        observation: Observation | str,
        values: Mapping[str, float | None] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        errors: Mapping[str, float | None] | None = None,
        status: Status | None = None,
        metadata: Mapping[str, Any] | None = None,
        excluded: bool | None = None,
        reason: str | None = None,
    ) -> Observation:
        """Mend or exclude it, or add a late outcome. Names are merged, None removes one, and the history is kept."""
        body = _given(parameters=parameters, values=values, errors=errors, metadata=metadata)
        body |= _given(status=status, excluded=excluded, reason=reason)
        return build(Observation, _logged(self._call("PATCH", f"/observations/{_id(observation)}", body).json()))

    def observations(self) -> list[Observation]:
        return [build(Observation, item) for item in self._connection.items(f"{self._path}/observations")]

    # Files

    def import_file(
        self,
        file: str | os.PathLike[str] | bytes,
        *,
        dry_run: bool = False,
        allow_duplicates: bool = False,
        columns: Sequence[str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        extra_columns: Literal["ignore", "metadata"] | None = None,
        idempotency_key: str | None = None,
    ) -> ImportReport:
        """Import a CSV, TSV or xlsx file, all or nothing. `columns` names those of a file without a header."""
        data = file if isinstance(file, bytes) else Path(file).read_bytes()
        query = _given(dry_run=dry_run, allow_duplicates=allow_duplicates, columns=columns, sheet=sheet)
        query |= _given(encoding=encoding, decimal=decimal, extra_columns=extra_columns)
        return build(ImportReport, _logged(self._call("POST", "/import", data, idempotency_key, **query).json()))

    def export(self, file: str | os.PathLike[str] | None = None) -> bytes:
        """Every observation as CSV, which is also saved to `file` if one is given."""
        data = self._call("GET", "/export").content
        if file is not None:
            Path(file).write_bytes(data)
        return data

    # Answers

    def best(self) -> Best:
        """What was observed, and what the model predicts. If a worker takes too long, `notes` says so."""
        return to_best(self._answer("GET", "/best"))

    def predict(self, points: Sequence[Mapping[str, Any]]) -> list[dict[str, Estimate]]:
        """For each point, each outcome's mean and standard deviation."""
        return [to_estimates(each) for each in self._answer("POST", "/predict", {"points": points})["predictions"]]

    def insights(self) -> Json:
        """Slices, the parameters' importance, leave-one-out predictions, and advice on stopping."""
        return self._answer("GET", "/insights")

    def surface(self, x: str, y: str, outcome: str | None = None) -> Json:
        """The model over two parameters; by default that of the first objective."""
        return self._answer("GET", "/surface", x=x, y=y, outcome=outcome)

    # The experiment itself

    def info(self) -> Json:
        """The definition, with the counts `observations`, `pending` and `budget_left`."""
        return self._call("GET", "").json()

    def update(self, **changes: Any) -> Json:
        """Change `parameters` (a list of names with new bounds or values), `constraints`, `budget` or `strategy`."""
        return _logged(self._call("PATCH", "", changes).json())

    def delete(self) -> None:
        """Delete the experiment and all of its observations."""
        self._call("DELETE", "")

    def _call(
        self, method: str, path: str, body: Json | bytes | None = None, key: str | None = None, **query: Any
    ) -> httpx.Response:
        return self._connection.call(method, self._path + path, body, key, **query)

    def _answer(self, method: str, path: str, body: Json | None = None, **query: Any) -> Json:
        response = self._call(method, path, body, wait=LONG_POLL_S, **query)
        if response.status_code != httpx.codes.ACCEPTED:
            return response.json()
        return self._follow(response.json(), math.inf)["result"]

    def _poll(self, request_id: str, deadline: float) -> Json:
        return self._call("GET", f"/requests/{request_id}", wait=_wait(deadline)).json()

    def _follow(self, request: Json, deadline: float) -> Json:
        """The request once it is done. Any other end is raised."""
        while request["status"] in _UNFINISHED:
            if time.monotonic() >= deadline:
                self._give_up(request["id"])
            request = self._poll(request["id"], deadline)
        if request["status"] != "done":
            error = request["error"] or {"code": "request_cancelled", "detail": "The request was cancelled."}
            raise refusal(error["code"], error["detail"])
        return request

    def _give_up(self, request_id: str) -> None:
        """Cancel it, so that no suggestion is left pending unseen. Returns only if it has just finished."""
        try:
            self.cancel(request_id)
        except TelescopeError as error:
            if error.code == "already_finished":
                return
            raise
        raise TimeoutError(f"{self.name!r} gave no suggestion in time, so the request was cancelled.")


def _given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def _id(item: Request | Suggestion | Observation | str) -> str:
    return segment(item if isinstance(item, str) else item.id)


def _wait(deadline: float) -> float:
    return round(max(0, min(LONG_POLL_S, deadline - time.monotonic())), 3)


def _logged(document: Json) -> Json:
    for warning in document.get("warnings", []):
        log.warning("%s", warning)
    return document
