"""Idempotency keys. A key is stored in the same transaction as its effect, so neither exists without the other."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.domain.problems import Problem, shown
from app.store.tables import idempotency_keys

_FIND = sa.select(*idempotency_keys.c["key", "fingerprint", "answer"]).where(
    idempotency_keys.c.scope == sa.bindparam("scope"), idempotency_keys.c.key.in_(sa.bindparam("keys", expanding=True))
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
        return Once.earlier_answers([self])[0]

    def remember(self, experiment_id: str, answer: dict[str, Any]) -> None:
        Once.remember_all(experiment_id, [(self, answer)])

    @staticmethod
    def earlier_answers(calls: Sequence["Once"]) -> list[dict[str, Any] | None]:
        """In one query, for calls that share their connection and scope."""
        keys, first = [call._key for call in calls if call._key is not None], calls[0]
        found = first._connection.execute(_FIND, {"scope": first._scope, "keys": keys}).all() if keys else []
        rows = {row.key: row for row in found}
        for call in calls:
            if call._key in rows and rows[call._key].fingerprint != call._fingerprint:
                raise Problem(
                    "idempotency_key_reused",
                    f"The Idempotency-Key {shown(call._key)} was used before with another body. Use a new one.",
                )
        return [rows[call._key].answer if call._key in rows else None for call in calls]

    @staticmethod
    def remember_all(experiment_id: str, answers: Sequence[tuple["Once", dict[str, Any]]]) -> None:
        rows = [
            {"scope": call._scope, "key": call._key, "fingerprint": call._fingerprint}
            | {"experiment_id": experiment_id, "answer": answer}
            for call, answer in answers
            if call._key is not None
        ]
        if rows:
            answers[0][0]._connection.execute(_INSERT, rows)
