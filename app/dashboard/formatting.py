"""Numbers, names and messages as the pages show them."""

import math
from datetime import UTC, datetime

from app.domain.definition import Definition, FloatParameter, Objective, Parameter, Point, Value
from app.rules.best import qualifies
from app.schemas.observations import Content

METHODS = {
    "mlmc": "Look-ahead (multilevel Monte Carlo)",
    "mlmc_value": "Look-ahead (multilevel value function)",
    "nested_mc": "Look-ahead (nested Monte Carlo)",
    "myopic": "Greedy (no look-ahead)",
    "initial_design": "Initial design",
}
SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


def exact(value: Value | None) -> str:
    """Text that reads back as the same value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def rounded(value: float, digits: int = 4) -> str:
    """To significant digits, and without an exponent where the number is of ordinary size."""
    text = f"{value + 0.0:.{digits}g}"
    return exact(float(text)) if abs(value) < 1e9 else text


def measured(value: float) -> str:
    return rounded(value, 8)


def estimate(mean: float, sd: float) -> str:
    """The mean is shown no finer than its uncertainty warrants."""
    if not (sd > 0 and mean and math.isfinite(mean / sd)):
        return f"{rounded(mean)} ± {rounded(sd, 2)}"
    digits = math.floor(math.log10(abs(mean))) - math.floor(math.log10(sd)) + 2
    return f"{rounded(mean, min(max(digits, 1), 10))} ± {rounded(sd, 2)}"


def chance(probability: float) -> str:
    """A model is never certain."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def setting(value: Value, parameter: Parameter) -> str:
    """A continuous setting is shown to a ten-thousandth of its range; any other, exactly."""
    text = exact(value)
    if isinstance(value, str) or not isinstance(parameter, FloatParameter) or parameter.step or len(text) <= 7:
        return text
    span = parameter.high - parameter.low
    scale = min(span, abs(value)) if parameter.log else span
    return exact(round(float(value), 3 - math.floor(math.log10(scale))) + 0.0)


def units(definition: Definition) -> dict[str, str]:
    named = {each.name: each.unit for each in definition.parameters} | {o.name: o.unit for o in definition.objectives}
    return {name: unit for name, unit in named.items() if unit}


def aim(objective: Objective) -> str:
    if objective.target is None:
        return f"{objective.goal} {objective.name}"
    return f"bring {objective.name} to {exact(objective.target)} {objective.unit or ''}".strip()


def goal(definition: Definition) -> str:
    """Such as: Maximize yield, with impurity ≤ 2."""
    text = " and ".join(map(aim, definition.objectives))
    limits = [f"{limit.name} {SIGNS[limit.op]} {exact(limit.value)}" for limit in definition.outcome_constraints]
    return text[0].upper() + text[1:] + (f", with {' and '.join(limits)}" if limits else "")


def breaks_a_limit(definition: Definition, result: Content) -> bool:
    is_complete = result.status == "ok" and len(result.values) == len(definition.outcome_names)
    return is_complete and not qualifies(definition, result.status, result.values)


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def settings(definition: Definition, point: Point) -> dict[str, str]:
    """Each parameter's setting as text."""
    return {each.name: setting(point[each.name], each) for each in definition.parameters}


FILTERS = (chance, counted, exact, goal, measured, moment, rounded, setting, units)
GLOBALS = {"METHODS": METHODS, "breaks_a_limit": breaks_a_limit, "estimate": estimate, "settings_of": settings}
