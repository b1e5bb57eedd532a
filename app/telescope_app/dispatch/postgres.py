"""Dispatch on PostgreSQL: each slot is a Procrastinate worker for as long as its process is warm.

So Procrastinate's heartbeats tell which workers can really take a job.
"""

import asyncio
import logging
from contextlib import suppress

import procrastinate
import psycopg
from procrastinate.app import WorkerOptions
from procrastinate.exceptions import ConnectorException

from telescope_app.dispatch.pool import Pool
from telescope_app.dispatch.slot import Slot, new_claim
from telescope_app.store import jobs, queue
from telescope_app.store.database import Unavailable
from telescope_app.store.requests import FINISHED_CHANNEL

logger = logging.getLogger(__name__)
# They report an outage with a traceback a second. We report it in one line.
for _name in ("procrastinate", "psycopg.pool"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)

_WORKER_OPTIONS: WorkerOptions = {
    "delete_jobs": "always",
    "install_signal_handlers": False,
    "fetch_job_polling_interval": 0.2,  # NOTIFY wakes it sooner, unless it arrives in the middle of a fetch
    "update_heartbeat_interval": 3,
    "stalled_worker_timeout": 24 * 3600,  # only for tidying: a worker that wakes from a freeze needs its row
}


async def _lighten(connection: psycopg.AsyncConnection) -> None:
    """Procrastinate's statements stand alone, and if a crash loses one, a job is merely delivered again."""
    await connection.set_autocommit(True)
    await connection.execute("SET synchronous_commit = off")


class PostgresPool(Pool):
    def start(self) -> None:
        super().start()
        self._spawn(lambda: self._repeat(self._relay_notifications))

    def live_workers(self) -> int:
        with self._db.read() as connection:
            return queue.live_workers(connection)

    def _recover(self) -> None:
        with self._db.write() as connection:
            if count := queue.redeliver(connection):
                logger.info("%d request(s) had no worker any more, and are delivered again", count)

    def _relay_notifications(self) -> None:
        with suppress(psycopg.OperationalError), psycopg.connect(self._db.conninfo, autocommit=True) as connection:
            connection.execute(f"LISTEN {FINISHED_CHANNEL}")
            while not self._stopping.is_set():
                for notification in connection.notifies(timeout=1):
                    self._on_finished(notification.payload)
        self._stopping.wait(1)  # meanwhile the waiters' own polling stands in

    def _take_jobs(self, slot: Slot) -> None:
        self.live_workers()  # while the database is down this fails fast, where Procrastinate would back off
        try:
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # the loop that psycopg needs
                runner.run(self._work(slot))
        except (ConnectorException, psycopg.OperationalError) as error:
            logger.warning("The job queue is unavailable: %s", str(error.__cause__ or error).partition("\n")[0])
            self._stopping.wait(1)
        self._recover()  # at once, for a request that this slot has just handed back

    async def _work(self, slot: Slot) -> None:
        """Be a Procrastinate worker until a delivery leaves its request unfinished, or the slot can take no more."""
        connector = procrastinate.PsycopgConnector(
            conninfo=self._db.conninfo, min_size=1, max_size=2, timeout=5, configure=_lighten
        )
        app = procrastinate.App(connector=connector)
        busy = asyncio.Lock()

        @app.task(name=queue.TASK)
        async def deliver(request_id: str) -> None:
            async with busy:
                if not await asyncio.to_thread(self._run, slot, request_id):
                    worker.cancel()  # gracefully: it reports this delivery, then signs off

        async with app.open_async():
            queues: WorkerOptions = {"queues": [queue.QUICK_QUEUE]} if slot is self._spare else {}
            worker = asyncio.create_task(app.run_worker_async(**_WORKER_OPTIONS | queues))
            while not worker.done():
                async with busy:
                    slot.recycle()
                    if not (self._can_take_jobs(slot) and self._is_on_duty(slot)) and not worker.cancelling():
                        worker.cancel()
                await asyncio.wait([worker], timeout=0.5)
            if not worker.cancelled():
                worker.result()

    def _can_take_jobs(self, slot: Slot) -> bool:
        return slot.is_ready and not self._stopping.is_set()

    def _run(self, slot: Slot, request_id: str) -> bool:
        if not self._can_take_jobs(slot):
            return False
        try:
            with self._db.write() as connection:
                job = jobs.claim(connection, request_id, new_claim())
            return job is None or slot.run(job)
        except Unavailable:
            return False
        except Exception:  # Procrastinate would swallow it
            logger.exception("Request %s could not be run", request_id)
            return False
