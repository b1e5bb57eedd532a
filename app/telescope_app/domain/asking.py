"""What one ask may demand with `fixed`, `where` and `same`, and whether any point can meet it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from telescope_app.domain import presence, vocabulary
from telescope_app.domain.definition import (
    Definition,
    FloatParameter,
    IntParameter,
    Parameter,
    Point,
    Value,
    is_numeric,
)
from telescope_app.domain.expressions import Expression, ExpressionError
from telescope_app.domain.feasibility import Rule, all_violations, breaches, misfit, rules_of, shortened
from telescope_app.domain.grid import grid_of, numeric_levels
from telescope_app.domain.jobs import AskOptions, JobRefused
from telescope_app.domain.problems import invalid, listed, shown
from telescope_app.domain.satisfiability import conflict, pinned, witness


def check_options(definition: Definition, options: AskOptions) -> AskOptions:
    """Refuse unknown names and values that could not be suggested. Each fixed value comes back in its own type."""
    parameters = {each.name: each for each in definition.parameters}
    named = [(f"fixed.{name[:200]}", name) for name in options.fixed]
    for field, name in named + [(f"same[{index}]", name) for index, name in enumerate(options.same)]:
        if name not in parameters:
            raise invalid(field, f"There is no parameter {shown(name)}. They are: {listed(parameters)}.")
    if options.where is not None:
        checked_where(definition, options.where)
    fixed = {name: _checked_setting(parameters[name], value) for name, value in options.fixed.items()}
    # A parameter has one value in a batch only if it exists in all of the runs, or in none.
    deciding = presence.whens_behind(vocabulary.whens(definition), options.same).values()
    same = [*options.same, *(name for when in deciding for name in when.names)]
    return replace(options, fixed=fixed, same=tuple(dict.fromkeys(same)))


def checked_where(definition: Definition, text: str) -> Expression:
    try:
        return vocabulary.condition(definition, text)
    except ExpressionError as error:
        raise invalid("where", str(error)) from None


def fits(definition: Definition, options: AskOptions, point: Point) -> bool:
    """Whether a point could be an answer to this ask. `same` is left to the caller, as it concerns the whole batch."""
    return all_fit(definition, options, [point])[0]


def all_fit(definition: Definition, options: AskOptions, points: Sequence[Point]) -> list[bool]:
    """`fits` for many points at once. An expression then takes hardly longer than it does for one."""
    points, measured = [presence.existing(definition, point) for point in points], definition.context_names
    unwanted: Sequence[str | None] = [None] * len(points)
    if options.where is not None:
        unwanted = breaches(vocabulary.condition(definition, options.where), points)
    return [
        all(_equal(point[name], value) if name in point else name in measured for name, value in options.fixed.items())
        and set(faults) <= set(_context_misfits(definition, point))
        and breach is None
        for point, faults, breach in zip(points, all_violations(definition, points), unwanted, strict=True)
    ]


def context_notes(definition: Definition, settings: Point) -> list[str]:
    """One sentence for each `context` among these settings that was read outside its bounds, or off its step."""
    return [f"{fault} It is used as it was measured." for fault in _context_misfits(definition, settings)]


def _context_misfits(definition: Definition, settings: Point) -> list[str]:
    given = (each for each in definition.parameters if each.context and each.name in settings)
    return [fault for each in given if (fault := misfit(each, settings[each.name]))]


def rules_of_ask(definition: Definition, options: AskOptions) -> list[Rule]:
    """The experiment's rules, `where`, and that each parameter which the ask fixes exists."""
    rules = list(rules_of(definition))
    for name, when in vocabulary.whens(definition).items():
        if name in options.fixed and name not in definition.context_names:
            rules.append(
                Rule.of(definition, f"fixed.{name}", f"the `when` of the fixed {name} ({shortened(when.text)})", when)
            )
    if options.where is not None:
        where = vocabulary.condition(definition, options.where)
        rules.append(Rule.of(definition, "where", f"`where` ({shortened(options.where)})", where))
    return rules


def valid_point(definition: Definition, options: AskOptions) -> Point:
    """A point that keeps the constraints, `fixed` and `where`. If there is none, name the rules at fault."""
    parameters, rules = pinned(definition.parameters, options.fixed), rules_of_ask(definition, options)
    if (point := witness(parameters, rules)) is not None:
        return presence.existing(definition, point)
    culprits = conflict(parameters, rules)
    involved = {name for rule in culprits for name in rule.names}
    fixed = ", ".join(f"{name} = {shown(value)}" for name, value in options.fixed.items() if name in involved)
    raise JobRefused(
        "impossible_ask",
        f"No point{f' with `fixed` ({fixed})' if fixed else ''} can be found that meets "
        f"{' together with '.join(rule.title for rule in reversed(culprits))}. Change the ask, or the experiment.",
    )


def valid_points(definition: Definition, options: AskOptions, count: int, seed: int = 0) -> list[Point]:
    """Up to `count` valid points, also where random ones would never hit the region. There is at least one."""
    from telescope_app.domain.search import Search

    first = valid_point(definition, options)
    search = Search(pinned(definition.parameters, options.fixed), rules_of_ask(definition, options), seed)
    return [presence.existing(definition, point) for point in search.points(count, [first])] or [first]


def nearest_setting(parameter: Parameter, value: Value) -> Value:
    """The nearest value that could be suggested. A label stays as it is."""
    if grid := grid_of(parameter):
        return grid.value(grid.nearest(float(value)))
    if isinstance(parameter, FloatParameter | IntParameter):
        return min(max(float(value), parameter.low), parameter.high)
    if levels := numeric_levels(parameter):
        return min(levels, key=lambda level: abs(level - float(value)))
    return parameter.values[parameter.values.index(value)]


def _checked_setting(parameter: Parameter, value: Value) -> Value:
    field = f"fixed.{parameter.name}"
    if is_numeric(parameter) and isinstance(value, str):
        raise invalid(field, f"{shown(value)} is text. Send a number.")
    if fault := misfit(parameter, value):
        if parameter.context and is_numeric(parameter):  # it is what was measured, whatever was foreseen
            return value
        values = getattr(parameter, "values", None)
        raise invalid(field, f"{fault} {f'Use one of {listed(values)}' if values else 'Change it, or the parameter'}.")
    return nearest_setting(parameter, value)


def _equal(first: Value, second: Value) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return first == second
    return math.isclose(first, second, rel_tol=1e-15)
