"""Dispatch on SQLite: the table of requests is the queue, and a new request rings a bell."""

import os
import threading
from collections.abc import Callable

import psutil

from telescope_app.dispatch.pool import Pool
from telescope_app.dispatch.slot import Slot, claimant, claimant_lives, new_claim
from telescope_app.settings import Settings
from telescope_app.store import jobs
from telescope_app.store.database import Database
from telescope_app.store.jobs import Job

_POLL_SECONDS = 0.5  # for requests that another process has queued, and to notice an idle worker's death


class LocalPool(Pool):
    def __init__(self, db: Database, settings: Settings, on_finished: Callable[[str], None]) -> None:
        super().__init__(db, settings, on_finished)
        self._bell = threading.Event()
        self._in_hand: set[str] = set()
        db.on_queued = self._bell.set

    def start(self) -> None:
        self._requeue(lambda claim: claimant(claim) == os.getpid() or not claimant_lives(claim))
        super().start()

    def live_workers(self) -> int:
        return sum(slot.is_ready for slot in self._slots)

    def _take_jobs(self, slot: Slot) -> None:
        is_spare = slot is self._spare
        if not is_spare:
            self._bell.clear()
        claim = new_claim()
        self._in_hand.add(claim)
        try:
            if job := self._claim_next(claim, only_quick=is_spare):
                self._bell.set()  # there may be more, for another slot
                slot.run(job)
                self._on_finished(job.id)
        finally:
            self._in_hand.discard(claim)
        if job is None and not is_spare:
            self._bell.wait(_POLL_SECONDS)

    def _claim_next(self, claim: str, *, only_quick: bool) -> Job | None:
        with self._db.read() as connection:
            if jobs.next_runnable(connection, only_quick=only_quick) is None:
                return None
        with self._db.write() as connection:
            request_id = jobs.next_runnable(connection, only_quick=only_quick)
            return jobs.claim(connection, request_id, claim) if request_id else None

    def _recover(self) -> None:
        self._requeue(self._is_orphaned)

    def _is_orphaned(self, claim: str) -> bool:
        """A second server may share the file."""
        pid = claimant(claim)
        return claim not in self._in_hand if pid == os.getpid() else not psutil.pid_exists(pid)

    def _requeue(self, is_orphaned: Callable[[str], bool]) -> None:
        with self._db.read() as connection:
            orphans = [(request_id, claim) for request_id, claim in jobs.claims(connection) if is_orphaned(claim)]
        for request_id, claim in orphans:
            with self._db.write() as connection:
                jobs.release(connection, request_id, claim, blameless=False)
            self._bell.set()
