"""Whether a given point keeps an experiment's bounds, grids and constraints."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from telescope_app.domain import presence, vocabulary
from telescope_app.domain.definition import (
    AtMostConstraint,
    Constraint,
    Definition,
    ExpressionConstraint,
    FloatParameter,
    InterchangeableConstraint,
    IntParameter,
    LinearConstraint,
    Parameter,
    Point,
    Value,
)
from telescope_app.domain.effort import Effort
from telescope_app.domain.expressions import Columns, Expression
from telescope_app.domain.grid import ON_GRID, grid_of, numeric_levels

if TYPE_CHECKING:  # NumPy is loaded only for experiments that need it
    import numpy as np
    from numpy.typing import NDArray

# Both are relative to the size of a constraint's terms.
SUGGESTED_TOLERANCE = 1e-12  # what binary arithmetic loses
REPORTED_TOLERANCE = 1e-9  # what a caller's own arithmetic may lose
_SAME_LEVEL = 1e-9  # relative
_LONGEST_QUOTED = 200

Demand = LinearConstraint | AtMostConstraint | Expression


@dataclass(frozen=True)
class Rule:
    """A constraint of any kind, ready to be checked."""

    field: str  # where the user wrote it, such as `constraints[2].expression`
    title: str  # how a message names it
    demand: Demand
    whens: Mapping[
        str, Expression
    ]  # those that decide which of its parameters exist, each after those that it rests on

    @classmethod
    def of(cls, definition: Definition, field: str, title: str, demand: Demand) -> Self:
        return cls(field, title, demand, presence.whens_behind(vocabulary.whens(definition), demand.names))

    @property
    def names(self) -> set[str]:
        """Every parameter on which it depends whether the rule holds."""
        return {*self.demand.names, *(name for when in self.whens.values() for name in when.names)}


def rules_of(definition: Definition) -> list[Rule]:
    """The definition's constraints, and its limits on outcomes that the parameters alone decide."""
    return vocabulary.cached(definition, "rules", lambda: _rules(definition))


def _rules(definition: Definition) -> list[Rule]:
    rules = [
        Rule.of(
            definition,
            f"constraints[{index}].expression",
            title(index, each),
            vocabulary.condition(definition, each.expression),
        )
        if isinstance(each, ExpressionConstraint)
        else Rule.of(definition, f"constraints[{index}]", title(index, each), each)
        for index, each in enumerate(definition.constraints)
        if not isinstance(each, InterchangeableConstraint)  # it rules nothing out
    ]
    for index, condition in vocabulary.exact_limits(definition).items():
        field, limit = f"outcome_constraints[{index}]", definition.outcome_constraints[index]
        rules.append(
            Rule.of(definition, f"{field}.value", f"{field} ({limit.name} {limit.op} {limit.value:.12g})", condition)
        )
    return rules


def violations(definition: Definition, point: Point) -> list[str]:
    """One sentence for each bound, grid or constraint that the point misses.

    A point may leave parameters out. Constraints that name one of those are then passed over, unless it is absent.
    """
    return all_violations(definition, [point])[0]


def all_violations(definition: Definition, points: Sequence[Point]) -> list[list[str]]:
    """`violations` for many points at once. An expression then takes hardly longer than it does for one."""
    settled = [{*point, *presence.absent_names(definition, point)} for point in points]
    points = [presence.existing(definition, point) for point in points]
    found = [
        [fault for each in definition.parameters if each.name in point and (fault := misfit(each, point[each.name]))]
        for point in points
    ]
    for rule in rules_of(definition):
        rows = [row for row, names in enumerate(settled) if names.issuperset(rule.demand.names)]
        for row, how in zip(rows, breaches(rule.demand, [points[row] for row in rows]), strict=True):
            if how is not None:
                found[row].append(f"The point misses {rule.title}{how}.")
    return found


def valid_rows(definition: Definition, columns: Columns) -> "NDArray[np.bool_]":
    """Which rows of a table have no `violations`. The table has columns for some or all of the parameters.

    A cell may be None or NaN where its parameter is absent, and nowhere else.
    """
    import numpy as np

    valid = np.ones(len(next(iter(columns.values()))), dtype=bool)
    exists = presence.exists(definition, columns)
    columns = presence.masked(definition, columns) if vocabulary.whens(definition) else columns
    for parameter in (each for each in definition.parameters if each.name in columns):
        fits = _valid_settings(parameter, columns[parameter.name])
        valid &= fits | ~exists[parameter.name] if parameter.name in exists else fits
    for constraint in (rule.demand for rule in rules_of(definition) if rule.names <= columns.keys()):
        if isinstance(constraint, Expression):
            valid &= constraint.holds(columns) | constraint.holds(columns, REPORTED_TOLERANCE)
            continue
        table = np.nan_to_num(np.array([columns[name] for name in constraint.names], dtype=float).T)
        if isinstance(constraint, AtMostConstraint):
            valid &= (table != 0).sum(axis=1) <= constraint.at_most
        else:
            terms = table * list(constraint.coefficients.values())
            valid &= _excess(constraint, terms.sum(axis=1)) <= REPORTED_TOLERANCE * np.abs(terms).sum(axis=1)
    return valid


def misfit(parameter: Parameter, value: Value) -> str | None:
    """Why the value could not be suggested for this parameter, or None if it could."""
    subject = f"{parameter.name} = {value!r}"
    if not isinstance(parameter, FloatParameter | IntParameter):
        listed = value in parameter.values or any(
            math.isclose(float(value), level, rel_tol=_SAME_LEVEL) for level in numeric_levels(parameter) or []
        )
        return None if listed else f"{subject} is not one of its listed values."
    if not parameter.low <= float(value) <= parameter.high:
        return f"{subject} is outside its bounds, {parameter.low:.12g} to {parameter.high:.12g}."
    grid = grid_of(parameter)
    if grid and not grid.holds(float(value)):
        return f"{subject} is off its grid; the nearest step is {grid.value(grid.nearest(float(value)))}."
    return None


def satisfies(
    constraint: LinearConstraint | AtMostConstraint, point: Point, tolerance: float = SUGGESTED_TOLERANCE
) -> bool:
    if isinstance(constraint, AtMostConstraint):
        return _in_use(constraint, point) <= constraint.at_most
    terms = _terms(constraint, point)
    excess = _excess(constraint, sum(terms))
    return math.isfinite(excess) and excess <= tolerance * sum(map(abs, terms))


def describe(constraint: Constraint) -> str:
    """Such as `temperature + 5 * cycles <= 130`."""
    if isinstance(constraint, ExpressionConstraint):
        return constraint.expression
    if isinstance(constraint, AtMostConstraint):
        return f"at most {constraint.at_most} of {', '.join(constraint.of)}"
    if isinstance(constraint, InterchangeableConstraint):
        return "interchangeable: " + " / ".join(", ".join(slot) for slot in constraint.interchangeable)
    text = ""
    for name, coefficient in constraint.coefficients.items():
        factor = "" if abs(coefficient) == 1 else f"{abs(coefficient):.12g} * "
        text += f" {'-' if coefficient < 0 else '+'} {factor}{name}"
    return f"{text.removeprefix(' +').strip()} {constraint.op} {constraint.value:.12g}"


def title(index: int, constraint: Constraint) -> str:
    """How a message names a constraint: by its place in the definition, and by what it says."""
    return f"constraints[{index}] ({shortened(describe(constraint))})"


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTED else text[: _LONGEST_QUOTED - 3] + "..."


def find_point(
    parameters: Sequence[Parameter],
    constraints: Sequence[LinearConstraint | AtMostConstraint],
    near: Point | None = None,
    effort: Effort | None = None,
) -> Point | None:
    """Valid values for the constrained parameters, close to `near` if given. None when none can be found."""
    from telescope_app.domain.solver import solve  # the solver's library is loaded only for experiments that need it

    effort = effort or Effort(math.inf)
    for lenient in (False, True):
        point = solve(parameters, constraints, near, lenient, effort)
        if point is not None and all(satisfies(constraint, point) for constraint in constraints):
            return point
    effort.seconds_left()  # a solver that was cut short has proved nothing
    return None


def breaches(demand: Demand, points: Sequence[Point]) -> list[str | None]:
    """For each point, None if it meets the constraint, and otherwise what there is to add about how it does not."""
    if not isinstance(demand, Expression):
        return [_breach(demand, point) for point in points]
    if not points:
        return []
    names = demand.names or ("",)  # a constant still needs a column, for its length
    columns = {name: [point.get(name, math.nan) for point in points] for name in names}
    truths = demand.evaluate(columns).tolist()
    nearly = demand.holds(columns, REPORTED_TOLERANCE).tolist() if truths.count(1) < len(truths) else truths
    return [
        None if truth == 1 or is_near else ": it is undefined there" * math.isnan(truth)
        for truth, is_near in zip(truths, nearly, strict=True)
    ]


def _breach(constraint: LinearConstraint | AtMostConstraint, point: Point) -> str | None:
    if satisfies(constraint, point, REPORTED_TOLERANCE):
        return None
    if isinstance(constraint, AtMostConstraint):
        return f": {_in_use(constraint, point)} of them are not zero"
    return f": its left side is {math.fsum(_terms(constraint, point)):.10g}"


def _valid_settings(parameter: Parameter, column: Any) -> "NDArray[np.bool_]":
    import numpy as np

    if levels := numeric_levels(parameter):
        numbers, listed = np.asarray(column, dtype=float), np.array(levels, dtype=float)
        nearest = listed[np.searchsorted((listed[1:] + listed[:-1]) / 2, numbers)]
        return np.isclose(numbers, nearest, rtol=_SAME_LEVEL, atol=0)
    if not isinstance(parameter, FloatParameter | IntParameter):
        labels = set(parameter.values)
        return np.array([value in labels for value in column], dtype=bool)
    numbers = np.asarray(column, dtype=float)
    valid = (parameter.low <= numbers) & (numbers <= parameter.high)
    if grid := grid_of(parameter):
        # Floats settle nearly every row. Only those that they call off the grid are counted in exact decimals.
        steps = (numbers - parameter.low) / float(grid.step)
        doubtful = valid & (np.abs(steps - np.minimum(np.rint(steps), grid.count - 1)) > float(ON_GRID))
        valid &= ~np.isin(numbers, [each for each in np.unique(numbers[doubtful]).tolist() if not grid.holds(each)])
    return valid


def _excess(constraint: LinearConstraint, left_side: Any) -> Any:
    """By how much a number, or an array of them, misses the constraint."""
    over = left_side - constraint.value
    return {"<=": over, ">=": -over, "==": abs(over)}[constraint.op]


def _terms(constraint: LinearConstraint, point: Point) -> list[float]:
    return [coefficient * float(point.get(name, 0)) for name, coefficient in constraint.coefficients.items()]


def _in_use(constraint: AtMostConstraint, point: Point) -> int:
    return sum(point.get(name, 0) != 0 for name in constraint.of)
