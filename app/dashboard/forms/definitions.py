"""The forms that create an experiment and change it."""

import re
from typing import Any

from app.dashboard.formatting import exact
from app.dashboard.forms import edits, sums
from app.dashboard.forms.form import WHOLE, Form, typed_number
from app.domain.definition import Definition, Parameter, Value, is_numeric
from app.domain.limits import SLUG_PATTERN
from app.schemas.experiments import ExperimentChange


def blank() -> Form:
    form = Form()
    for group in ("parameters", "parameters", "objectives"):
        form.add_row(group, {})
    return form


def read_definition(form: Form) -> Definition:
    name = "-".join(form.text("name").split())
    if not re.fullmatch(SLUG_PATTERN, name):
        form.errors["name"] = "Use the letters a to z, digits and dashes, as in suzuki-2."
    parameters = [_parameter(row) for row in form.filled_rows("parameters", "name", "low", "high", "values")]
    objectives = [_objective(row) for row in form.filled_rows("objectives", "name", "target", "worst_acceptable")]
    if not parameters or not objectives:
        form.errors[WHOLE] = "An experiment needs at least one parameter and one objective."
    document = {
        "name": name,
        "parameters": parameters,
        "objectives": objectives,
        "constraints": _constraints(form, [parameter["name"] for parameter in parameters]),
        "outcome_constraints": [
            {"name": row.text("name"), **_bound(row)}
            for row in form.filled_rows("outcome_constraints", "name", "value")
        ],
        "noise": form.text("noise") or "infer",
        "initial_points": form.number("initial_points"),
        **_plan(form),
    }
    form.require_readable()
    return Definition.model_validate(document)


def filled_from(definition: Definition) -> Form:
    strategy = definition.strategy
    form = Form({"budget": exact(definition.budget), "method": strategy.method, "steps": str(strategy.steps)})
    form.typed["seen"] = edits.fingerprints(definition)
    for parameter in definition.parameters:
        typed = {
            name: exact(getattr(parameter, name, None)) for name in ("name", "type", "low", "high", "step", "unit")
        }
        typed["scale"] = "log" if getattr(parameter, "log", False) else "linear"
        typed["values"] = "\n".join(map(exact, getattr(parameter, "values", [])))
        form.add_row("parameters", typed)
    for each in definition.constraints:
        form.add_row("constraints", {"sum": sums.spell(each.coefficients), "op": each.op, "value": exact(each.value)})
    return form


def read_change(form: Form, definition: Definition) -> ExperimentChange:
    rows = form.parts.get("parameters", [])
    document = {
        "parameters": [_parameter(row, old) for row, old in zip(rows, definition.parameters, strict=False)],
        "constraints": _constraints(form, [parameter.name for parameter in definition.parameters]),
        **_plan(form),
    }
    form.require_readable()
    return edits.edited(ExperimentChange.model_validate(document), definition, form.text("seen"))


def _plan(form: Form) -> dict[str, Any]:
    strategy = {"method": form.text("method") or "mlmc", "steps": 3 if form.text("steps") == "3" else 2}
    return {"budget": form.number("budget"), "strategy": strategy}


def _parameter(row: Form, old: Parameter | None = None) -> dict[str, Any]:
    name, kind = (old.name, old.type) if old else (row.text("name"), row.text("type"))
    parameter: dict[str, Any] = {"name": name, "type": kind, "unit": row.text("unit") or None}
    if not name:
        row.errors["name"] = "Give it a name."
    if kind not in ("float", "int"):
        return parameter | {"values": _changed_levels(row, old) if old else _levels(row)}
    parameter |= {bound: row.number(bound, required=True) for bound in ("low", "high")}
    step = row.number("step")
    return parameter | {"step": 1 if step is None and kind == "int" else step, "log": row.text("scale") == "log"}


def _levels(row: Form) -> list[Value]:
    """Split at the plainest separator in use, so that 0,5 and 1,4-dioxane can stay whole."""
    text = row.text("values")
    separator = next((mark for mark in ("\n", ";", ", ") if mark in text), ",")
    labels = [label.strip() for label in text.split(separator) if label.strip()]
    if len(labels) < 2:
        row.errors["values"] = "List at least two, one on each line."
    if row.text("type") == "ordinal":
        try:
            return sorted(map(_number, labels))
        except ValueError:
            pass  # words, such as low and high
    return list(labels)


def _changed_levels(row: Form, old: Parameter) -> list[Value]:
    values = getattr(old, "values", [])
    labels = _lines(row.text("values"))
    if labels == _lines("\n".join(map(exact, values))):
        return list(values)
    known = {exact(value).strip(): value for value in values}
    if not is_numeric(old):
        numbered = not any(isinstance(value, str) for value in values)
        return [known.get(label, _number_or_label(label) if numbered else label) for label in labels]
    try:
        return sorted(known[label] if label in known else _number(label) for label in labels)
    except ValueError as error:
        row.errors["values"] = f"{error}."
        return []


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def _number_or_label(label: str) -> Value:
    try:
        return _number(label)
    except ValueError:
        return label


def _number(label: str) -> int | float:
    number = typed_number(label)
    return int(number) if number.is_integer() else number


def _objective(row: Form) -> dict[str, Any]:
    if not row.text("name"):
        row.errors["name"] = "Give it a name."
    return {
        "name": row.text("name"),
        "goal": row.text("goal"),
        "target": row.number("target", required=True) if row.text("goal") == "target" else None,
        "worst_acceptable": row.number("worst_acceptable"),
        "unit": row.text("unit") or None,
    }


def _constraints(form: Form, names: list[str]) -> list[dict[str, Any]]:
    constraints = []
    for row in form.filled_rows("constraints", "sum", "value"):
        try:
            constraints.append({**_bound(row), "coefficients": sums.parse(row.text("sum"), names)})
        except ValueError as error:
            row.errors["sum"] = f"{error}."
    return constraints


def _bound(row: Form) -> dict[str, Any]:
    return {"op": row.text("op"), "value": row.number("value", required=True)}
