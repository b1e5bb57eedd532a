"""Every way in which the service says no. The codes are part of the public contract."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from telescope_app.domain import limits

STATUS_OF_CODE = {
    "malformed_request": 400,
    "unauthorized": 401,
    "forbidden": 403,
    "foreign_host": 403,
    "foreign_origin": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "definition_conflict": 409,
    "changed_meanwhile": 409,
    "already_observed": 409,
    "already_finished": 409,
    "budget_spent": 409,
    "space_exhausted": 409,
    "no_data": 409,
    "request_cancelled": 409,
    "limit_reached": 409,
    "body_too_large": 413,
    "unsupported_media_type": 415,
    "invalid_input": 422,
    "invalid_file": 422,
    "idempotency_key_reused": 422,
    "too_large": 422,
    "impossible_ask": 422,
    "queue_full": 429,
    "internal_error": 500,
    "job_failed": 500,
    "job_timeout": 500,
    "worker_crashed": 500,
    "no_worker": 500,  # not 503: the request has ended, and sending it again under its key would not revive it
    "database_unavailable": 503,
    "not_ready": 503,
}
_FIELDS_NAMED = 10


class FieldError(BaseModel):
    field: str
    message: str


class Problem(Exception):
    """A refusal. `detail` names the field, the value and the remedy."""

    def __init__(self, code: str, detail: str, errors: Sequence[FieldError] = ()) -> None:
        super().__init__(detail)
        self.code, self.detail, self.errors = code, detail, list(errors)
        self.status = STATUS_OF_CODE[code]


class FaultAt(ValueError):
    """Raised by a validator that compares fields, to say which of them is at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def shown(value: object) -> str:
    """A user's value, short and printable enough to quote in a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(values: Iterable[object], most: int = 12) -> str:
    texts = [shown(value) for value in values]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def invalid(field: str, message: str) -> Problem:
    return from_fields([FieldError(field=field, message=message)])


def from_validation(errors: Sequence[Mapping[str, Any]]) -> Problem:
    """Restate pydantic's errors."""
    return from_fields([_field_error(error) for error in errors[:_FIELDS_NAMED]])


def from_fields(errors: list[FieldError]) -> Problem:
    sentences = (
        f"{each.field}: {each.message}"
        if each.field and not each.message.startswith(f"`{each.field}` ")
        else each.message
        for each in errors
    )
    return Problem("invalid_input", " ".join(sentences), errors)


def _field_error(error: Mapping[str, Any]) -> FieldError:
    path = list(error["loc"])
    if isinstance(cause := error.get("ctx", {}).get("error"), FaultAt):
        path.append(cause.field)
    if len(path) > 1 and path[0] in ("body", "query", "path", "header"):
        del path[0]
    if len(path) > 2 and isinstance(path[1], int) and path[2] in _BRANCHES.get(path[0], ()):
        del path[2]  # pydantic names the branch of the union
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")
    return FieldError(field=field[:300], message=_message(error))


_PARAMETER_TYPES = ("float", "int", "ordinal", "categorical")
_BRANCHES = {
    "parameters": _PARAMETER_TYPES,
    "constraints": ("linear", "expression", "at_most", "slots"),
    "learn_from": ("plain", "entry"),
}


def _message(error: Mapping[str, Any]) -> str:
    match error["type"]:
        case "missing":
            return "This field is required."
        case "extra_forbidden":
            return "There is no such field. Check its spelling, or remove it."
        case "value_error":
            return error["msg"].removeprefix("Value error, ")
        case "too_long" | "too_short" | "union_tag_invalid":
            return f"{error['msg'][:300]}."
        case "string_pattern_mismatch" if error["ctx"]["pattern"] == limits.SLUG_PATTERN:
            return f"Begin with a letter or digit, and use only those and . - _, not {shown(error['input'])}."
        case "string_pattern_mismatch" if error["ctx"]["pattern"] == limits.SOURCE_PATTERN:
            return f"Give an experiment's name, in which * stands for any text, not {shown(error['input'])}."
        case "model_type" | "model_attributes_type":
            return f"Give an object with named fields, not {shown(error['input'])}."
        case "union_tag_not_found":
            return f"`type` is required: one of {listed(_PARAMETER_TYPES)}."
        case _:
            return f"{error['msg']}, not {shown(error['input'])}."
