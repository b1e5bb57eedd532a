"""The form that defines an experiment. Creating one and changing its settings share it."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from pydantic import TypeAdapter, ValidationError

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import constraints, edits, parameters
from telescope_app.dashboard.forms.constraints import Named, named_parameter
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain.definition import Definition, Parameter, Strategy
from telescope_app.domain.limits import SLUG_PATTERN
from telescope_app.domain.problems import shown
from telescope_app.tabular.names import fold
from telescope_app.tabular.numbers import readings

Document = dict[str, Any]

_GROUPS = ("parameters", "objectives", "outcome_constraints", "outcomes", "constraints", "cost_changes", "learn_from")
_STRATEGY_MENUS = ("method", "matching", "batch")
_STRATEGY_NUMBERS = ("steps", "next_batch", "discount", "epsilon", "time_limit_s")
_PARAMETER: TypeAdapter[Parameter] = TypeAdapter(Parameter)


def blank() -> Form:
    form = Form(_typed_strategy(Strategy()))
    for group in ("parameters", "parameters", "objectives"):
        form.add_row(group, {})
    return form


def filled_from(definition: Definition) -> Form:
    """The settings that can change, with the fingerprints that tell a stale page."""
    cost = definition.cost
    typed = {f"cost.{name}": exact(getattr(cost, name, None)) for name in ("run", "budget", "unit")}
    typed |= {"budget": exact(definition.budget), **_typed_strategy(definition.strategy)}
    form = Form(typed, parts={group: [] for group in _GROUPS})
    for parameter in definition.parameters:
        form.add_row("parameters", parameters.typed(parameter))
    for constraint in definition.constraints:
        form.add_row("constraints", constraints.typed(constraint))
    for group in ("objectives", "outcome_constraints"):
        for each in getattr(definition, group):
            form.add_row(group, {name: exact(value) for name, value in each})
    for outcome in definition.outcomes:
        low, high = outcome.range or (None, None)
        fields = {"name": outcome.name, "unit": outcome.unit, "low": low, "high": high, "formula": outcome.formula}
        form.add_row("outcomes", {name: exact(value) for name, value in fields.items()})
    for name, price in (cost.change if cost else {}).items():
        form.add_row("cost_changes", {"parameter": name, "price": exact(price)})
    for name in definition.learn_from:
        form.add_row("learn_from", {"name": name})
    return edits.stamped(form)


def read_name(form: Form) -> str:
    name = "-".join(form.text("name").split())
    if not re.fullmatch(SLUG_PATTERN, name):
        form.errors["name"] = "Use the letters a to z, digits and dashes, as in suzuki-2."
    return name


def read_new(form: Form) -> Document:
    """The definition as the API would take it, as far as the form can be read."""
    found = [parameters.read(row) for row in form.filled_rows("parameters", *parameters.TELLING)]
    if not found:
        form.errors["parameters"] = "An experiment needs at least one parameter."
    return {
        "name": read_name(form),
        **read_changeable(form, found),
        "fidelity": _fidelity(form, by_name(found)),
        "noise": form.text("noise") or "infer",
        "initial_points": form.number("initial_points"),
        "seed": form.number("seed"),
    }


def read_changeable(form: Form, found: list[Document], stored_outcomes: Sequence[str] = ()) -> Document:
    """All that the settings can change too. `found` are the parameters, as read from their rows."""
    named = by_name(found)
    objectives = [_objective(row) for row in form.filled_rows("objectives", "name", "target", "worst_acceptable")]
    if not objectives:
        form.errors["objectives"] = "An experiment needs at least one objective."
    spelled = _as_first_spelled([*(each["name"] for each in objectives), *stored_outcomes], form)
    outcomes = [_outcome(row, spelled) for row in form.filled_rows("outcomes", "name", "low", "high", "formula")]
    limits = [
        {"name": spelled(row), "op": row.text("op"), "value": row.number("value", required=True)}
        for row in form.filled_rows("outcome_constraints", "name", "value")
    ]
    return {
        "parameters": found,
        "objectives": objectives,
        "outcomes": outcomes,
        "outcome_constraints": limits,
        "constraints": [constraints.read(row, named) for row in form.filled_rows("constraints", *constraints.TELLING)],
        "cost": _cost(form, named),
        "learn_from": [row.text("name") for row in form.filled_rows("learn_from", "name")],
        "budget": form.number("budget"),
        "strategy": _strategy(form),
    }


def by_name(found: list[Document]) -> dict[str, Parameter | None]:
    """The parameters, with None for each that is not valid yet."""
    return {each["name"].strip(): _valid_parameter(each) for each in found if each["name"]}


def _valid_parameter(document: Document) -> Parameter | None:
    try:
        return _PARAMETER.validate_python(document)
    except ValidationError:
        return None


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


def _outcome(row: Form, spelled: Callable[[Form], str]) -> Document:
    row.origins |= {"range": (row, "low"), "": (row, "name")}
    ends = (row.number("low"), row.number("high"))
    return {
        "name": spelled(row),
        "unit": row.text("unit") or None,
        "range": None if ends == (None, None) else ends,
        "formula": row.text("formula") or None,
    }


def _cost(form: Form, named: Named) -> Document | None:
    change: dict[str, float | None] = {}
    for row in form.filled_rows("cost_changes", "parameter", "price"):
        parameter = named_parameter(row, "parameter", named)
        if (name := parameter.name if parameter else row.text("parameter")) in change:
            row.errors["parameter"] = "It is listed twice."
        change[name] = row.number("price", required=True)
        form.origins[f"cost.change.{name}"] = (row, "price")
    if not (change or form.holds("cost.")):
        return None
    form.origins["cost"] = (form, "cost.run")
    run = form.text("cost.run")
    return {
        "run": form.number("cost.run") if readings(run) else run or 1,  # a number, or else an expression
        "change": change,
        "budget": form.number("cost.budget"),
        "unit": form.text("cost.unit") or None,
    }


def _fidelity(form: Form, named: Named) -> Document | None:
    form.origins["fidelity"] = (form, "fidelity.parameter")
    if not form.holds("fidelity.") or (parameter := named_parameter(form, "fidelity.parameter", named)) is None:
        return None
    return {"parameter": parameter.name, "target": read_setting(form, "fidelity.target", parameter)}


def _typed_strategy(strategy: Strategy) -> dict[str, str]:
    typed = {f"strategy.{name}": exact(getattr(strategy, name)) for name in (*_STRATEGY_MENUS, *_STRATEGY_NUMBERS)}
    return typed | {"strategy.antithetic": "yes" if strategy.antithetic else "no"}


def _strategy(form: Form) -> Document:
    chosen: Document = {name: form.text(f"strategy.{name}") or None for name in _STRATEGY_MENUS}
    chosen |= {name: form.number(f"strategy.{name}") for name in _STRATEGY_NUMBERS}
    given = {name: value for name, value in chosen.items() if value is not None}
    return Strategy().model_dump() | given | {"antithetic": form.text("strategy.antithetic") != "no"}
