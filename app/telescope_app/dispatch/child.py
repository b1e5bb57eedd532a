"""One worker process, seen from its parent. `telescope_worker.runtime.process` is the other end of the pipes.

Each process has pipes of its own. A pool with a shared queue can be left locked by a SIGKILL, and multiprocessing
would put the current folder, with the user's own app.py and worker.py, on the child's path.
"""

import json
import logging
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict
from typing import Literal

import psutil

from telescope_app.settings import Settings
from telescope_app.store.jobs import Job

logger = logging.getLogger(__name__)

COMMAND = [sys.executable, "-P", "-m", "telescope_worker.runtime"]
SILENT_SECONDS = 18  # a process that has neither spoken nor computed for so long is frozen
WARM_UP_SECONDS = 900  # the very first start compiles kernels
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)

Outcome = Literal["done", "deferred", "died", "overran"]


class Child:
    """Start it from a thread that outlives it: on Linux it dies with that thread."""

    def __init__(self, settings: Settings) -> None:
        self._process = subprocess.Popen(
            COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | _ONE_THREAD
        )
        # In a Windows virtual environment the process that we start is a launcher, so the worker reports its own id.
        self.pid = self._process.pid
        self._worker: psutil.Process | None = None
        self._watch(self.pid)
        logger.info("A worker process is warming up. The very first time, that can take a minute")
        self.jobs_run = 0
        self._cpu_seconds = 0.0
        self._started = self._last_heard = time.monotonic()
        self._warm = threading.Event()
        self._outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send({"database": settings.database, "log_level": settings.log_level})

    @property
    def is_alive(self) -> bool:
        if self._process.poll() is not None:
            return False
        if self._warm.is_set():
            return self._silence() < SILENT_SECONDS
        return time.monotonic() - self._started < WARM_UP_SECONDS

    @property
    def is_ready(self) -> bool:
        return self._warm.is_set() and self.is_alive

    @property
    def megabytes(self) -> float:
        try:
            return self._worker.memory_info().rss / 2**20 if self._worker else 0.0
        except psutil.Error:
            return 0.0

    def run(self, job: Job, time_limit: float) -> Outcome:
        """After `died` or `overran` the process is gone."""
        self.jobs_run += 1
        deadline = time.monotonic() + time_limit
        # In a thread, since a frozen process never drains its pipe.
        threading.Thread(target=self._send, args=(asdict(job),), daemon=True).start()
        outcome: Outcome | None = None
        while outcome is None:
            try:
                outcome = self._outcomes.get(timeout=0.25)
            except queue.Empty:
                outcome = "died" if not self.is_alive else "overran" if time.monotonic() > deadline else None
        if outcome in ("died", "overran"):
            self.kill()
        return outcome

    def kill(self) -> None:
        if self._worker:
            with suppress(psutil.Error):
                self._worker.kill()
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def _silence(self) -> float:
        """A long call into compiled code stops the pulse too, so time spent computing is a sign of life."""
        if self._worker and time.monotonic() - self._last_heard > min(2, SILENT_SECONDS / 2):
            with suppress(psutil.Error):
                before, self._cpu_seconds = self._cpu_seconds, sum(self._worker.cpu_times()[:2])
                if self._cpu_seconds > before:
                    self._last_heard = time.monotonic()
        return time.monotonic() - self._last_heard

    def _send(self, message: dict[str, object]) -> None:
        with suppress(OSError, ValueError):  # `_listen` reports its death
            print(json.dumps(message), file=self._process.stdin, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self._last_heard = time.monotonic()
                match line.split():
                    case ["pid", number]:
                        self._watch(int(number))
                    case ["ready"]:
                        logger.info("Worker process %d is ready", self.pid)
                        self._warm.set()
                    case ["done"]:
                        self._outcomes.put("done")
                    case ["deferred"]:
                        self._outcomes.put("deferred")
        self._outcomes.put("died")

    def _watch(self, pid: int) -> None:
        with suppress(psutil.Error):
            self.pid, self._worker = pid, psutil.Process(pid)
