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
}
_OWN_FIELDS = {"errors": "its standard errors", "status": "its status", "metadata": "its notes", "run_cost": "its cost"}
_MOST_CHANGES = 30
_LONGEST = 300


class Entry(NamedTuple):
    event: Event
    text: str
    changes: list[tuple[str, str, str]]  # what, from and to
    left_out: int = 0


def entry(definition: Definition, event: Event) -> Entry:
    if event.kind == "changed":
        changes = [line for change in event.details["changes"] for line in _lines(definition, change)]
        return Entry(event, "The settings were changed.", changes[:_MOST_CHANGES], max(0, len(changes) - _MOST_CHANGES))
    if event.kind == "corrected":
        deed, mark, reason = event.summary.partition(" Reason: ")
        deed = re.sub(r"'(\w+)'", lambda field: _OWN_FIELDS.get(field[1], field[0]), deed)
        return Entry(event, deed + mark + reason, [])
    return Entry(event, event.summary, [])


def _lines(definition: Definition, change: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """A list that has grown or shrunk is recorded whole, so its items are matched here."""
    place = re.match(r"parameters\[(\d+)\]", change["field"])  # a parameter never moves, and is never removed
    title = _title(change["field"], definition.parameters[int(place[1])].name if place else "")
    before, after = change["before"], change["after"]
    if not all(isinstance(side, list) and all(isinstance(item, dict) for item in side) for side in (before, after)):
        yield title, _text(before), _text(after)
        return
    gone, come = [item for item in before if item not in after], [item for item in after if item not in before]
    for old in gone:
        new = next((item for item in come if "name" in item and item["name"] == old["name"]), None)
        if new is None:
            yield title or "parameter", _text(old), ""
            continue
        come.remove(new)
        for field in (field for field in old | new if old.get(field) != new.get(field)):
            yield _title(f"{change['field']}[0].{field}", old["name"]), _text(old.get(field)), _text(new.get(field))
    yield from ((title or "parameter", "", _text(item)) for item in come)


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
        given = {field: part for field, part in value.items() if part is not None and part is not False}
        text = ", ".join(f"{_word(field) * (field != 'name')} {_text(part)}".strip() for field, part in given.items())
    else:
        text = " · ".join(_text(item) or "none" for item in value) if isinstance(value, list) else exact(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
