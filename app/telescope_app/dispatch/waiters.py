"""HTTP calls that wait for a request. A waiting call holds no thread and no connection to the database."""

import asyncio
from collections import defaultdict, deque
from contextlib import suppress

from telescope_app.store import requests
from telescope_app.store.database import Database, Unavailable

_POLL_SECONDS = 1


class Waiters:
    """Only `wake` may be called from outside the event loop."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._events: dict[str, set[asyncio.Event]] = defaultdict(set)
        self._just_woken: deque[str] = deque(maxlen=256)  # a quick job can end before its caller begins to wait
        self._loop: asyncio.AbstractEventLoop | None = None
        self.closed = False

    def wake(self, request_id: str) -> None:
        if self._loop:
            with suppress(RuntimeError):  # the loop has ended
                self._loop.call_soon_threadsafe(self._set, request_id)

    def subscribe(self, request_id: str) -> asyncio.Event:
        self._events[request_id].add(event := asyncio.Event())
        if request_id in self._just_woken or self.closed:
            event.set()
        return event

    def unsubscribe(self, request_id: str, event: asyncio.Event) -> None:
        self._events[request_id].discard(event)
        if not self._events[request_id]:
            del self._events[request_id]

    def close(self) -> None:
        """The server is stopping: every call answers now, with what it has."""
        self.closed = True
        for request_id in self._events:
            self._set(request_id)

    async def poll(self) -> None:
        """One query for all the waiters, since a wake-up can be lost and not every ending sends one."""
        self._loop = asyncio.get_running_loop()
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if awaited := set(self._events):
                with suppress(Unavailable):
                    for request_id in awaited - await asyncio.to_thread(self._unfinished, awaited):
                        self._set(request_id)

    def _unfinished(self, ids: set[str]) -> set[str]:
        with self._db.read() as connection:
            return requests.still_unfinished(connection, ids)

    def _set(self, request_id: str) -> None:
        self._just_woken.append(request_id)
        for event in self._events.get(request_id, ()):
            event.set()
