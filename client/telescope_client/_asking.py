"""The part of an experiment that plans runs: asks, plates and the queue."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from telescope_client._decoding import build
from telescope_client._frames import Points
from telescope_client._routes import UNFINISHED, Routes, given, id_of, logged, path_to, seconds_to_wait
from telescope_client._tables import Table
from telescope_client._types import Json, Plate, PlateSummary, QueuedPoint, Request, Suggestion, SuggestionState


class Asking(Routes):
    def ask(
        self,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        explore: bool = False,
        plate: str | Mapping[str, Any] | None = None,
        client_id: str | None = None,
        timeout: float = math.inf,
        idempotency_key: str | None = None,
    ) -> Suggestion:
        """Ask for the next point to run. `ask_batch` explains the arguments."""
        return self._ask(_ask_body(1, fixed, where, (), explore, plate, client_id), timeout, idempotency_key)[0]

    def ask_batch(
        self,
        count: int,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        same: Sequence[str] = (),
        explore: bool = False,
        plate: str | Mapping[str, Any] | None = None,
        client_id: str | None = None,
        timeout: float = math.inf,
        idempotency_key: str | None = None,
    ) -> Table[Suggestion]:
        """Ask for the next points to run. There are fewer than `count` if the space or the budget runs out.

        Args:
            fixed: Values that every point has, such as a measured context.
            where: An expression that is true of every point.
            same: Parameters that have one value for the whole batch.
            explore: Take the points that teach the model most, whatever they score.
            plate: The plate whose free wells they fill: its name, or `{"name": "P7", "wells": 24, "skip": ["A1"]}`.
            client_id: This client's pending suggestions come back first.
            timeout: After so many seconds, the ask is cancelled and raises TimeoutError.
        """
        return self._ask(_ask_body(count, fixed, where, same, explore, plate, client_id), timeout, idempotency_key)

    def submit(
        self,
        count: int = 1,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        same: Sequence[str] = (),
        explore: bool = False,
        plate: str | Mapping[str, Any] | None = None,
        client_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Request:
        """Ask without waiting. Collect the suggestions with `request`."""
        body = _ask_body(count, fixed, where, same, explore, plate, client_id)
        return build(Request, self._call("POST", "/suggest", body, idempotency_key, wait=0).json())

    def request(self, request: Request | str, *, wait: float = 0) -> Request:
        """Fetch a request's state once it has finished, or after `wait` seconds."""
        deadline = time.monotonic() + wait
        while True:
            current = build(Request, self._poll(request, deadline))
            if current.status not in UNFINISHED or time.monotonic() >= deadline:
                return current

    def cancel(self, request: Request | str) -> None:
        self._call("DELETE", path_to("requests", request))

    def suggestions(self, state: SuggestionState | None = None) -> Table[Suggestion]:
        return self._list(Suggestion, "/suggestions", state=state)

    def suggestion(self, suggestion: Suggestion | str) -> Suggestion:
        """Fetch a suggestion's present state."""
        return build(Suggestion, self._call("GET", path_to("suggestions", suggestion)).json())

    def abandon(self, suggestion: Suggestion | str) -> Suggestion:
        """Say that it will not be run. A late result for it is still accepted."""
        return build(Suggestion, self._call("POST", path_to("suggestions", suggestion) + "/abandon").json())

    def abandon_many(self, suggestions: Iterable[Suggestion | str]) -> Table[Suggestion]:
        """Abandon all of these, or none."""
        answer = self._call("POST", "/suggestions/abandon", {"ids": list(map(id_of, suggestions))}).json()
        return build(Table[Suggestion], answer["items"])

    def plates(self) -> Table[PlateSummary]:
        return self._list(PlateSummary, "/plates")

    def plate(self, name: str) -> Plate:
        """Fetch a plate's wells, each with its suggestion and its result."""
        return build(Plate, self._call("GET", path_to("plates", name)).json())

    def abandon_plate(self, name: str) -> Plate:
        """Abandon the plate's pending wells."""
        return build(Plate, self._call("POST", path_to("plates", name) + "/abandon").json())

    def queue(self, points: Points, *, idempotency_key: str | None = None) -> Table[QueuedPoint]:
        """Queue points of your own, which the next asks hand out first, in order."""
        answer = self._call("POST", "/queue", {"points": self._points(points)}, idempotency_key).json()
        return build(Table[QueuedPoint], answer["items"])

    def queued(self) -> Table[QueuedPoint]:
        """List the queued points that still wait."""
        return self._list(QueuedPoint, "/queue")

    def unqueue(self, point: QueuedPoint | str) -> None:
        self._call("DELETE", path_to("queue", point))

    def clear_queue(self) -> None:
        self._call("DELETE", "/queue")

    def _ask(self, body: Json, timeout: float, key: str | None) -> Table[Suggestion]:
        deadline = time.monotonic() + timeout
        request = self._call("POST", "/suggest", body, key, wait=seconds_to_wait(deadline)).json()
        return build(Request, logged(self._follow(request, deadline))).suggestions


def _ask_body(
    count: int,
    fixed: Mapping[str, Any] | None,
    where: str | None,
    same: Sequence[str],
    explore: bool,
    plate: str | Mapping[str, Any] | None,
    client_id: str | None,
) -> Json:
    return given(
        count=count,
        fixed=fixed,
        where=where,
        same=[same] if isinstance(same, str) else list(same),
        explore=explore,
        plate={"name": plate} if isinstance(plate, str) else plate,
        client_id=client_id,
    )
