"""Bring a database to this release's format."""

import logging
import sqlite3
import time
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from telescope_app.store.database import Database, UnusableDatabase, lock
from telescope_app.store.sqlite_file import BUSY_SECONDS

logger = logging.getLogger(__name__)


def migrate(db: Database) -> None:
    """All in one transaction and under one lock, so processes may start together, or be killed half-way."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if db.file:
        db.file.create()
    try:
        with db.write() as connection:
            lock(connection, "migrate")
            revision = MigrationContext.configure(connection).get_current_revision()
            _check_is_ours(connection, revision, known)
            if db.is_postgres:
                _check_encoding(connection, is_new=revision is None)
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
    except sa.exc.DatabaseError as error:
        raise UnusableDatabase(f"The database cannot be used: {error.orig}") from None
    if not db.is_postgres:
        _enable_write_ahead_log(db)


def _check_is_ours(connection: sa.Connection, revision: str | None, known: set[str]) -> None:
    if revision is not None and revision not in known:
        raise UnusableDatabase(
            f"This database has format {revision!r}, from a newer release of Telescope; this release reads up to "
            f"{max(known)!r}. Upgrade Telescope. The database has not been changed."
        )
    if revision is None and sa.inspect(connection).has_table("experiments"):
        raise UnusableDatabase("This database holds another program's tables. Give Telescope one of its own.")


def _check_encoding(connection: sa.Connection, *, is_new: bool) -> None:
    """A database that already holds results opens all the same, and refuses only the text that it cannot hold."""
    if (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) == "UTF8":
        return
    message = (
        f"This database has the encoding {encoding}, and Telescope needs UTF8. "
        "Make one with `createdb --encoding=UTF8 --template=template0 NAME`"
    )
    if is_new:
        raise UnusableDatabase(f"{message}.")
    logger.warning("%s, and restore a dump of this one into it", message)


def _enable_write_ahead_log(db: Database) -> None:
    """The setting stays with the file. SQLite does not wait for other connections here, so we do."""
    deadline = time.monotonic() + BUSY_SECONDS
    with db.read() as connection:
        while True:
            try:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                return
            except sa.exc.OperationalError as error:
                if getattr(error.orig, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)
