"""A constraint on the settings as a row of the form. A forbidden combination is stored as the expression it means."""

import re
from collections.abc import Iterable
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import conditions, lists, sums
from telescope_app.dashboard.forms.conditions import Named
from telescope_app.dashboard.forms.form import WHOLE, Form
from telescope_app.domain.definition import (
    AtMostConstraint,
    Constraint,
    InterchangeableConstraint,
    LinearConstraint,
    is_numeric,
)
from telescope_app.domain.problems import listed

TELLING = (
    *("coefficients", "value", "expression", "at_most", "of", "interchangeable"),
    *("first", "first_value", "second", "second_value"),
)
_MAIN_FIELD = {
    "sum": "coefficients",
    "forbidden": "first",
    "at_most": "of",
    "slots": "interchangeable",
    "expression": "expression",
}
_PARTS = ("first", "second")
_MENUS = {"op": "<=", **conditions.untouched(*_PARTS)}  # what a row's menus send when they are left alone


def typed(constraint: Constraint, parameters: Named) -> dict[str, str]:
    if isinstance(constraint, LinearConstraint):
        bound = {"op": constraint.op, "value": exact(constraint.value)}
        return _MENUS | bound | {"kind": "sum", "coefficients": sums.spell(constraint.coefficients)}
    if isinstance(constraint, AtMostConstraint):
        return _MENUS | {"kind": "at_most", "at_most": str(constraint.at_most), "of": "\n".join(constraint.of)}
    if isinstance(constraint, InterchangeableConstraint):
        return _MENUS | {"kind": "slots", "interchangeable": "\n".join(map(", ".join, constraint.interchangeable))}
    if menus := conditions.typed(forbidden_by(constraint.expression), _PARTS, parameters):
        return _MENUS | menus | {"kind": "forbidden"}
    return _MENUS | {"kind": "expression", "expression": constraint.expression}


def forbidden_by(expression: str) -> str:
    """Return the text inside `not (...)`, or nothing if the expression has another form."""
    return found[1] if (found := re.fullmatch(r"not \((.*)\)", expression)) else ""


def read(row: Form, parameters: Named) -> dict[str, Any] | None:
    """Return the constraint, or None if the row cannot be read."""
    kind = row.text("kind") if row.text("kind") in _MAIN_FIELD else "sum"
    row.origins |= dict.fromkeys((WHOLE, "expression"), (row, _MAIN_FIELD[kind]))
    constraint: dict[str, Any]
    if kind == "forbidden":
        parts = _PARTS if conditions.is_begun(row, "second") else _PARTS[:1]
        if (condition := conditions.read(row, parts, parameters)) is None:
            return None
        constraint = {"expression": f"not ({condition})"}
    elif kind == "expression":
        constraint = {"expression": row.required("expression", "Type the condition.")}
    elif kind == "at_most":
        constraint = _at_most(row, parameters)
    elif kind == "slots":
        constraint = {"interchangeable": _slots(row, parameters)}
    else:
        constraint = _sum(row, parameters)
    return None if row.failed else constraint


def _sum(row: Form, parameters: Named) -> dict[str, Any]:
    constraint: dict[str, Any] = {"op": row.text("op"), "value": row.number("value", required=True)}
    try:
        constraint["coefficients"] = sums.parse(row.text("coefficients"), list(parameters))
        _require_numbers(row, "coefficients", constraint["coefficients"], parameters)
    except ValueError as error:
        row.errors["coefficients"] = f"{error}."
    return constraint


def _at_most(row: Form, parameters: Named) -> dict[str, Any]:
    names, count = lists.split_known(row.text("of"), parameters), row.number("at_most", required=True)
    if count is not None and (count < 1 or not isinstance(count, int)):
        row.errors["at_most"] = "Type a whole number, 1 or more."
    if len(names) < 2:
        row.errors["of"] = "List at least two parameters."
    _require_numbers(row, "of", names, parameters)
    _require_known(row, "of", names, parameters)
    return {"at_most": count, "of": names}


def _slots(row: Form, parameters: Named) -> list[list[str]]:
    slots = [lists.split_known(line, parameters) for line in lists.lines(row.text("interchangeable"))]
    if len(slots) == 1:  # one slot says nothing, so each parameter on the line is meant as one
        slots = [[name] for name in slots[0]]
    if len(slots) < 2:
        row.errors["interchangeable"] = "List at least two slots, one on each line."
    _require_known(row, "interchangeable", [name for slot in slots for name in slot], parameters)
    return slots


def _require_known(row: Form, field: str, names: Iterable[str], parameters: Named) -> None:
    if unknown := [name for name in names if name not in parameters]:
        row.errors[field] = f"There is no parameter {listed(unknown)}. They are: {listed(parameters)}."


def _require_numbers(row: Form, field: str, names: Iterable[str], parameters: Named) -> None:
    if labelled := [name for name in names if (each := parameters.get(name)) and not is_numeric(each)]:
        row.errors[field] = f"Only numbers can stand here, and the values of {listed(labelled)} are words."
