"""A constraint on the settings as a row of the form. A forbidden combination is stored as the expression it means."""

from collections.abc import Mapping
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import lists, sums
from telescope_app.dashboard.forms.form import WHOLE, Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain import expressions
from telescope_app.domain.definition import AtMostConstraint, Constraint, LinearConstraint, Parameter, is_numeric
from telescope_app.domain.problems import listed

TELLING = ("coefficients", "value", "expression", "at_most", "of", "first", "first_value", "second", "second_value")
RELATIONS = {"==": "is", "!=": "is not", ">": "is above", ">=": "is at least", "<": "is below", "<=": "is at most"}
_MAIN_FIELD = {"sum": "coefficients", "forbidden": "first", "at_most": "of", "expression": "expression"}
# What a row's menus send when they are left alone.
_MENUS = {"op": "<=", "first_relation": "==", "second_relation": "=="}

Named = Mapping[str, Parameter | None]  # the form's parameters by name; None for one that cannot be read yet


def typed(constraint: Constraint) -> dict[str, str]:
    if isinstance(constraint, LinearConstraint):
        bound = {"op": constraint.op, "value": exact(constraint.value)}
        return _MENUS | bound | {"kind": "sum", "coefficients": sums.spell(constraint.coefficients)}
    if isinstance(constraint, AtMostConstraint):
        return _MENUS | {"kind": "at_most", "at_most": str(constraint.at_most), "of": "\n".join(constraint.of)}
    return _MENUS | {"kind": "expression", "expression": constraint.expression}


def read(row: Form, parameters: Named) -> dict[str, Any]:
    kind = row.text("kind") if row.text("kind") in _MAIN_FIELD else "sum"
    row.origins |= dict.fromkeys((WHOLE, "expression"), (row, _MAIN_FIELD[kind]))
    if kind == "forbidden":
        parts = ["first", "second"] if row.text("second") or row.text("second_value") else ["first"]
        return {"expression": f"not ({' and '.join(_condition(row, part, parameters) for part in parts)})"}
    if kind == "expression":
        return {"expression": row.required("expression", "Type the condition.")}
    if kind == "at_most":
        names = lists.split(row.text("of"))
        if unknown := [name for name in names if name not in parameters]:
            row.errors["of"] = f"There is no parameter {listed(unknown)}. They are: {listed(parameters)}."
        return {"at_most": row.number("at_most", required=True), "of": names}
    constraint: dict[str, Any] = {"op": row.text("op"), "value": row.number("value", required=True)}
    try:
        return constraint | {"coefficients": sums.parse(row.text("coefficients"), list(parameters))}
    except ValueError as error:
        row.errors["coefficients"] = f"{error}."
        return constraint


def named_parameter(form: Form, field: str, parameters: Named) -> Parameter | None:
    """The parameter whose name is typed in the field. A name that there is not is marked."""
    if form.text(field) not in parameters:
        form.errors[field] = f"Name one of the parameters: {listed(parameters)}."
    return parameters.get(form.text(field))


def _condition(row: Form, part: str, parameters: Named) -> str:
    if (parameter := named_parameter(row, part, parameters)) is None:
        return "1 == 0"  # the form is refused anyway
    relation, value = row.text(f"{part}_relation"), read_setting(row, f"{part}_value", parameter)
    if relation not in RELATIONS or (relation not in ("==", "!=") and not is_numeric(parameter)):
        row.errors[f"{part}_relation"] = f"{parameter.name} is no number. Choose “is” or “is not”."
    spelled = "" if value is None else expressions.quoted_label(value)
    return f"{expressions.quoted_name(parameter.name)} {relation} {spelled}"
