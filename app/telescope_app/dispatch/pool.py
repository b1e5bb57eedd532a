"""What both kinds of dispatch share: a thread for each slot, a spare slot, upkeep, and a clean stop.

While every slot is on a large batch, the spare takes the quick requests, so that one lab's plate does not hold up
another's robot. To interrupt the batch instead, as is done to background work, would throw its work away, and under a
steady stream of asks it would never end. The spare has a process only if it was needed lately.
"""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import timedelta
from functools import partial

from telescope_app.dispatch.slot import Slot
from telescope_app.settings import Settings
from telescope_app.store import jobs
from telescope_app.store.database import Database, Unavailable

logger = logging.getLogger(__name__)

DRAIN_SECONDS = 20
UPKEEP_SECONDS = 3
SPARE_SECONDS = 600  # for so long after its last use, the spare keeps its process
_PRUNE_SECONDS = 300
_SPARE_POLL_SECONDS = 0.2


class Pool(ABC):
    def __init__(self, db: Database, settings: Settings, on_finished: Callable[[str], None]) -> None:
        self._db, self._settings, self._on_finished = db, settings, on_finished
        self._stopping = threading.Event()
        self._slots = [Slot(db, settings, self._stopping) for _ in range(settings.workers)]
        self._spare = Slot(db, settings, self._stopping)
        self._spare_needed = time.monotonic()
        self._threads: list[threading.Thread] = []
        self._worker_seen = self._pruned = time.monotonic()

    @abstractmethod
    def live_workers(self) -> int:
        """Warm workers that serve this database, as far as this process can tell."""

    @abstractmethod
    def _take_jobs(self, slot: Slot) -> None:
        """Run jobs in a slot that is ready, while it is on duty. It is called again after it returns."""

    @abstractmethod
    def _recover(self) -> None:
        """Queue again the requests whose workers have vanished."""

    def start(self) -> None:
        self._threads = [self._spawn(partial(self._keep_busy, slot)) for slot in self._slots]
        if self._slots:
            self._threads.append(self._spawn(self._stand_by))
        self._spawn(lambda: self._repeat(self._upkeep))

    def stop(self, drain_seconds: float = DRAIN_SECONDS) -> None:
        """Take no more jobs, and let the running ones finish. One that takes too long goes back in the queue."""
        self._stopping.set()
        self._db.on_queued()
        for patience in (drain_seconds, 3):
            deadline = time.monotonic() + patience
            for thread in self._threads:
                thread.join(max(0, deadline - time.monotonic()))
            for slot in (*self._slots, self._spare):
                slot.close()

    @staticmethod
    def _spawn(target: Callable[[], None]) -> threading.Thread:
        thread = threading.Thread(target=target, daemon=True)
        thread.start()
        return thread

    def _repeat(self, step: Callable[[], None]) -> None:
        """Until the pool stops, whatever goes wrong."""
        while not self._stopping.is_set():
            try:
                step()
            except Exception as error:
                if not isinstance(error, Unavailable):  # which has been logged
                    logger.exception("Dispatch failed, and goes on")
                self._stopping.wait(1)

    def _keep_busy(self, slot: Slot) -> None:
        self._repeat(lambda: self._take_jobs(slot) if slot.make_ready() else None)
        slot.close()

    def _is_on_duty(self, slot: Slot) -> bool:
        return slot is not self._spare or all(each.is_on_a_large_batch for each in self._slots)

    def _stand_by(self) -> None:
        self._repeat(self._relieve_if_needed)
        self._spare.close()

    def _relieve_if_needed(self) -> None:
        if self._is_on_duty(self._spare) and self._quick_work_waits():
            if self._spare.make_ready() and self._is_on_duty(self._spare):
                self._take_jobs(self._spare)
            self._spare_needed = time.monotonic()
            return
        if self._spare.has_process and time.monotonic() - self._spare_needed > SPARE_SECONDS:
            self._spare.vacate()
        self._stopping.wait(_SPARE_POLL_SECONDS)

    def _quick_work_waits(self) -> bool:
        with self._db.read() as connection:
            return jobs.next_runnable(connection, only_quick=True) is not None

    def _upkeep(self) -> None:
        if self._stopping.wait(UPKEEP_SECONDS):
            return
        # Time spent in an outage is not held against the workers.
        last_seen, self._worker_seen = self._worker_seen, time.monotonic()
        self._recover()
        if not self.live_workers():
            self._give_up_if_overdue(last_seen)
            self._worker_seen = last_seen
        if time.monotonic() - self._pruned > _PRUNE_SECONDS:
            with self._db.write() as connection:
                jobs.prune(connection)
            self._pruned = time.monotonic()

    def _give_up_if_overdue(self, last_seen: float) -> None:
        patience = self._settings.queue_timeout
        if time.monotonic() - last_seen > patience:
            detail = f"No worker has been alive for {patience:g} s. Start one, or see the server's log, then ask again."
            with self._db.write() as connection:
                jobs.fail_older_than(connection, timedelta(seconds=patience), "no_worker", detail)
