"""Turns the server's JSON into our types, by their annotations. Fields that a newer server adds are passed over."""

from collections.abc import Callable
from dataclasses import is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from telescope_client._tables import Table

T = TypeVar("T")


def build(kind: type[T], document: Any) -> T:
    return _decoder(kind)(document)  # type: ignore[arg-type]


@cache
def _decoder(kind: Any) -> Callable[[Any], Any]:
    container, arguments = get_origin(kind), get_args(kind)
    if kind is datetime:
        return datetime.fromisoformat
    if isinstance(kind, type) and is_dataclass(kind):
        known = {name: _decoder(hint) for name, hint in get_type_hints(kind).items()}
        return lambda document: kind(**{name: known[name](value) for name, value in document.items() if name in known})
    if NoneType in arguments:
        present = _decoder(arguments[0])
        return lambda value: None if value is None else present(value)
    if container in (list, Table):
        item = _decoder(arguments[0])
        return lambda items: container(map(item, items))
    if container is dict:
        entry = _decoder(arguments[1])
        return lambda entries: {name: entry(value) for name, value in entries.items()}
    return lambda value: value
