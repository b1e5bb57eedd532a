"""Idempotency keys. A key is stored in the same transaction as its effect, so neither exists without the other."""

import hashlib
import json
from typing import Any

import sqlalchemy as sa

from app.domain.problems import Problem, shown
from app.store.tables import idempotency_keys

_FIND = sa.select(idempotency_keys.c.fingerprint, idempotency_keys.c.answer).where(
    idempotency_keys.c.scope == sa.bindparam("scope"), idempotency_keys.c.key == sa.bindparam("key")
)
_INSERT = idempotency_keys.insert()


def digest(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


class Once:
    """One call's key. Its user holds a lock that keeps out other calls in the same scope."""

    def __init__(self, connection: sa.Connection, scope: str, key: str | None, body: object) -> None:
        self._connection, self._scope, self._key = connection, scope, key
        self._fingerprint = digest(body) if key is not None else ""

    def earlier_answer(self) -> dict[str, Any] | None:
        if self._key is None:
            return None
        row = self._connection.execute(_FIND, {"scope": self._scope, "key": self._key}).first()
        if row and row.fingerprint != self._fingerprint:
            raise Problem(
                "idempotency_key_reused",
                f"The Idempotency-Key {shown(self._key)} was used before with another body. Give each call its own.",
            )
        return row.answer if row else None

    def remember(self, experiment_id: str, answer: dict[str, Any]) -> None:
        if self._key is not None:
            row = {"scope": self._scope, "key": self._key, "fingerprint": self._fingerprint}
            self._connection.execute(_INSERT, row | {"experiment_id": experiment_id, "answer": answer})
