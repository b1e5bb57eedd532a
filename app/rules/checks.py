"""Whether settings and results fit an experiment. What merely looks odd is kept, with a warning."""

from collections.abc import Mapping

from app.domain.definition import Definition, IntParameter, Parameter, Point, Value, is_numeric
from app.domain.feasibility import violations
from app.domain.problems import invalid, listed, shown
from app.schemas.observations import Content


def checked_point(definition: Definition, settings: Mapping[str, Value], field: str = "parameters") -> Point:
    """The settings in the definition's order, each in its parameter's own type."""
    names = [parameter.name for parameter in definition.parameters]
    for name in settings:
        if name not in names:
            raise invalid(
                f"{field}.{name[:200]}",
                f"There is no such parameter. They are: {listed(names)}. Anything else belongs in `metadata`.",
            )
    if missing := [name for name in names if name not in settings]:
        raise invalid(f"{field}.{missing[0]}", f"Every parameter needs a value. Missing: {listed(missing)}.")
    return {each.name: _setting(each, settings[each.name], f"{field}.{each.name}") for each in definition.parameters}


def _setting(parameter: Parameter, value: Value, field: str) -> Value:
    levels: list[Value] = getattr(parameter, "values", [])
    if value in levels:
        return levels[levels.index(value)]
    if not is_numeric(parameter):
        raise invalid(field, f"{shown(value)} is not one of {listed(levels)}. To add it, PATCH the experiment.")
    if isinstance(value, str):
        raise invalid(field, f"{shown(value)} is text. Send a number.")
    return int(value) if isinstance(parameter, IntParameter) and value == int(value) else float(value)


def checked_content(definition: Definition, content: Content) -> Content:
    outcomes = definition.outcome_names
    for field, by_name in (("values", content.values), ("errors", content.errors)):
        for name in by_name:
            if name not in outcomes:
                raise invalid(
                    f"{field}.{name[:200]}",
                    f"The experiment declares no such outcome, only {listed(outcomes)}. Put others in `metadata`.",
                )
    for name in content.errors:
        if name not in content.values:
            raise invalid(f"errors.{name}", f"A standard error needs its value, and `values` has no {shown(name)}.")
    if content.status == "ok" and not content.values:
        raise invalid(
            "values", f"Give a value for {listed(outcomes)}, or the status 'failed' or 'infeasible' if there is none."
        )
    return content.model_copy(update={"parameters": checked_point(definition, content.parameters)})


def warnings_about(definition: Definition, content: Content) -> list[str]:
    found = violations(definition, content.parameters)
    if content.status != "ok" and content.values:
        found.append(f"The values of a run with the status {content.status!r} are kept, but not learned from.")
    if content.status == "ok" and (missing := [n for n in definition.outcome_names if n not in content.values]):
        found.append(f"There is no value yet for {listed(missing)}.")
    return found
