"""Whether the database could take a result and an ask at this moment."""

import sqlalchemy as sa

from telescope_app.store import jobs, queue, tables
from telescope_app.store.database import Database, Unavailable, cause_of

# These insert nothing, yet fail if a table or a column is missing, or may not be written to.
_EMPTY_INSERTS = [
    table.insert().from_select(list(table.columns), sa.select(table).where(sa.false()), include_defaults=False)
    for table in tables.metadata.sorted_tables
]


def probe(db: Database) -> None:
    """Raise `Unavailable` unless a write reaches the disk, and the tables, the queue and the file are sound."""
    with db.write() as connection:
        try:
            for statement in _EMPTY_INSERTS:
                connection.execute(statement)
            jobs.next_runnable(connection)
            if db.is_postgres:
                queue.rehearse(connection)
                connection.exec_driver_sql("UPDATE alembic_version SET version_num = version_num")
            else:
                connection.exec_driver_sql("PRAGMA user_version = 0")  # an UPDATE that changes nothing is not written
        except sa.exc.ProgrammingError as error:
            raise Unavailable(cause_of(error), "a part of its schema is missing, or may not be used") from error
    if db.file:
        with db.read():  # for its handling of errors: the search may be long, so it holds no write lock
            db.file.require_healthy()
