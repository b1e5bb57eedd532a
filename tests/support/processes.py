"""Real `telescope` processes, on loopback."""

import os
import re
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.support.engine import GATES

ROOT = Path(__file__).parents[2]
REAL = [str(Path(sys.executable).with_name("telescope"))]
FAKE = [sys.executable, "-P", "-m", "tests.support.fake_cli"]
_PRIVATE_FAKE = """
import runpy
from telescope_app.dispatch import child
child.COMMAND[-1] = "tests.support.engine"
runpy.run_module("telescope_app.private_server", run_name="__main__")
"""
PRIVATE_FAKE = [sys.executable, "-P", "-c", _PRIVATE_FAKE]


def wait_until(condition, what="the condition", seconds=120):
    """The condition's first true value."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(pause := min(0.2, pause * 1.5))
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def holds_torch(process):
    """Only Linux and Windows can tell."""
    return any("torch" in Path(mapped.path).name for mapped in process.memory_maps())


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("TELESCOPE_")}


class Process:
    """Runs in `folder`, which also holds its log and the fake engine's gates."""

    def __init__(self, folder, *arguments, real=False, env=None):
        self.folder, self._log = Path(folder), Path(folder, f"{uuid.uuid4().hex}.log")
        self._command = [*(REAL if real else FAKE), *map(str, arguments)]
        self._env = clean_environment() | ({} if real else {"PYTHONPATH": str(ROOT), GATES: str(folder)}) | (env or {})
        self.start()

    def start(self):
        with self._log.open("a") as log:
            self.popen = subprocess.Popen(self._command, cwd=self.folder, env=self._env, stdout=log, stderr=log)

    @property
    def log(self):
        return self._log.read_text()

    def children(self):
        with suppress(psutil.NoSuchProcess):
            return [child for child in psutil.Process(self.popen.pid).children() if not is_gone(child)]
        return []

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class Server(Process):
    """`telescope serve` on a free port, which it keeps when it is started again."""

    def __init__(self, folder, database=None, *options, workers=1, real=False, env=None):
        self.database = database or f"sqlite:///{folder}/telescope.db"
        arguments = ["serve", "--database", self.database, "--workers", workers, *options, "--port", 0]
        super().__init__(folder, *arguments, real=real, env=env)
        try:
            port = wait_until(self._port, "the server to listen")
        except BaseException:
            self.kill()
            raise
        self._command[-1] = port
        self.url = f"http://127.0.0.1:{port}"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def _port(self):
        assert self.popen.poll() is None, self.log
        found = re.search(r"Serving http://\S+:(\d+)", self.log)
        return found and found[1]

    def answers(self, path):
        assert self.popen.poll() is None, self.log
        try:
            return self.http.get(path).status_code == 200
        except httpx.TransportError:
            return False

    def ready(self):
        wait_until(lambda: self.answers("/readyz"), "a warm worker", seconds=600)
        return self

    def __exit__(self, *_):
        self.http.close()
        self.kill()


class Gate:
    """Holds up the fake engine on one experiment, until it is opened."""

    def __init__(self, folder, name):
        self._path = Path(folder, name)

    def arrivals(self, at_least=0):
        """The process ids of the workers that have reached it."""
        path = self._path.with_suffix(".arrivals")
        path.touch()
        wait_until(lambda: path.read_text().count("\n") >= at_least, "a worker to reach the gate")
        return [int(pid) for pid in path.read_text().split()]

    def open(self):
        self._path.touch()
