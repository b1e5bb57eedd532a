"""The two long-running processes: the API with its workers, and workers alone."""

import asyncio
import logging
import signal
import socket
import threading
import time

import uvicorn

from telescope_app.api.application import create_app
from telescope_app.api.guard import is_loopback
from telescope_app.rules.access import tokens_exist
from telescope_app.service import Service, make_pool
from telescope_app.settings import Settings
from telescope_app.store.database import Database

logger = logging.getLogger(__name__)


class CannotStart(Exception):
    """The message says why, and what to do."""


class Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        config = uvicorn.Config(
            create_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            ws="none",
            lifespan="on",
            timeout_keep_alive=30,  # longer than clients keep a connection, so that none is closed as it is reused
            timeout_graceful_shutdown=int(service.drain_seconds) + 5,
        )
        super().__init__(config)
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn waits for open calls before it ends the application, and those wait for the workers."""
        await asyncio.gather(self._service.drain(), super().shutdown(sockets))

    def run_until_stopped(self, listener: socket.socket) -> None:
        # uvicorn raises a signal again once it has drained. With these in place, that is a clean exit.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, self.handle_exit)
        self.run([listener])


def serve(db: Database, settings: Settings) -> None:
    if not is_loopback(settings.host) and not tokens_exist(db):
        if not settings.wait_for_token:
            raise CannotStart(
                f"Refusing to listen on {settings.host!r} without an access token, as anyone on the network could "
                "change your data. Create one with `telescope token create NAME`, on the same --database, and start "
                "again."
            )
        _wait_for_a_token(db)
    with listen(settings.host, settings.port) as listener:
        server = Server(Service(db, settings))
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        logger.info("Serving http://%s:%d with %d worker(s)", host, listener.getsockname()[1], settings.workers)
        server.run_until_stopped(listener)
    logger.info("Stopped")


def _wait_for_a_token(db: Database) -> None:
    logger.error(
        "There is no access token yet. The server starts as soon as you run `telescope token create admin`; "
        "with Docker Compose, `docker compose exec api telescope token create admin`"
    )
    while not tokens_exist(db):
        time.sleep(1)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise CannotStart(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def work(db: Database, settings: Settings) -> None:
    stop = threading.Event()
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: stop.set())
    pool = make_pool(db, settings, on_finished=lambda _: None)
    pool.start()
    logger.info("Running %d worker(s)", settings.workers)
    while not stop.wait(1):  # on Windows an endless wait would not hear Ctrl-C
        pass
    pool.stop()
    logger.info("Stopped")
