"""Access tokens, stored as digests."""

from collections.abc import Sequence

import sqlalchemy as sa

from telescope_app.store.tables import now, tokens

_IS_ACTIVE = tokens.c.revoked_at.is_(None)
_ANY = sa.select(tokens.c.name).limit(1)
_BY_DIGEST = sa.select(tokens).where(tokens.c.digest == sa.bindparam("digest"), _IS_ACTIVE)


def any_exists(connection: sa.Connection) -> bool:
    """Revoked ones count."""
    return connection.scalar(_ANY) is not None


def active(connection: sa.Connection, digest: str) -> sa.Row | None:
    return connection.execute(_BY_DIGEST, {"digest": digest}).first()


def oldest_first(connection: sa.Connection) -> Sequence[sa.Row]:
    return connection.execute(sa.select(tokens).order_by(tokens.c.created_at)).all()


def add(
    connection: sa.Connection, digest: str, name: str, read_only: bool, experiment: str | None, run_only: bool = False
) -> None:
    rights = {"read_only": read_only, "run_only": run_only, "experiment": experiment}
    connection.execute(tokens.insert(), rights | {"digest": digest, "name": name, "created_at": now()})


def revoke(connection: sa.Connection, name: str) -> bool:
    update = tokens.update().where(tokens.c.name == name, _IS_ACTIVE).values(revoked_at=now())
    return connection.execute(update).rowcount > 0
