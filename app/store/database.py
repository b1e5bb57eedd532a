"""Connections and transactions, alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from app.domain.problems import Problem

logger = logging.getLogger(__name__)

BUSY_SECONDS = 15
POSTGRES_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "tcp_user_timeout": "20000",
}
_OUTAGES = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.InternalError, sa.exc.TimeoutError)


class UnusableDatabase(Exception):
    """This database cannot be used as it is, and waiting would not help."""


class Unavailable(Problem):
    """The database is down, full or locked. The same call may work later."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            "database_unavailable",
            "The database cannot be used at the moment: it is down, busy or out of disk space. "
            "Try again, with the same Idempotency-Key.",
        )
        self.cause = cause  # for the log alone: it may name hosts and users


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self.engine = _postgres_engine(self.url) if self.is_postgres else _sqlite_engine(self.url)
        self.on_queued: Callable[[], None] = lambda: None  # the local pool's doorbell
        self._sqlite_writer = threading.Lock()

    @property
    def conninfo(self) -> str:
        """For connections made by psycopg itself."""
        from psycopg.conninfo import make_conninfo

        _, options = self.engine.dialect.create_connect_args(self.url)
        return make_conninfo(**{name: value for name, value in options.items() if name != "context"})

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection whose statements each see what was committed before them."""
        with _reporting_outages(), self.engine.connect() as connection:
            if self.is_postgres:
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """A connection whose statements all see the same moment."""
        with _reporting_outages(), self.engine.begin() as connection:  # a rollback would cost the prepared statements
            connection.exec_driver_sql(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ" if self.is_postgres else "BEGIN"
            )
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. When the block ends, it is on disk."""
        with self._turn_to_write(), _reporting_outages(), self.engine.begin() as connection:
            if not self.is_postgres:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Threads queue here, since SQLite makes its waiting writers sleep and try again."""
        if self.is_postgres:
            yield
            return
        if not self._sqlite_writer.acquire(timeout=BUSY_SECONDS):
            raise Unavailable("another write is taking too long")
        try:
            yield
        finally:
            self._sqlite_writer.release()

    def close(self) -> None:
        self.engine.dispose()


def lock(connection: sa.Connection, name: str) -> None:
    """Hold a database-wide lock until the transaction ends. On SQLite every write holds one already."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(f"telescope.{name}"))))


@contextmanager
def _reporting_outages() -> Iterator[None]:
    try:
        yield
    except _OUTAGES as error:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        logger.warning("The database is unavailable: %s", cause)
        raise Unavailable(cause) from error


def _parse(text: str) -> sa.URL:
    advice = "Use sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise UnusableDatabase(f"The database URL cannot be read. {advice}") from None
    if "@" in (url.host or ""):  # or the rest of the password would be reported as an unknown host
        raise UnusableDatabase("The database URL holds two @ signs. In a password, write @ as %40.")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg", query={**POSTGRES_DEFAULTS, **url.query})
    if url.get_backend_name() != "sqlite":
        raise UnusableDatabase(f"{url.get_backend_name()!r} databases are not supported. {advice}")
    if url.database in (None, "", ":memory:"):
        raise UnusableDatabase(f"A database in memory cannot be shared with the workers. {advice}")
    return url


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    # Without an isolation level the driver begins no transaction of its own.
    arguments = {"timeout": BUSY_SECONDS, "isolation_level": None, "check_same_thread": False}
    engine = sa.create_engine(url, connect_args=arguments, hide_parameters=True, pool_size=8, max_overflow=-1)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: Any) -> None:
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA fullfsync=ON")  # on macOS, a plain fsync stops short of the disk
        connection.execute("PRAGMA foreign_keys=ON")

    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    import psycopg

    engine = sa.create_engine(url, hide_parameters=True, pool_size=8, max_overflow=4, pool_timeout=BUSY_SECONDS)

    @sa.event.listens_for(engine, "checkout")
    def replace_if_closed(connection: Any, *_: Any) -> None:
        """A ping would cost a round trip. A server that has gone has left its last words, then an end of file."""
        try:
            connection.pgconn.consume_input()
            connection.pgconn.consume_input()
        except psycopg.OperationalError as error:
            raise sa.exc.DisconnectionError from error

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute("SET synchronous_commit = on")
        connection.execute("SET idle_in_transaction_session_timeout = '20s'")  # a frozen process lets go of its locks
        connection.execute("SET lock_timeout = '30s'")
        connection.commit()

    return engine
