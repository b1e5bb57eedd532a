"""Stopping a computation that is no longer wanted, or that keeps an ask waiting, without losing the warm process."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from telescope_app.domain.jobs import BACKGROUND_KINDS
from telescope_app.store import jobs
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.jobs import Job

_CHECK_SECONDS = 0.5


class Interrupted(BaseException):
    """Not an `Exception`, which the numerics would catch and answer with a fallback."""


class Interrupter:
    """Made in the main thread. It takes over SIGINT, so Ctrl-C at the terminal is left to the parent."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._running: Job | None = None
        self._unwanted: Job | None = None
        signal.signal(signal.SIGINT, self._on_signal)

    @contextmanager
    def computing(self, job: Job) -> Iterator[None]:
        done = threading.Event()
        self._running = job
        try:
            threading.Thread(target=self._watch, args=(job, done), daemon=True).start()
            yield
        finally:
            was_interrupted, self._running = self._running is None, None
            done.set()
            if was_interrupted:  # even if compiled code has swallowed the exception, or turned it into another
                raise Interrupted

    def _watch(self, job: Job, done: threading.Event) -> None:
        waited_before = False
        while not done.wait(_CHECK_SECONDS):
            with suppress(Unavailable), self._db.read() as connection:
                waits = job.kind in BACKGROUND_KINDS and jobs.urgent_work_waits(connection)
                # Seen twice, so that an idle worker has had its chance to take it.
                if (waits and waited_before) or not jobs.is_held(connection, job):
                    self._unwanted = job
                    _thread.interrupt_main(signal.SIGINT)
                    return
                waited_before = waits

    def _on_signal(self, *_: object) -> None:
        if self._running is not None and self._running is self._unwanted:
            self._running = None
            raise Interrupted
