"""“I think the best is near 80 °C, with XPhos”, as rows of the form and as the `expected` that they mean.

Each row adds a term that is 1 at its value and falls to 0 away from it. The model learns the scale.
"""

import math
from typing import Any

from telescope_app.dashboard.formatting import exact, rounded
from telescope_app.dashboard.forms.conditions import Named, named_parameter
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain import expressions
from telescope_app.domain.definition import Parameter, Value, is_numeric
from telescope_app.domain.problems import listed

GROUP = "hunches"
_NEAR = 1 / 4  # of a parameter's range: that far from the hunch, its term has fallen to 1/e


def rows_by_objective(form: Form, objectives: list[dict[str, Any]]) -> dict[str, list[Form]]:
    """Sort the rows by the objective that they speak of. It need not be named if there is only one."""
    goals = {each["name"]: each["goal"] for each in objectives}
    found: dict[str, list[Form]] = {}
    for row in form.filled_rows(GROUP, "parameter", "value"):
        name = row.text("objective") or (next(iter(goals)) if len(goals) == 1 else None)
        if name is None or name not in goals:
            row.errors["objective"] = f"Name one of the objectives: {listed(goals)}."
        elif goals[name] == "target":
            row.errors["objective"] = f"{name} has a target, so say how it varies instead, under “More” in its row."
        else:
            found.setdefault(name, []).append(row)
    return found


def read(rows: list[Form], goal: str, parameters: Named) -> str | None:
    """Spell the expression, or return None if a row cannot be read."""
    terms = [_term(row, parameters) for row in rows]
    if not terms or not all(terms):
        return None
    total = " + ".join(filter(None, terms))
    return f"-({total})" if goal == "minimize" else total


def typed(expected: str, goal: str, parameters: Named) -> list[dict[str, str]]:
    """Fill the rows from which `read` spells exactly this text. There are none if they cannot say it."""
    tree = expressions.parse(expected).tree
    total = tree.children[0] if goal == "minimize" and tree.children else tree
    rows = []
    for term in total.children if "+" in total.operators else (total,):
        leaves = [node for node in term.walk() if not node.children]
        place = next((index for index, node in enumerate(leaves) if node.kind == "name"), len(leaves))
        texts = [exact(node.value) for node in leaves[place:]]
        rows.append(dict(zip(("parameter", "value"), texts, strict=False)))
    return rows if goal != "target" and read([Form(row) for row in rows], goal, parameters) == expected else []


def _term(row: Form, parameters: Named) -> str | None:
    if (parameter := named_parameter(row, "parameter", parameters)) is None:
        return None
    if (value := read_setting(row, "value", parameter)) is None:
        return None
    name, label = expressions.quoted_name(parameter.name), expressions.quoted_label(value)
    term = _bump(row, parameter, value) if is_numeric(parameter) else f"(1 if {name} == {label} else 0)"
    return f"({term} if {parameter.when} else 0)" if term and parameter.when else term


def _bump(row: Form, parameter: Parameter, value: Value) -> str | None:
    ends = getattr(parameter, "values", None) or [getattr(parameter, end) for end in ("low", "high")]
    name, low, high = expressions.quoted_name(parameter.name), min(ends), max(ends)
    if not low <= value <= high or low == high:
        row.errors["value"] = f"{parameter.name} goes from {exact(low)} to {exact(high)}."
        return None
    if getattr(parameter, "log", False):
        return f"exp(-(log({name} / {exact(value)}) / {rounded(math.log(high / low) * _NEAR, 3)}) ** 2)"
    return f"exp(-(({name} - {exact(value)}) / {rounded((high - low) * _NEAR, 3)}) ** 2)"
