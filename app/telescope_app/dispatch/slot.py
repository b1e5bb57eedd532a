"""A place for one job at a time. It keeps a warm process, and decides what a death or an overrun means."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable

import psutil
import sqlalchemy as sa

from telescope_app.dispatch.child import Child, Outcome
from telescope_app.settings import Settings
from telescope_app.store import jobs
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.jobs import Job
from telescope_app.store.tables import new_id

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
JOBS_PER_PROCESS = 2_000
POINTS_PER_TIMEOUT = 16
_STARTED = round(psutil.Process().create_time())


def new_claim() -> str:
    """A claim names this process, by its id and the second at which it started."""
    return f"{os.getpid()}:{_STARTED}:{new_id()}"


def claimant(claim: str) -> int:
    return int(claim.partition(":")[0])


def claimant_lives(claim: str) -> bool:
    """Whether the very process that made the claim still runs. Its id alone says nothing across a restart."""
    try:
        process, started = psutil.Process(claimant(claim)), int(claim.split(":")[1])
        return abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


class Slot:
    def __init__(self, db: Database, settings: Settings, stopping: threading.Event) -> None:
        self._db, self._settings, self._stopping = db, settings, stopping
        self._child: Child | None = None
        self._successor: Child | None = None
        self._job: Job | None = None

    @property
    def is_on_a_large_batch(self) -> bool:
        job = self._job
        return job is not None and job.kind == "suggest" and not jobs.is_quick(job.kind, job.arguments)

    @property
    def has_process(self) -> bool:
        return self._child is not None

    @property
    def is_ready(self) -> bool:
        child = self._child
        return child is not None and child.is_ready

    def make_ready(self) -> bool:
        """Wait for a warm process, starting one if need be. False when the pool is stopping."""
        failed_starts = 0
        while not self._stopping.is_set():
            self.recycle()
            if self.is_ready:
                return True
            if self._child and not self._child.is_alive:
                logger.warning("Worker process %d is gone; starting another", self._child.pid)
                self._child.kill()
                self._child, self._successor = self._successor, None
                self._stopping.wait(min(30, 2**failed_starts - 1))
                failed_starts += 1
            elif self._child is None:
                self._child = Child(self._settings)
            else:
                self._stopping.wait(0.05)
        return False

    def recycle(self) -> None:
        """Between jobs: replace a worn process, but only once its successor is warm, so that no ask waits for it."""
        child, successor = self._child, self._successor
        if child is None or not child.jobs_run:
            return
        if successor is None:
            if child.jobs_run >= JOBS_PER_PROCESS or child.megabytes > self._settings.worker_memory:
                self._successor = Child(self._settings)
        elif successor.is_ready:
            logger.info("Worker process %d retires after %d jobs", child.pid, child.jobs_run)
            self._child, self._successor = successor, None
            child.kill()
        elif not successor.is_alive:
            successor.kill()
            self._successor = None

    def run(self, job: Job) -> bool:
        """Run a claimed job. False if its request is back in the queue."""
        assert self._child
        if job.attempts > MAX_ATTEMPTS:  # its last attempt took the parent down too
            return self._settle(job, "died", 0.0)
        limit = self._time_limit(job)
        started = time.monotonic()
        self._job = job
        try:
            outcome = self._child.run(job, limit)
        finally:
            self._job = None
        seconds = time.monotonic() - started
        logger.info("Request %s (%s, attempt %d): %s in %.3f s", job.id, job.kind, job.attempts, outcome, seconds)
        if outcome == "died" and self._stopping.is_set():
            outcome = "deferred"
        return outcome == "done" or self._settle(job, outcome, seconds)

    def close(self) -> None:
        for child in (self._child, self._successor):
            if child:
                child.kill()

    def vacate(self) -> None:
        """End the process between jobs, from the slot's own thread. `make_ready` would start another."""
        self.close()
        self._child = self._successor = None

    def _time_limit(self, job: Job) -> float:
        count = job.arguments.get("count", 1)
        allowed = job.arguments.get("time_limit_s") or 0.0
        return self._settings.job_timeout * math.ceil(count / POINTS_PER_TIMEOUT) + count * allowed

    def _settle(self, job: Job, outcome: Outcome, seconds: float) -> bool:
        if outcome == "overran":
            detail = (
                f"The computation was stopped after {seconds:.0f} s. No data was lost. Ask for fewer points, set "
                "`strategy.time_limit_s`, or start the workers with a longer --job-timeout."
            )
            self._persist(lambda connection: jobs.fail(connection, job, "job_timeout", detail, seconds))
        elif outcome == "died" and job.attempts >= MAX_ATTEMPTS:
            detail = (
                f"The worker process died {MAX_ATTEMPTS} times on this request, perhaps for lack of memory. No data "
                "was lost, and the experiment can still be used. Ask for fewer points, or use a cheaper `strategy`."
            )
            self._persist(lambda connection: jobs.fail(connection, job, "worker_crashed", detail, seconds))
        else:
            self._persist(lambda connection: jobs.release(connection, job.id, job.claim, blameless=outcome != "died"))
            return False
        return True

    def _persist(self, change: Callable[[sa.Connection], None]) -> None:
        """Outlast an outage: nobody else knows how this attempt ended."""
        while True:
            try:
                with self._db.write() as connection:
                    return change(connection)
            except Unavailable:
                if self._stopping.wait(1):
                    return
