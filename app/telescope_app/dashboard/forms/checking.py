"""Finding every fault of a definition at once, though the domain's checks stop at the first.

Whatever is faulty is marked and set aside, with all that names it, and the rest is checked again. Expressions are
first read against the names as they are typed, so that a faulty parameter hides no fault in a text that names it.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from pydantic import ValidationError

from telescope_app.dashboard.forms import parameters
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain import expressions
from telescope_app.domain.admission import admit
from telescope_app.domain.definition import Definition, Parameter, is_numeric
from telescope_app.domain.problems import FieldError, Problem, from_fields, from_validation, invalid

Document = dict[str, Any]
Examiner = Callable[[Definition | None], None]  # it is given None while a parameter or an objective is missing

_PLACE = re.compile(r"(\w+)(?:\[(\d+)\])?(?:\.(\w+))?")
# A row or a section can be checked without any of these fields.
_DISPENSABLE = {
    "parameters": ("step", "log", "unit", "context", "smiles", "descriptors", "when", "tolerance"),
    "objectives": ("worst_acceptable", "unit"),
    "outcomes": ("unit", "range", "formula", "expected"),
    "cost": ("run", "change", "budget", "unit"),
    "strategy": ("next_batch", "discount", "epsilon", "time_limit_s"),
}
_EXPRESSIONS = {
    "parameters": ("when",),
    "constraints": ("expression",),
    "outcomes": ("formula", "expected"),
    "cost": ("run",),
}
_NAMING_OTHERS = _EXPRESSIONS | {
    "constraints": ("expression", "coefficients", "of", "interchangeable"),
    "cost": ("run", "change"),
    "fidelity": ("parameter",),
    "across": ("parameters",),
    "learn_from": ("rename", "fixed"),
}
# These stand in for what is missing or set aside, which keeps the rest checkable.
_STAND_INS: Document = {
    "parameters": {"name": "?", "type": "float", "low": 0, "high": 1},
    "objectives": {"name": "??", "goal": "maximize"},
}


def sound_part(form: Form, document: Document, examine: Examiner = lambda _: None) -> Definition | None:
    """Mark every fault, and return the definition without what is faulty. It is the whole if nothing is marked.

    In the document's lists, None stands for a row that could not be read. `examine` may mark further faults.
    """
    definition = _without_faults(form, document)
    is_described = definition and all(
        getattr(definition, key)[-1].name != _STAND_INS[key]["name"] for key in _STAND_INS
    )
    examine(definition if is_described else None)
    return definition


def _without_faults(form: Form, document: Document) -> Definition | None:
    remains = _Remains(document)
    remains.set_aside(_mark_expressions(form, document))
    while True:
        try:
            definition = Definition.model_validate(remains.filled())
            admit(definition)
            return definition
        except (ValidationError, Problem) as error:
            problem = error if isinstance(error, Problem) else from_validation(error.errors())
        faults = [FieldError(field=remains.place_of(each.field), message=each.message) for each in problem.errors]
        form.mark(from_fields(faults) if faults else problem)
        if not remains.set_aside([_narrowed(each) for each in faults]):
            return None


def _mark_expressions(form: Form, document: Document) -> list[str]:
    """Mark each expression that cannot be read, and return their places."""
    named, faulty = parameters.by_name(document["parameters"]), []
    settings = {each.name: _variable(each) for each in named.values() if each}
    outcomes = [each["name"] for key in ("objectives", "outcome_constraints", "outcomes") for each in document[key]]
    for path, text in _fields(document, _EXPRESSIONS):
        known = settings | dict.fromkeys(outcomes if path.endswith("formula") else (), expressions.Variable())
        is_condition = path.endswith(("when", "expression"))
        try:
            if isinstance(text, str):
                expressions.parse(text, known if all(named.values()) else None, "condition" if is_condition else None)
        except expressions.ExpressionError as error:
            form.mark(invalid(path, str(error)))
            faulty.append(path)
    return faulty


def _variable(parameter: Parameter) -> expressions.Variable:
    labels = None if is_numeric(parameter) else getattr(parameter, "values", None)
    return expressions.Variable(labels, ordered=parameter.type == "ordinal")


def _fields(document: Document, wanted: dict[str, tuple[str, ...]]) -> Iterator[tuple[str, Any]]:
    """Yield the path and the value of each of these fields that is filled in, in a section or in a list's rows."""
    for key, names in wanted.items():
        value = document.get(key)
        items = {f"{key}[{i}]": each for i, each in enumerate(value)} if isinstance(value, list) else {key: value}
        for path, item in items.items():
            yield from ((f"{path}.{name}", item[name]) for name in names if isinstance(item, dict) and item.get(name))


def _narrowed(fault: FieldError) -> str:
    """A check of several fields has only its row's path, and begins its message with the field at fault."""
    blamed = re.match(r"`(\w+)`", fault.message)
    return f"{fault.field}.{blamed[1]}" if blamed and fault.field.endswith("]") else fault.field


class _Remains:
    """What is left of a document. A row that is set aside becomes None, so that the others keep their places."""

    def __init__(self, document: Document) -> None:
        self._document: Document = {
            key: list(value) if isinstance(value, list) else value for key, value in document.items()
        }

    def filled(self) -> Document:
        document: Document = {"name": "unnamed"} | {
            key: value for key, value in self._document.items() if value is not None
        }
        for key, stand_in in _STAND_INS.items():
            rows = document.get(key, [])
            document[key] = rows + [stand_in] * (not rows or None in rows)
        return {key: list(filter(None, each)) if isinstance(each, list) else each for key, each in document.items()}

    def place_of(self, path: str) -> str:
        """Turn a path in the `filled` document into that in the whole."""
        if not (found := re.match(r"(\w+)\[(\d+)\]", path)):
            return path
        places = [index for index, row in enumerate(self._document.get(found[1]) or []) if row]
        return f"{found[1]}[{places[int(found[2])]}]{path[found.end() :]}" if int(found[2]) < len(places) else found[1]

    def set_aside(self, paths: list[str]) -> bool:
        """Remove what is at these paths, and say whether there was anything."""
        places = [found.groups() for path in paths if (found := _PLACE.match(path))]
        return sum(self._remove(*place) for place in dict.fromkeys(places)) > 0

    def _remove(self, key: str, index: str | None, field: str | None) -> bool:
        holder: Any = self._document if index is None else self._document.get(key)
        place = key if index is None else int(index)
        if self._document.get(key) in (None, []) or (item := holder[place]) is None:
            return False
        is_spared = field in _DISPENSABLE.get(key, ()) and field in item
        holder[place] = {name: value for name, value in item.items() if name != field} if is_spared else None
        rows = item if isinstance(item, list) else [item]
        if names := [row["name"] for row in rows if key != "learn_from" and isinstance(row, dict) and row.get("name")]:
            # Without its step or its condition, a parameter could make a sound constraint look impossible.
            resting = {"constraints": _NAMING_OTHERS["constraints"]} if is_spared else _NAMING_OTHERS
            mention = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)")
            self.set_aside([path for path, value in _fields(self._document, resting) if mention.search(str(value))])
        return True
