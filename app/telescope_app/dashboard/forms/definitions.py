"""The form that defines an experiment. Creating one and changing its settings share it."""

import re
from collections.abc import Sequence
from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms import constraints, edits, outcomes, parameters, sources
from telescope_app.dashboard.forms.conditions import Named, named_parameter
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain.definition import Definition, Strategy
from telescope_app.domain.limits import SLUG_PATTERN
from telescope_app.tabular.numbers import readings

Document = dict[str, Any]

_GROUPS = ("parameters", *outcomes.GROUPS, "constraints", "cost_changes", "cases", sources.GROUP)
_STRATEGY_MENUS = ("method", "matching", "batch")
_STRATEGY_NUMBERS = ("steps", "next_batch", "discount", "epsilon", "time_limit_s")


def blank() -> Form:
    form = Form(_typed_strategy(Strategy()))
    for group in ("parameters", "parameters", "objectives"):
        form.add_row(group, {})
    return form


def filled_from(definition: Definition) -> Form:
    """The settings that can change, with the fingerprints that tell a stale page."""
    cost, across = definition.cost, definition.across
    named = {each.name.strip(): each for each in definition.parameters}
    typed = {f"cost.{name}": exact(getattr(cost, name, None)) for name in ("run", "budget", "unit")}
    typed |= {"budget": exact(definition.budget), **_typed_strategy(definition.strategy)}
    typed["across.aggregate"] = across.aggregate if across else "mean"
    typed["across.threshold"] = exact(across.threshold if across else None)
    form = Form(typed, parts={group: [] for group in _GROUPS})
    for parameter in definition.parameters:
        form.add_row("parameters", parameters.typed(parameter, named))
    for constraint in definition.constraints:
        form.add_row("constraints", constraints.typed(constraint, named))
    outcomes.fill(form, definition, named)
    for name, price in (cost.change if cost else {}).items():
        form.add_row("cost_changes", {"parameter": name, "price": exact(price)})
    for name in across.parameters if across else ():
        form.add_row("cases", {"parameter": name})
    for entry in definition.source_entries:
        form.add_row(sources.GROUP, sources.typed(entry))
    return edits.stamped(form)


def read_name(form: Form) -> str:
    name = "-".join(form.text("name").split())
    if not re.fullmatch(SLUG_PATTERN, name):
        form.errors["name"] = "Use the letters a to z, digits and dashes, as in suzuki-2."
    return name


def read_new(form: Form) -> Document:
    """The definition as the API would take it, as far as the form can be read."""
    found = parameters.read_all(form.filled_rows("parameters", *parameters.TELLING), [])
    if not found:
        form.errors["parameters"] = "An experiment needs at least one parameter."
    return {
        "name": read_name(form),
        **read_changeable(form, found),
        "fidelity": _fidelity(form, parameters.by_name(found)),
        "noise": form.text("noise") or "infer",
        "initial_points": form.number("initial_points"),
        "seed": form.number("seed"),
    }


def read_changeable(form: Form, found: list[Document], stored_outcomes: Sequence[str] = ()) -> Document:
    """All that the settings can change too. `found` are the parameters, as read from their rows."""
    named = parameters.by_name(found)
    return {
        "parameters": found,
        **outcomes.read(form, named, stored_outcomes),
        "constraints": [constraints.read(row, named) for row in form.filled_rows("constraints", *constraints.TELLING)],
        "cost": _cost(form, named),
        "across": _across(form, named),
        "learn_from": [sources.read(row, named) for row in form.filled_rows(sources.GROUP, "name")],
        "budget": form.number("budget"),
        "strategy": _strategy(form),
    }


def _across(form: Form, named: Named) -> Document | None:
    rows, aggregate = form.filled_rows("cases", "parameter"), form.text("across.aggregate") or "mean"
    if not rows:
        if aggregate == "share" and form.text("across.threshold"):
            form.errors["cases"] = "Add the parameter whose values are the cases, or empty the value to reach."
        return None
    form.origins |= dict.fromkeys(("across", "across.parameters"), (rows[0], "parameter"))
    form.origins |= {f"across.parameters[{index}]": (row, "parameter") for index, row in enumerate(rows)}
    cases = [named_parameter(row, "parameter", named) for row in rows]
    threshold = form.number("across.threshold") if aggregate == "share" else None
    names = [each.name for each in cases if each]
    return {"parameters": names, "aggregate": aggregate, "threshold": threshold} if all(cases) else None


def _cost(form: Form, named: Named) -> Document | None:
    change: dict[str, float | None] = {}
    for row in form.filled_rows("cost_changes", "parameter", "price"):
        parameter = named_parameter(row, "parameter", named)
        if (name := parameter.name if parameter else row.text("parameter")) in change:
            row.errors["parameter"] = "It is listed twice."
        price = row.number("price", required=True)
        if parameter:
            change[name], form.origins[f"cost.change.{name}"] = price, (row, "price")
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
