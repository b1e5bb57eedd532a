"""The parts of a running API process, which its routes share."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

from anyio import CapacityLimiter, to_thread

from app.dispatch.local import LocalPool
from app.dispatch.pool import Pool
from app.dispatch.waiters import Waiters
from app.group_commit import GroupCommit
from app.rules import requests
from app.schemas.requests import Request
from app.settings import Settings
from app.store.database import Database


def make_pool(db: Database, settings: Settings, on_finished: Callable[[str], None]) -> Pool:
    if not db.is_postgres:
        return LocalPool(db, settings, on_finished)
    from app.dispatch.postgres import PostgresPool  # SQLite needs none of its libraries

    return PostgresPool(db, settings, on_finished)


class Service:
    def __init__(self, db: Database, settings: Settings) -> None:
        self.db = db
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
        await asyncio.to_thread(self.pool.stop)
        self.waiters.close()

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
