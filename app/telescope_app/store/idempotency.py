"""Idempotency keys. A key is stored in the same transaction as its effect, so neither exists without the other."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel

from telescope_app.domain.problems import Problem, shown
from telescope_app.store.tables import idempotency_keys

Answer = dict[str, Any]

_FIND = sa.select(*idempotency_keys.c["key", "fingerprint", "hashed_defaults", "answer"]).where(
    idempotency_keys.c.scope == sa.bindparam("scope"), idempotency_keys.c.key.in_(sa.bindparam("keys", expanding=True))
)
_INSERT = idempotency_keys.insert()


def digest(document: object, hashed_defaults: dict[str, list[str]] | None = None) -> str:
    """Hash JSON that may hold pydantic models.

    Pass a model itself, not its dump. A field at its default is then left out, unless `hashed_defaults` lists it under
    the model's name. So a body keeps its fingerprint when a later release gives its model more fields.
    """

    def hashed_fields(model: BaseModel) -> dict[str, Any]:
        always = (hashed_defaults or {}).get(type(model).__name__, ())
        return {
            name: getattr(model, name)
            for name, field in type(model).model_fields.items()
            if name in always or getattr(model, name) != field.get_default(call_default_factory=True)
        }

    return hashlib.sha256(json.dumps(document, sort_keys=True, default=hashed_fields).encode()).hexdigest()


class Keys:
    """The keys of several calls in one scope. Its user holds a lock that keeps out other calls in that scope."""

    def __init__(self, connection: sa.Connection, scope: str, calls: Iterable[tuple[str | None, object]]) -> None:
        """Each call is its key, if it has one, and its body."""
        self._connection, self._scope = connection, scope
        self._bodies = {key: body for key, body in calls if key is not None}

    def earlier_answers(self) -> dict[str | None, Answer]:
        """By key, for those that were used before."""
        if not self._bodies:
            return {}
        rows = self._connection.execute(_FIND, {"scope": self._scope, "keys": list(self._bodies)}).all()
        for row in rows:
            if row.fingerprint != digest(self._bodies[row.key], row.hashed_defaults):
                raise Problem(
                    "idempotency_key_reused",
                    f"The Idempotency-Key {shown(row.key)} was used before with another body. Use a new one.",
                )
        return {row.key: row.answer for row in rows}

    def remember(self, experiment_id: str, answers: dict[str | None, Answer]) -> None:
        shared = {"scope": self._scope, "experiment_id": experiment_id}
        rows = [
            shared | {"key": key, "fingerprint": digest(self._bodies[key]), "answer": answer}
            for key, answer in answers.items()
            if key is not None
        ]
        if rows:
            self._connection.execute(_INSERT, rows)


class Once:
    """`Keys` for a single call."""

    def __init__(self, connection: sa.Connection, scope: str, key: str | None, body: object) -> None:
        self._key, self._keys = key, Keys(connection, scope, [(key, body)])

    def earlier_answer(self) -> Answer | None:
        return self._keys.earlier_answers().get(self._key)

    def remember(self, experiment_id: str, answer: Answer) -> None:
        self._keys.remember(experiment_id, {self._key: answer})
