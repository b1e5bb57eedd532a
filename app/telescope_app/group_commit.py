"""Results that arrive while an experiment's last ones are being written share the next transaction.

Writes to one experiment take turns, and each waits for the disk, so one at a time would cap their rate.
"""

import asyncio

from anyio import to_thread

from telescope_app.rules import observations
from telescope_app.rules.observations import Receipt, Report
from telescope_app.store.database import Database

LARGEST_GROUP = 64


class GroupCommit:
    """For the event loop alone. A call is answered only once its transaction is on disk."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._waiting: dict[str, list[tuple[Report, asyncio.Future[Receipt]]]] = {}
        self._writers: dict[str, asyncio.Task[None]] = {}

    async def observe(self, name: str, report: Report) -> Receipt:
        answer: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(name, []).append((report, answer))
        if name not in self._writers:
            self._writers[name] = asyncio.create_task(self._write(name))
        return await answer

    async def _write(self, name: str) -> None:
        waiting = self._waiting[name]
        try:
            while group := waiting[:LARGEST_GROUP]:
                del waiting[:LARGEST_GROUP]
                reports = [report for report, _ in group]
                outcomes = await to_thread.run_sync(observations.observe_each, self._db, name, reports)
                for (_, answer), outcome in zip(group, outcomes, strict=True):
                    if answer.cancelled():
                        continue
                    if isinstance(outcome, Exception):
                        answer.set_exception(outcome)
                    else:
                        answer.set_result(outcome)
        finally:
            del self._waiting[name], self._writers[name]
