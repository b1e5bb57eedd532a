"""Finding every fault of a definition at once, though the domain's checks stop at the first.

Whatever is faulty is marked and set aside, with all that names it, and the rest is checked again.
"""

import re
from typing import Any

from pydantic import ValidationError

from telescope_app.dashboard.forms.form import Form
from telescope_app.domain.admission import admit
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem, from_validation

_PLACE = re.compile(r"(\w+)(?:\[(\d+)\])?")
_NAMING_OTHERS = ("constraints", "outcomes", "cost", "fidelity")
# These keep the rest checkable once all that was typed for them is set aside.
_STAND_INS: dict[str, Any] = {
    "name": "unnamed",
    "parameters": [{"name": "?", "type": "float", "low": 0, "high": 1}],
    "objectives": [{"name": "??", "goal": "maximize"}],
}


def checked(form: Form, document: dict[str, Any], rows: dict[str, list[Form]]) -> Definition:
    """The definition, or else the end of the form's attempt. `rows` are the rows that its lists were read from."""
    remains = _Remains(form, document, rows)
    while True:
        try:
            definition = Definition.model_validate(_STAND_INS | remains.filled())
            if not remains.set_aside_marked_rows():
                admit(definition)
                break
        except (ValidationError, Problem) as error:
            problem = error if isinstance(error, Problem) else from_validation(error.errors())
            remains.form.mark(problem)
            if not remains.set_aside([each.field for each in problem.errors]):
                form.require_readable()
    form.require_readable()
    return definition


class _Remains:
    """What is left of a document, and a view of the form whose rows still match its lists."""

    def __init__(self, form: Form, document: dict[str, Any], rows: dict[str, list[Form]]) -> None:
        self.document: dict[str, Any] = {key: list(value) if key in rows else value for key, value in document.items()}
        parts = {group: list(rows[group]) for group in rows.keys() & document.keys()}
        self.form = Form(form.typed, parts=parts, errors=form.errors, origins=form.origins)

    def filled(self) -> dict[str, Any]:
        return {key: value for key, value in self.document.items() if value not in (None, [])}

    def set_aside_marked_rows(self) -> bool:
        groups = self.form.parts.items()
        return self.set_aside([f"{group}[{i}]" for group, rows in groups for i, row in enumerate(rows) if row.failed])

    def set_aside(self, paths: list[str]) -> bool:
        """Remove the items and fields at these paths, and say whether there were any."""
        places = {(match[1], int(match[2] or -1)) for path in paths if (match := _PLACE.match(path))}
        removed = []
        for key, index in sorted(places, reverse=True):
            if key in self.form.parts and 0 <= index < len(self.document.get(key, [])):
                removed.append(self.document[key].pop(index))
                del self.form.parts[key][index]
            elif key == "cost" and "cost.budget" in paths and self.document[key]["budget"] is not None:
                removed.append(self.document[key]["budget"])  # the other costs can be checked without it
                self.document[key] = self.document[key] | {"budget": None}
            elif self.document.get(key) not in (None, []):
                whole = self.document.pop(key)
                removed += whole if isinstance(whole, list) else [whole]
                self.form.parts.pop(key, None)
        if names := [each["name"] for each in removed if isinstance(each, dict) and each.get("name")]:
            self.set_aside(self._naming(names))
        return bool(removed)

    def _naming(self, names: list[str]) -> list[str]:
        mention = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)")
        items: dict[str, Any] = {}
        for key in _NAMING_OTHERS:
            value = self.document.get(key) or {}
            items |= {f"{key}[{i}]": each for i, each in enumerate(value)} if isinstance(value, list) else {key: value}
        return [path for path, item in items.items() if mention.search(str(list(item.values())))]
