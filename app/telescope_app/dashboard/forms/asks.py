"""The form that asks for runs, with what holds for this ask alone."""

from typing import Any

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.domain import limits
from telescope_app.domain.asking import checked_where
from telescope_app.domain.definition import Definition, Parameter
from telescope_app.domain.expressions import quoted_label, quoted_name
from telescope_app.domain.feasibility import violations
from telescope_app.schemas.requests import Ask


def blank() -> Form:
    return Form({"count": "1"})


def read_ask(form: Form, definition: Definition) -> Ask:
    count = form.number("count", required=True)
    if count not in range(1, limits.BATCH + 1):
        form.errors.setdefault("count", f"Ask for 1 to {limits.BATCH} runs.")
    parameters = definition.parameters
    held = [each for each in parameters if form.text(f"fixed.{each.name}")]
    fixed: dict[str, Any] = {each.name: read_setting(form, f"fixed.{each.name}", each) for each in held}
    conditions = [text for index, each in enumerate(parameters) if (text := _leaving_out(form, index, each))]
    if typed := form.text("where"):
        conditions.insert(0, f"({typed})" if conditions else typed)
    same = [each.name for each in parameters if form.text(f"same.{each.name}") and each not in held]
    document = {
        "count": count,
        "fixed": fixed,
        "where": " and ".join(conditions) or None,
        "same": same,
        "explore": bool(form.text("explore")),
    }
    for each in (each for each in held if not each.context and f"fixed.{each.name}" not in form.errors):
        if broken := violations(definition, {each.name: fixed[each.name]}):
            form.errors[f"fixed.{each.name}"] = " ".join(broken)
    if typed:
        with form.attempt():
            checked_where(definition, typed)  # by itself, so that a fault's place counts from what was typed
    form.origins |= {f"same[{index}]": (form, f"same.{name}") for index, name in enumerate(same)}
    form.require_readable()
    return Ask.model_validate(document)


def _leaving_out(form: Form, index: int, parameter: Parameter) -> str | None:
    """The condition that keeps out the labels that were ticked."""
    values = getattr(parameter, "values", [])
    ticks = {value: f"without.{index}.{exact(value)}" for value in values}
    if not (left_out := [value for value in values if form.text(ticks[value])]):
        return None
    if len(left_out) == len(values):
        form.errors[ticks[values[-1]]] = "Every one is left out. Keep at least one."
    if form.text(field := f"fixed.{parameter.name}") in map(exact, left_out):
        form.errors[field] = "It is held and left out at once."
    return f"{quoted_name(parameter.name)} not in [{', '.join(map(quoted_label, left_out))}]"
