"""Objectives, limits and other outcomes as rows of the form that defines an experiment.

An objective's range and `expected` are typed in its own row, though a definition keeps them in `outcomes`.
"""

from collections.abc import Callable, Sequence
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import hunches
from telescope_app.dashboard.forms.conditions import Named
from telescope_app.dashboard.forms.form import Form
from telescope_app.domain.definition import Definition, Outcome
from telescope_app.domain.problems import shown
from telescope_app.tabular.names import fold

Document = dict[str, Any]

GROUPS = ("objectives", "outcome_constraints", "outcomes", hunches.GROUP)
_SETTLED = "range_seen"  # a hidden field, filled once a range has been proposed, so that it can be declined


def fill(form: Form, definition: Definition, parameters: Named) -> None:
    apart = {each.name: each for each in definition.outcomes}
    for objective in definition.objectives:
        typed = {name: exact(value) for name, value in objective}
        outcome = apart.get(objective.name)
        if outcome and (outcome.range or outcome.expected) and not (outcome.unit or outcome.formula):
            typed |= _typed_knowledge(apart.pop(objective.name))
        row = form.add_row("objectives", typed | _settled(definition, objective.name))
        expected = outcome.expected if outcome else None
        for hunch in hunches.typed(expected, objective.goal, parameters) if expected else ():
            form.add_row(hunches.GROUP, hunch | {"objective": objective.name * (len(definition.objectives) > 1)})
            row.typed["expected"] = ""
            if outcome and outcome.name in apart:
                apart[outcome.name] = outcome.model_copy(update={"expected": None})
    for limit in definition.outcome_constraints:
        form.add_row("outcome_constraints", {name: exact(value) for name, value in limit})
    for each in apart.values():
        typed = {"name": each.name, "unit": exact(each.unit), "formula": exact(each.formula)}
        form.add_row("outcomes", typed | _typed_knowledge(each) | _settled(definition, each.name))


def read(form: Form, parameters: Named, stored_outcomes: Sequence[str]) -> Document:
    objective_rows = form.filled_rows("objectives", "name", "target", "worst_acceptable", "expected")
    outcome_rows = form.filled_rows("outcomes", "name", "low", "high", "formula", "expected")
    if not objective_rows:
        form.errors["objectives"] = "An experiment needs at least one objective."
    _propose_ranges(objective_rows, outcome_rows)
    objectives = [_objective(row) for row in objective_rows]
    spelled = _as_first_spelled([*(each["name"] for each in objectives), *stored_outcomes], form)
    outcomes = [(row, _outcome(row, spelled(row))) for row in outcome_rows]
    limits = [
        {"name": spelled(row), "op": row.text("op"), "value": row.number("value", required=True)}
        for row in form.filled_rows("outcome_constraints", "name", "value")
    ]
    hunched, of_objectives = hunches.rows_by_objective(form, objectives), []
    for row, objective in zip(objective_rows, objectives, strict=True):
        name = objective["name"]
        owner, outcome = next((each for each in outcomes if each[1]["name"] == name), (row, None))
        if outcome is None:
            outcome = _outcome(row, name) | {"unit": None}
        else:
            _add_knowledge(row, owner, outcome)
        if rows := hunched.get(name):
            if outcome["expected"]:
                rows[0].errors["parameter"] = f"{name} has a formula under “Expected to vary as”. Keep one of the two."
            outcome["expected"] = hunches.read(rows, objective["goal"], parameters)
            owner.origins["expected"] = (rows[0], "parameter")
        if owner is row and name and (outcome["range"] or outcome["expected"]):
            of_objectives.append((row, outcome))
    form.read_from["outcomes"] = [row for row, _ in of_objectives + outcomes]
    described = [outcome for _, outcome in of_objectives + outcomes]
    return {"objectives": objectives, "outcomes": described, "outcome_constraints": limits}


def _typed_knowledge(outcome: Outcome) -> dict[str, str]:
    low, high = outcome.range or (None, None)
    return {"low": exact(low), "high": exact(high), "expected": exact(outcome.expected)}


def _is_percent(name: str, unit: str | None) -> bool:
    return "%" in (unit or name) and "/" not in (unit or name)


def _settled(definition: Definition, name: str) -> dict[str, str]:
    return {_SETTLED: "yes" * _is_percent(name, definition.unit_of(name))}


def _propose_ranges(objective_rows: list[Form], outcome_rows: list[Form]) -> None:
    """Type 0 and 100 as the range of a measured outcome in %. The read-back then shows it."""
    for row in objective_rows + outcome_rows:
        alike = [each for each in objective_rows + outcome_rows if each.text("name") == row.text("name")]
        if _is_percent(row.text("name"), row.text("unit")):
            if not any(each.holds(_SETTLED, "low", "high", "formula") for each in alike):
                row.typed |= {"low": "0", "high": "100"}
            row.typed[_SETTLED] = "yes"


def _as_first_spelled(names: list[str], form: Form) -> Callable[[Form], str]:
    """Reads a row's outcome. A limit on `Yield` beside the objective `yield` is marked, not made a second outcome."""
    known, described = list(names), [row.text("name") for row in form.parts.get("outcomes", [])]

    def spelled(row: Form) -> str:
        name = row.required("name", "Name the outcome.")
        alike = [other for other in known if fold(other) == fold(name)]
        if alike and name not in alike and not (name in described and alike[0] in described):
            row.errors["name"] = (
                f"Spell it {shown(alike[0])}, as elsewhere on this page. "
                "If they really are two outcomes, list both under “More about outcomes”."
            )
        known.append(name)
        return name

    return spelled


def _objective(row: Form) -> Document:
    row.origins[""] = (row, "name")
    return {
        "name": row.required("name", "Give it a name."),
        "goal": row.text("goal"),
        "target": row.number("target", required=True) if row.text("goal") == "target" else None,
        "worst_acceptable": row.number("worst_acceptable"),
        "unit": row.text("unit") or None,
    }


def _outcome(row: Form, name: str) -> Document:
    row.origins |= {"range": (row, "low"), "": (row, "name")}
    ends = (row.number("low"), row.number("high"))
    return {
        "name": name,
        "unit": row.text("unit") or None,
        "range": None if ends == (None, None) else ends,
        "formula": row.text("formula") or None,
        "expected": row.text("expected") or None,
    }


def _add_knowledge(objective_row: Form, outcome_row: Form, outcome: Document) -> None:
    """Add what an objective's row says to the outcome of the same name."""
    said = _outcome(objective_row, outcome["name"])
    for key, field in (("range", "low"), ("expected", "expected")):
        if said[key] and outcome[key] not in (None, said[key]):
            objective_row.errors.setdefault(field, "“More about outcomes” says otherwise. Keep one of the two.")
        elif said[key]:
            outcome[key], outcome_row.origins[key] = said[key], (objective_row, field)
