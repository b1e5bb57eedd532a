"""A real PostgreSQL of our own, in a temporary folder. It listens only on a socket there."""

import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import psutil
import psycopg

from tests.support.processes import is_gone, wait_until

# PostgreSQL refuses to run as root.
SERVER_USER = "nobody" if os.geteuid() == 0 else None


def programs():
    """The folder of the server's programs: the one `make postgres` filled, else Debian's newest, else one on PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: float(folder.parent.name))
    folders = [Path(sys.prefix, "postgres/bin"), *reversed(debian), *os.get_exec_path()]
    found = shutil.which("initdb", path=os.pathsep.join(map(str, folders)))
    if not found:
        raise FileNotFoundError("No PostgreSQL server is installed. Run `make postgres`, or put its initdb on PATH.")
    return Path(found).resolve().parent


class Postgres:
    def __init__(self):
        self._programs, self._folder = programs(), Path(tempfile.mkdtemp(prefix="telescope-pg-"))
        if SERVER_USER:
            shutil.chown(self._folder, SERVER_USER)
        self._run(
            "initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync", "data"
        )
        with (self._folder / "data/postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self._folder}'\n")
        self.start()

    def new_database(self, encoding="UTF8"):
        name = f"telescope_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return self._url(name)

    def stop_flushing(self):
        """For speed. Only a power cut could tell the difference; `crash` cannot."""
        self._execute("ALTER SYSTEM SET fsync = off")
        self._execute("SELECT pg_reload_conf()")

    def dump(self, url):
        """Plain SQL, without psql's own commands and the comments."""
        lines = self._run("pg_dump", "--inserts", "--no-owner", url).splitlines(keepends=True)
        return "".join(line for line in lines if line.strip() and not line.startswith(("\\", "--")))

    def crash(self):
        """No checkpoint and no goodbye: the next start has to recover from the log."""
        self._run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate")
        wait_until(lambda: is_gone(self._postmaster), "PostgreSQL to end")

    def start(self):
        self._run("pg_ctl", "start", "--pgdata=data", "--log=server.log")
        self._postmaster = psutil.Process(int((self._folder / "data/postmaster.pid").read_text().split()[0]))

    def _url(self, database):
        return f"postgresql://postgres@/{database}?host={self._folder}"

    def _execute(self, statement):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        done = subprocess.run(command, cwd=self._folder, user=SERVER_USER, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, f"{program} failed in {self._folder}: {done.stderr}"
        return done.stdout

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if not is_gone(self._postmaster):
            self.crash()  # a clean stop would first flush every database that is about to be deleted
        shutil.rmtree(self._folder)
