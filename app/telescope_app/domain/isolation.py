"""Calls into native code whose time a user's input decides, made in a helper process that a timer ends.

RDKit takes exponential time on some structures. It holds the interpreter meanwhile, and no thread can stop it.
The helper starts at the first call, and ends with this process.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from telescope_app.domain.effort import Exhausted

T = TypeVar("T")

_lock = threading.Lock()
_helper: "subprocess.Popen[bytes] | None" = None


def isolated(function: Callable[..., T], *arguments: object, seconds: float) -> T:
    """The result of a module-level function. Raise `Exhausted` if it takes longer than this, or fails."""
    global _helper
    with _lock:
        if _helper is None or _helper.poll() is not None:
            _end_helper()
            _helper = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        assert _helper.stdin and _helper.stdout
        try:
            _helper.stdin.write(pickle.dumps((function, arguments, seconds)))
            _helper.stdin.flush()
            return pickle.load(_helper.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _end_helper()
            raise Exhausted from None
        except BaseException:
            _end_helper()  # or the next call would be given this one's answer
            raise


@atexit.register
def _end_helper() -> None:
    global _helper
    if _helper is not None:
        with suppress(OSError), _helper:  # leaving it closes the pipes, and waits
            _helper.kill()
    _helper = None


def _serve() -> None:
    from rdkit.Chem.Draw import rdMolDraw2D  # noqa: F401  (loaded here, so that no call's timer counts it)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then closes the pipe
    with open(os.devnull, "w") as nowhere, suppress(EOFError):
        while True:
            function, arguments, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)  # its timer needs no interpreter
            result = function(*arguments)
            faulthandler.cancel_dump_traceback_later()
            sys.stdout.buffer.write(pickle.dumps(result))
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
