"""The private server behind `Client.local`."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import weakref
from contextlib import suppress
from importlib import metadata
from typing import IO

from telescope_client._errors import TelescopeError

log = logging.getLogger("telescope_client")

# -P, so that a user's own file in the working folder is not taken for one of the server's libraries.
COMMAND = [sys.executable, "-P", "-m", "telescope_app.private_server"]
_STOP_LIMIT_S = 30
_LOG_TAIL_BYTES = 2_000


class LocalServer:
    """It runs until it is stopped or no longer referred to. It watches this process, so it never outlives it."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        _require_the_server()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `stop`)
        # In a process group of its own, since interrupting a notebook's cell signals the kernel's whole group.
        self._process = subprocess.Popen(
            [*COMMAND, os.fspath(path), str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.stop = weakref.finalize(self, _stop, self._process, self._log, os.getpid())
        self._owner = os.getpid()
        try:
            address = self._address()
        except BaseException:
            self.stop()
            raise
        self.url: str = address["url"]
        self.token: str = address["token"]
        if address["warning"]:
            log.warning("%s", address["warning"])

    def why_ended(self) -> str | None:
        """None while it runs. A forked process cannot tell."""
        if not self.stop.alive:
            return "The private server has been closed. Call Client.local again."
        if os.getpid() != self._owner or self._process.poll() is None:
            return None
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
        tail = self._log.read().decode(errors="replace").strip()
        return f"The private server has ended with status {self._process.returncode}. Its log ends:\n{tail}"

    def _address(self) -> dict[str, str]:
        assert self._process.stdout
        for line in self._process.stdout:
            if line.startswith(b'{"'):  # anything else was printed by a site's own start-up code
                answer = json.loads(line)
                if "error" in answer:
                    raise TelescopeError("cannot_start", answer["error"])
                return answer
        self._process.wait()
        raise TelescopeError("cannot_start", str(self.why_ended()))


def _require_the_server() -> None:
    try:
        metadata.distribution("telescope-bo")
    except metadata.PackageNotFoundError:
        raise ModuleNotFoundError(
            "Client.local needs the whole of Telescope, and only its client is installed here. Run `pip install .` in "
            "Telescope's repository (see docs/deployment.md), or reach a running server with Client(url)."
        ) from None


def _stop(process: subprocess.Popen[bytes], server_log: IO[bytes], owner: int) -> None:
    if os.getpid() != owner:
        return
    with server_log, suppress(OSError), process:
        try:
            process.communicate(b"stop\n", timeout=_STOP_LIMIT_S)
        except subprocess.TimeoutExpired:
            process.kill()
