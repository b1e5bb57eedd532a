"""A worker process. `telescope_app.dispatch.child` is the other end of its pipes.

In, one JSON line each: the database URL, then jobs. Out, one message a line: `pid` and its id at the start, `ready`
once warm, `done` or `deferred` after each job, and `alive` every second.
"""

import ctypes
import json
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TextIO

from telescope_app.logs import configure_logging
from telescope_app.store.database import Database, Unavailable
from telescope_app.store.jobs import Job
from telescope_worker.runtime.engine import Engine
from telescope_worker.runtime.interrupts import Interrupted, Interrupter
from telescope_worker.runtime.job import run_job

_PR_SET_PDEATHSIG = 1


def serve(load_engine: Callable[[], Engine]) -> None:
    """Run jobs until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # sent to the whole group, it is the parent's cue to drain
    parent = _Parent()
    parent.say(f"pid {os.getpid()}")
    setup = parent.inbox.get()
    configure_logging(setup["log_level"])
    db = Database(setup["database"])
    interrupter = Interrupter(db)
    engine = load_engine()
    parent.say("ready")
    while True:
        job = Job(**parent.inbox.get())
        try:
            run_job(db, engine, job, partial(interrupter.computing, job))
            parent.say("done")
        except Interrupted:
            parent.say("deferred")
        except Unavailable:
            time.sleep(1)  # or a disk with room for a claim but not for an answer would keep us spinning
            parent.say("deferred")


class _Parent:
    def __init__(self) -> None:
        if sys.platform == "linux":  # the kernel ends us with the parent, even if we are stopped or stuck in C
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # The pipes move to descriptors of their own, where no library's print can garble them.
        incoming, self._outgoing = os.fdopen(os.dup(0)), os.dup(1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.inbox: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()
        threading.Thread(target=self._pulse, daemon=True).start()

    def say(self, message: str) -> None:
        try:
            os.write(self._outgoing, f"{message}\n".encode())
        except OSError:
            os._exit(0)

    def _listen(self, incoming: TextIO) -> None:
        try:
            for line in incoming:
                self.inbox.put(json.loads(line))
        finally:
            os._exit(0)

    def _pulse(self) -> None:
        while True:
            self.say("alive")
            time.sleep(1)
