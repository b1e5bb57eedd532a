"""Whether an experiment's constraints can be met at all, and whether a given point meets them."""

import math
from collections.abc import Sequence

from app.domain.definition import (
    Definition,
    FloatParameter,
    IntParameter,
    LinearConstraint,
    Parameter,
    Point,
    Value,
)
from app.domain.grid import exact, grid_of, numeric_levels, numeric_range

# Both are relative to the size of a constraint's terms.
SUGGESTED_TOLERANCE = 1e-12  # what binary arithmetic loses
REPORTED_TOLERANCE = 1e-9  # what a caller's own arithmetic may lose
LARGEST_SUM = 1e150  # its square is still finite


def check_feasible(definition: Definition) -> None:
    """Raise a ValueError that names the first constraint which leaves no valid point, steps included."""
    for index, constraint in enumerate(definition.constraints):
        if max(map(abs, _extent(definition, constraint))) > LARGEST_SUM:
            raise ValueError(f"{_label(index, constraint)} is too large to compute with. Scale its coefficients down.")
    if not definition.constraints or find_point(definition.parameters, definition.constraints) is not None:
        return
    for index, constraint in enumerate(definition.constraints):
        if find_point(definition.parameters, definition.constraints[: index + 1]) is None:
            raise ValueError(f"{_label(index, constraint)} cannot be met {_obstacle(definition, index)}.")


def violations(definition: Definition, point: Point) -> list[str]:
    """One sentence for each bound, grid or constraint that the point misses."""
    found = [_misfit(parameter, point[parameter.name]) for parameter in definition.parameters]
    for index, constraint in enumerate(definition.constraints):
        if not satisfies(constraint, point, REPORTED_TOLERANCE):
            total = math.fsum(_terms(constraint, point))
            found.append(f"The point misses {_label(index, constraint)}: its left side is {total:.10g}.")
    return [sentence for sentence in found if sentence]


def satisfies(constraint: LinearConstraint, point: Point, tolerance: float = SUGGESTED_TOLERANCE) -> bool:
    terms = _terms(constraint, point)
    excess = sum(terms) - constraint.value
    allowed = tolerance * sum(map(abs, terms))
    return math.isfinite(excess) and {"<=": excess, ">=": -excess, "==": abs(excess)}[constraint.op] <= allowed


def describe(constraint: LinearConstraint) -> str:
    """Such as `temperature + 5 * cycles <= 130`."""
    text = ""
    for name, coefficient in constraint.coefficients.items():
        factor = "" if abs(coefficient) == 1 else f"{abs(coefficient):.12g} * "
        text += f" {'-' if coefficient < 0 else '+'} {factor}{name}"
    return f"{text.removeprefix(' +').strip()} {constraint.op} {constraint.value:.12g}"


def find_point(
    parameters: Sequence[Parameter], constraints: Sequence[LinearConstraint], near: Point | None = None
) -> Point | None:
    """Valid values for the constrained parameters, close to `near` if given. None when none can be found."""
    from app.domain.solver import solve  # the solver's library is loaded only for experiments that need it

    for lenient in (False, True):
        point = solve(parameters, constraints, near, lenient)
        if point is not None and all(satisfies(constraint, point) for constraint in constraints):
            return point
    return None


def _terms(constraint: LinearConstraint, point: Point) -> list[float]:
    return [coefficient * float(point[name]) for name, coefficient in constraint.coefficients.items()]


def _label(index: int, constraint: LinearConstraint) -> str:
    return f"constraints[{index}] ({describe(constraint)})"


def _extent(definition: Definition, constraint: LinearConstraint) -> tuple[float, float]:
    """The lowest and highest left side within the bounds."""
    ranges = {parameter.name: numeric_range(parameter) or () for parameter in definition.parameters}
    ends = [[exact(factor) * exact(end) for end in ranges[name]] for name, factor in constraint.coefficients.items()]
    return float(sum(map(min, ends))), float(sum(map(max, ends)))


def _obstacle(definition: Definition, index: int) -> str:
    """Why a constraint fails: the earlier ones, the bounds, or the steps."""
    constraint = definition.constraints[index]
    if find_point(definition.parameters, [constraint]) is not None:
        earlier = ", ".join(_label(*pair) for pair in enumerate(definition.constraints[:index]))
        return f"together with {earlier}. Loosen or remove one of them"
    lowest, highest = _extent(definition, constraint)
    if lowest <= constraint.value <= highest:
        return "with the parameters' steps and listed values. Change its value, or use finer steps"
    return f"within the bounds, where its left side runs from {lowest:.12g} to {highest:.12g}. Change it or the bounds"


def _misfit(parameter: Parameter, value: Value) -> str | None:
    subject = f"{parameter.name} = {value!r}"
    if not isinstance(parameter, FloatParameter | IntParameter):
        levels = numeric_levels(parameter) or []
        listed = value in parameter.values or any(math.isclose(float(value), level) for level in levels)
        return None if listed else f"{subject} is not one of its listed values."
    if not parameter.low <= float(value) <= parameter.high:
        return f"{subject} is outside its bounds, {parameter.low:.12g} to {parameter.high:.12g}."
    grid = grid_of(parameter)
    if grid and not grid.holds(float(value)):
        return f"{subject} is off its grid; the nearest step is {grid.value(grid.nearest(float(value)))}."
    return None
