"""Whether settings and results fit an experiment. What merely looks odd is kept, with a warning."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from telescope_app.domain import outcomes, presence, vocabulary
from telescope_app.domain.definition import Definition, IntParameter, Parameter, Point, Value, is_numeric
from telescope_app.domain.effort import Effort
from telescope_app.domain.feasibility import all_violations, valid_rows, violations
from telescope_app.domain.problems import invalid, listed, shown
from telescope_app.schemas.observations import Content

_WORTH_NUMPY = 200  # rows; fewer are checked one by one, so that a small server need not load it
_EXPLAINED_AT_ONCE = 200


def checked_point(
    definition: Definition,
    settings: Mapping[str, Value | None],
    field: str = "parameters",
    optional: Collection[str] = (),
) -> Point:
    """Return the settings in the definition's order, each in its parameter's own type, without absent ones."""
    names = [parameter.name for parameter in definition.parameters]
    for name in settings:
        if name not in names:
            raise invalid(
                f"{field}.{name[:200]}",
                f"There is no such parameter. They are: {listed(names)}. Anything else belongs in `metadata`.",
            )
    parameters, point = dict(zip(names, definition.parameters, strict=True)), Point()
    whens = vocabulary.whens(definition)
    for name in [*(name for name in names if name not in whens), *whens]:  # a `when` reads only checked values
        value = settings.get(name)
        if value is not None and (name not in whens or _may_exist(definition, name, point, optional)):
            point[name] = checked_setting(parameters[name], value, f"{field}.{name}")
    needless = {*point, *optional, *presence.absent_names(definition, point)}
    if missing := [name for name in names if name not in needless]:
        first = next((name for name in missing if name not in whens), missing[0])
        where = f" {shown(first)} exists when {whens[first].text}." if first in whens else ""
        raise invalid(f"{field}.{first}", f"Every parameter needs a value. Missing: {listed(missing)}.{where}")
    return presence.existing(definition, {name: point.get(name) for name in names})


def _may_exist(definition: Definition, name: str, point: Point, optional: Collection[str]) -> bool:
    """Tell whether a parameter's `when` holds, or waits for a setting that need not be given yet."""
    waits = any(each in optional for each in vocabulary.whens(definition)[name].names)
    return waits or presence.truth_of_when(definition, name, point) == 1


def checked_setting(parameter: Parameter, value: Value, field: str) -> Value:
    levels: list[Value] = getattr(parameter, "values", [])
    if value in levels:
        return levels[levels.index(value)]
    if not is_numeric(parameter):
        raise invalid(field, f"{shown(value)} is not one of {listed(levels)}. To add it, PATCH the experiment.")
    if isinstance(value, str):
        raise invalid(field, f"{shown(value)} is text. Send a number.")
    return int(value) if isinstance(parameter, IntParameter) and value == int(value) else float(value)


def require_reported(definition: Definition, names: Iterable[str], field: str = "values") -> None:
    """Refuse the name of an outcome that is computed, or unknown."""
    reported = definition.reported_names
    for name in names:
        if name in reported:
            continue
        if formula := definition.formulas.get(name):
            raise invalid(f"{field}.{name}", f"It is computed as {shown(formula)}, and never reported. Leave it out.")
        raise invalid(
            f"{field}.{name[:200]}",
            f"The experiment declares no such outcome, only {listed(reported)}. Put others in `metadata`.",
        )


def checked_content(definition: Definition, content: Content, stored: Content | None = None) -> Content:
    """Return the content with its settings checked. What is `stored` may keep outcomes that are no longer declared."""
    kept = stored.values if stored else {}
    for field, by_name in (("values", content.values), ("errors", content.errors)):
        if new := [name for name in by_name if name not in kept]:
            require_reported(definition, new, field)
    for name in content.errors:
        if name not in content.values:
            raise invalid(f"errors.{name}", f"A standard error needs its value, and `values` has no {shown(name)}.")
    if content.status == "ok" and not content.values and (reported := definition.reported_names):
        raise invalid(
            "values", f"Give a value for {listed(reported)}, or else the status 'failed', 'infeasible' or 'stopped'."
        )
    if stored and content.parameters == stored.parameters:  # a later `when` must not stand in the way of a correction
        return content
    return content.model_copy(update={"parameters": checked_point(definition, content.parameters)})


def violations_by_row(
    definition: Definition, points: Sequence[Point], effort: Effort | None = None
) -> dict[int, list[str]]:
    """Give the violations by index. Screening whole columns first is far quicker than wording those of each row."""
    doubted: Sequence[int] = range(len(points))
    if len(points) >= _WORTH_NUMPY:
        columns = {each.name: [point.get(each.name) for point in points] for each in definition.parameters}
        doubted = (~valid_rows(definition, columns)).nonzero()[0].tolist()
    found: dict[int, list[str]] = {}
    for start in range(0, len(doubted), _EXPLAINED_AT_ONCE):
        if effort:
            effort.seconds_left()
        some = doubted[start : start + _EXPLAINED_AT_ONCE]
        found |= zip(some, all_violations(definition, [points[index] for index in some]), strict=True)
    return found


def warnings_about(definition: Definition, content: Content, violated: Sequence[str] | None = None) -> list[str]:
    """Return the warnings that are stored with a result. Those about computed outcomes are added when it is read.

    A caller with many results finds what their settings have `violated` beforehand, by `violations_by_row`.
    """
    found = violations(definition, content.parameters) if violated is None else list(violated)
    if content.status == "stopped" and content.values:
        found.append("The values of a stopped run are kept, but only its readings are learned from.")
    elif content.status != "ok" and content.values:
        found.append(f"The values of a run with the status {content.status!r} are kept, but not learned from.")
    if content.status == "ok" and (missing := [n for n in definition.reported_names if n not in content.values]):
        found.append(f"There is no value yet for {listed(missing)}.")
    return found + outcomes.range_warnings(definition, content.values)
