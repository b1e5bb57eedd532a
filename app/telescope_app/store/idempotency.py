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

_FIND = sa.select(*idempotency_keys.c["key", "fingerprint", "answer"]).where(
    idempotency_keys.c.scope == sa.bindparam("scope"), idempotency_keys.c.key.in_(sa.bindparam("keys", expanding=True))
)
_INSERT = idempotency_keys.insert()

# The first release hashed these fields even at their defaults, and its keys are still stored. Never add to this.
_ALWAYS_HASHED = {
    "Definition": "constraints outcome_constraints noise budget initial_points seed strategy",
    "FloatParameter": "step log unit",
    "IntParameter": "step log unit",
    "OrdinalParameter": "unit",
    "CategoricalParameter": "unit",
    "Objective": "target worst_acceptable unit",
    "Strategy": "method steps next_batch matching antithetic batch discount epsilon time_limit_s",
    "Ask": "count client_id",
    "Result": "suggestion_id parameters values errors status metadata",
    "ImportOptions": "columns sheet encoding decimal extra_columns dry_run allow_duplicates",
}


def digest(document: object) -> str:
    """Hash JSON that may hold pydantic models.

    Pass a model itself, not its dump. A field at its default is then left out, so a body keeps its fingerprint when a
    later release gives its model more fields, and a retry across an upgrade is still recognized.
    """
    return hashlib.sha256(json.dumps(document, sort_keys=True, default=_hashed_fields).encode()).hexdigest()


def _hashed_fields(model: BaseModel) -> dict[str, Any]:
    always = _ALWAYS_HASHED.get(type(model).__name__, "").split()
    return {
        name: getattr(model, name)
        for name, field in type(model).model_fields.items()
        if name in always or getattr(model, name) != field.get_default(call_default_factory=True)
    }


class Keys:
    """The keys of several calls in one scope. Its user holds a lock that keeps out other calls in that scope."""

    def __init__(self, connection: sa.Connection, scope: str, calls: Iterable[tuple[str | None, object]]) -> None:
        """Each call is its key, if it has one, and its body."""
        self._connection, self._scope = connection, scope
        self._fingerprints = {key: digest(body) for key, body in calls if key is not None}

    def earlier_answers(self) -> dict[str | None, Answer]:
        """By key, for those that were used before."""
        if not self._fingerprints:
            return {}
        rows = self._connection.execute(_FIND, {"scope": self._scope, "keys": list(self._fingerprints)}).all()
        for row in rows:
            if row.fingerprint != self._fingerprints[row.key]:
                raise Problem(
                    "idempotency_key_reused",
                    f"The Idempotency-Key {shown(row.key)} was used before with another body. Use a new one.",
                )
        return {row.key: row.answer for row in rows}

    def remember(self, experiment_id: str, answers: dict[str | None, Answer]) -> None:
        shared = {"scope": self._scope, "experiment_id": experiment_id}
        rows = [
            shared | {"key": key, "fingerprint": self._fingerprints[key], "answer": answer}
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
