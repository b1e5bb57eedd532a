"""Connections and transactions, alike on SQLite and PostgreSQL."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import sqlalchemy as sa

from telescope_app.domain.problems import Problem
from telescope_app.store.errors import Unavailable, UnusableDatabase, damaged
from telescope_app.store.sqlite_file import BUSY_SECONDS, SqliteFile

logger = logging.getLogger(__name__)

POSTGRES_DEFAULTS = {
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "tcp_user_timeout": "20000",
}
_OUTAGES = (
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,
    sa.exc.TimeoutError,
    sqlite3.OperationalError,
)
_SQLITE_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_UNTRANSLATABLE_CHARACTER = "22P05"
_URL_ADVICE = "Use sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self.file = None if self.is_postgres else SqliteFile(_sqlite_path(self.url))
        self.engine = _sqlite_engine(self.file) if self.file else _postgres_engine(self.url)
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
        with self._guarded(), self.engine.connect() as connection:
            if self.is_postgres:
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """A connection whose statements all see the same moment."""
        with self._guarded(), self.engine.begin() as connection:  # a rollback would cost the prepared statements
            connection.exec_driver_sql(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ" if self.is_postgres else "BEGIN"
            )
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. When the block ends, it is on disk."""
        with self._guarded(), self._sqlite_write(self.file) if self.file else self.engine.begin() as connection:
            yield connection

    @contextmanager
    def _sqlite_write(self, file: SqliteFile) -> Iterator[sa.Connection]:
        # Threads queue here, since SQLite makes its waiting writers sleep and try again.
        if not self._sqlite_writer.acquire(timeout=BUSY_SECONDS):
            raise Unavailable("another write is taking too long")
        try:
            with self.engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                if file.needs_checkpoint:
                    file.checkpoint()
                    connection.exec_driver_sql("ROLLBACK")  # only a transaction begun afterwards starts the log anew
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
            file.require_in_place(has_written=True)  # or a commit to a file just taken away would be acknowledged
        finally:
            self._sqlite_writer.release()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Turn the database's failures into `Unavailable`, and log the cause of each."""
        try:
            try:
                if self.file:
                    self.file.require_in_place()
                yield
            except (sa.exc.SQLAlchemyError, sqlite3.Error) as error:
                if problem := self._as_problem(error):
                    raise problem from error
                raise
        except Unavailable as outage:
            logger.warning("The database is unavailable: %s", outage.cause)
            raise

    def _as_problem(self, error: Exception) -> Problem | None:
        original = getattr(error, "orig", error)
        if self.file and getattr(original, "sqlite_errorcode", 0) & 0xFF in _SQLITE_DAMAGE:
            self.file.suspect_damage()
            return damaged(cause_of(error))
        if getattr(original, "sqlstate", None) == _UNTRANSLATABLE_CHARACTER:
            return Problem("invalid_input", "This text cannot be stored, as the server's database is not in UTF-8.")
        return Unavailable(cause_of(error)) if isinstance(error, _OUTAGES) else None

    def close(self) -> None:
        self.engine.dispose()
        if self.file:
            self.file.close()


def lock(connection: sa.Connection, name: str) -> None:
    """Hold a database-wide lock until the transaction ends. On SQLite every write holds one already."""
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(f"telescope.{name}"))))


def cause_of(error: BaseException) -> str:
    """The driver's own words, in one line and without the statement."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def sqlite_url(path: Path) -> str:
    return sa.URL.create("sqlite", database=str(path)).render_as_string()


def _parse(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise UnusableDatabase(f"The database URL cannot be read. {_URL_ADVICE}") from None
    if "@" in (url.host or ""):  # or the rest of the password would be reported as an unknown host
        raise UnusableDatabase("The database URL holds two @ signs. In a password, write @ as %40.")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg", query={**POSTGRES_DEFAULTS, **url.query})
    if url.get_backend_name() != "sqlite":
        raise UnusableDatabase(f"{url.get_backend_name()!r} databases are not supported. {_URL_ADVICE}")
    return url


def _sqlite_path(url: sa.URL) -> Path:
    if url.host or url.port or url.username or url.password:
        raise UnusableDatabase(
            "An SQLite URL names no host, so it needs three slashes before a relative path and four before an "
            "absolute one: sqlite:///lab.db or sqlite:////data/lab.db."
        )
    name = url.database or ""
    if "uri" in url.query and name.startswith("file:"):
        name = url2pathname(urlsplit(name).path)
    if name in ("", ":memory:") or url.query.get("mode") == "memory":
        raise UnusableDatabase(f"A database in memory cannot be shared with the workers. {_URL_ADVICE}")
    if url.query.get("mode") == "ro" or not {"immutable", "nolock", "vfs"}.isdisjoint(url.query):
        raise UnusableDatabase("Telescope has to write to its database and lock it. Remove the options from the URL.")
    return Path(name)


def _sqlite_engine(file: SqliteFile) -> sa.Engine:
    return sa.create_engine(
        "sqlite://", creator=file.connect, poolclass=sa.QueuePool, hide_parameters=True, pool_size=8, max_overflow=-1
    )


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
