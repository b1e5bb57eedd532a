"""The parts of a running API process, which its routes share."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from anyio import CapacityLimiter, to_thread

from telescope_app.dispatch.local import LocalPool
from telescope_app.dispatch.pool import DRAIN_SECONDS, Pool
from telescope_app.dispatch.waiters import Waiters
from telescope_app.group_commit import GroupCommit
from telescope_app.rules import requests
from telescope_app.schemas.requests import Request
from telescope_app.settings import Settings
from telescope_app.store import health
from telescope_app.store.database import Database


def make_pool(db: Database, settings: Settings, on_finished: Callable[[str], None]) -> Pool:
    if not db.is_postgres:
        return LocalPool(db, settings, on_finished)
    from telescope_app.dispatch.postgres import PostgresPool  # SQLite needs none of its libraries

    return PostgresPool(db, settings, on_finished)


class Service:
    """`owner_token` has every right and is stored nowhere: a private server gives it to the program that started it."""

    def __init__(
        self, db: Database, settings: Settings, *, owner_token: str | None = None, drain_seconds: float = DRAIN_SECONDS
    ) -> None:
        self.db, self.owner_token, self.drain_seconds = db, owner_token, drain_seconds
        self._probe: asyncio.Future[None] | None = None
        self.waiters = Waiters(db)
        self.results = GroupCommit(db)
        self.bulk_work = CapacityLimiter(2)  # imports and exports, which would crowd out observations and fill memory
        self.pool = make_pool(db, settings, self.waiters.wake)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        polling = asyncio.create_task(self.waiters.poll())
        self.pool.start()
        try:
            yield
        finally:
            await self.drain()
            polling.cancel()

    async def drain(self) -> None:
        await asyncio.to_thread(self.pool.stop, self.drain_seconds)
        self.waiters.close()

    async def require_usable_database(self) -> None:
        """Calls that arrive together share one probe, since it writes and anyone may ask for it."""
        if self._probe is None or self._probe.done():
            self._probe = asyncio.ensure_future(to_thread.run_sync(health.probe, self.db))
        await asyncio.shield(self._probe)

    async def wait(self, name: str, request: Request, seconds: float) -> Request:
        """The request as it stands once it has finished, or the time has passed."""
        if request.finished or seconds <= 0:
            return request
        deadline = asyncio.get_running_loop().time() + seconds
        event = self.waiters.subscribe(request.id)
        try:
            while True:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(deadline):
                        await event.wait()
                event.clear()  # before reading, so that no ending falls between the two
                request = await to_thread.run_sync(requests.get, self.db, name, request.id)
                if request.finished or self.waiters.closed or asyncio.get_running_loop().time() >= deadline:
                    return request
        finally:
            self.waiters.unsubscribe(request.id, event)
