"""An experiment's events in the words of the pages. Their own summaries name the API's fields."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from telescope_app.dashboard.formatting import exact
from telescope_app.domain.definition import Definition
from telescope_app.schemas.events import Event

_TITLES = {
    "outcome_constraints": "limit on",
    "constraints": "constraint",
    "objectives": "objective",
    "outcomes": "outcome",
    "parameters": "",
    "strategy": "",
    "low": "from",
    "high": "to",
    "op": "must be",
    "log": "log scale",
    "context": "only measured",
    "smiles": "structures",
    "when": "exists only when",
    "tolerance": "may stray by",
    "across": "cases",
    "interchangeable": "slots in any order",
}
_OWN_FIELDS = {"errors": "its standard errors", "status": "its status", "metadata": "its notes", "run_cost": "its cost"}
_LONGEST_LIST = 12  # of a longer list of labels, only those that came and went are told

Line = tuple[str, str, str]  # what, from and to


class Entry(NamedTuple):
    event: Event
    text: str
    changes: list[Line]


def entry(definition: Definition, event: Event) -> Entry:
    if event.kind == "changed":
        renamed = list((event.details.get("rename") or {}).items())
        others = [each for each in event.details["changes"] if (each["before"], each["after"]) not in renamed]
        lines = [("renamed", old, new) for old, new in renamed]
        lines += [line for change in others for line in _lines(definition, change)]
        earlier = event.details.get("earlier") or {}
        lines += [(f"{name}, in the runs so far", "", exact(value)) for name, value in earlier.items()]
        return Entry(event, "The settings were changed.", lines)
    if event.kind == "corrected":
        deed, mark, reason = event.summary.partition(" Reason: ")
        deed = re.sub(r"'(\w+)'", lambda field: _OWN_FIELDS.get(field[1], field[0]), deed)
        return Entry(event, deed + mark + reason, [])
    return Entry(event, event.summary, [])


def _lines(definition: Definition, change: dict[str, Any]) -> Iterator[Line]:
    path, before, after = change["field"], change["before"], change["after"]
    if re.fullmatch(r"parameters\[\d+\]", path):
        yield "parameter", _text(before), _text(after)
        return
    place = re.match(r"parameters\[(\d+)\]", path)  # a parameter never moves, and is never removed
    title = _title(path, change.get("name") or (definition.parameters[int(place[1])].name if place else ""))
    told: list[Line] = []
    if isinstance(before, list) and isinstance(after, list):
        if any(isinstance(item, dict) for item in before + after):
            told = list(_rows(path, title or "parameter", before, after))
        elif max(len(before), len(after)) > _LONGEST_LIST:
            told = list(_labels(title, before, after))
    yield from told or [(title, _text(before), _text(after))]


def _rows(path: str, title: str, before: list[Any], after: list[Any]) -> Iterator[Line]:
    """A list that has grown or shrunk is recorded whole, so its items are matched here."""
    gone, come = [item for item in before if item not in after], [item for item in after if item not in before]
    for old in gone:
        name = old.get("name") if isinstance(old, dict) else None
        new = next((item for item in come if name and isinstance(item, dict) and item.get("name") == name), None)
        if new is None:
            yield title, _text(old), ""
            continue
        come.remove(new)
        for field in (field for field in old | new if old.get(field) != new.get(field)):
            yield _title(f"{path}[0].{field}", old["name"]), _text(old.get(field)), _text(new.get(field))
    yield from ((title, "", _text(item)) for item in come)


def _labels(title: str, before: list[Any], after: list[Any]) -> Iterator[Line]:
    old, new = set(before), set(after)
    if gone := [label for label in before if label not in new]:
        yield f"{title}, removed", _text(gone), ""
    if come := [label for label in after if label not in old]:
        yield f"{title}, added", "", _text(come)


def _title(path: str, name: str) -> str:
    """From `parameters[1].high` of temperature: “temperature, to”."""
    group, place, rest = re.split(r"(\[\d+\]|(?=\.)|$)", path, maxsplit=1)
    item = name or (str(int(place[1:-1]) + 1) if place else "")
    field, _, key = re.sub(r"\[\d+\]$", "", rest).removeprefix(".").partition(".")  # a key is a user's name
    words = [f"{_word(group)} {item}".strip(), f"{_word(field)} {key}".strip()]
    return ", ".join(filter(None, words))


def _word(field: str) -> str:
    return _TITLES.get(field, field.replace("_", " "))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        given = {field: part for field, part in value.items() if part not in (None, {}) and part is not False}
        return ", ".join(f"{_word(field) * (field != 'name')} {_text(part)}".strip() for field, part in given.items())
    if isinstance(value, list):
        return " · ".join(f"({_text(item)})" if isinstance(item, list) else _text(item) or "none" for item in value)
    return exact(value)
