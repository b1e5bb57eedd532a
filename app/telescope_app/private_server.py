"""A server for one program, such as a notebook. It is no public command: `Client.local` and the demo start it.

    python -P -m telescope_app.private_server FILE OWNER_PID

It writes one JSON line to standard output: `{"url": ..., "token": ..., "warning": ...}` once it listens, or
`{"error": ...}`. The token is for this server alone, and keeps the machine's other users out. The server stops when its
standard input is written to or closed, or its owner has died. Other servers may have the same file open, and then they
share its jobs.
"""

import json
import os
import secrets
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
from pydantic import ValidationError

from telescope_app.domain.problems import from_validation
from telescope_app.logs import configure_logging
from telescope_app.rules.access import TOKEN_PREFIX
from telescope_app.server import CannotStart, Server, listen
from telescope_app.service import Service
from telescope_app.settings import Settings
from telescope_app.store.database import Database, Unavailable, UnusableDatabase, sqlite_url
from telescope_app.store.migrate import migrate
from telescope_app.store.network_drives import network_drive_warning

_DRAIN_SECONDS = 1  # its owner is waiting, and an unfinished job is run again by the next server


def main(file: str, owner_pid: int) -> None:
    try:
        _serve(Path(file).expanduser().absolute(), psutil.Process(owner_pid))
    except psutil.NoSuchProcess:
        error = f"The process {owner_pid} has ended."
    except ValidationError as invalid:
        error = f"A TELESCOPE_ variable is wrong. {from_validation(invalid.errors()).detail}"
    except Unavailable as outage:
        error = f"The database {file} cannot be used: {outage.cause}"
    except (UnusableDatabase, CannotStart) as refusal:
        error = str(refusal)
    else:
        return
    print(json.dumps({"error": error}), flush=True)
    raise SystemExit(1)


def _serve(path: Path, owner: psutil.Process) -> None:
    settings = Settings(host="127.0.0.1", port=0, database=sqlite_url(path), workers=1)
    configure_logging(settings.log_level)
    token = TOKEN_PREFIX + secrets.token_hex(32)
    with closing(Database(settings.database)) as db:
        migrate(db)
        with listen(settings.host, settings.port) as listener:
            server = Server(Service(db, settings, owner_token=token, drain_seconds=_DRAIN_SECONDS))
            threading.Thread(target=_stop_on_input, args=(server,), daemon=True).start()
            threading.Thread(target=_stop_when_owner_dies, args=(server, owner), daemon=True).start()
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            warning = network_drive_warning(path.resolve())  # nobody reads this server's log
            print(json.dumps({"url": url, "token": token, "warning": warning}), flush=True)
            os.dup2(2, 1)  # the owner reads no further, so a library's stray prints would fill the pipe and block
            server.run_until_stopped(listener)


def _stop_on_input(server: Server) -> None:
    with suppress(OSError):
        os.read(0, 1024)  # not `sys.stdin`, whose lock this thread would hold while Python exits
    server.should_exit = True


def _stop_when_owner_dies(server: Server, owner: psutil.Process) -> None:
    """The end of the input is not enough, since a process forked from the owner keeps the pipe open."""
    with suppress(psutil.NoSuchProcess):
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    server.should_exit = True


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
