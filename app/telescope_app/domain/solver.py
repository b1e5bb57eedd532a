"""Linear and `at_most` constraints over steps and listed values, as a mixed-integer program for HiGHS."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np

from telescope_app.domain.definition import AtMostConstraint, LinearConstraint, Parameter, Point
from telescope_app.domain.effort import Effort
from telescope_app.domain.grid import exact, grid_of, numeric_levels, numeric_range

MOST_SECONDS = 5.0
OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": 20_000,
    "mip_rel_gap": 0.5,  # any valid point will do; nearness is only a preference
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "mip_heuristic_run_feasibility_jump": False,  # it costs more than these small programs do
}
# Where ranges differ by many orders of magnitude, rounding in the presolver can cut off the only valid points.
LENIENT = {**OPTIONS, "presolve": "off", "mip_feasibility_tolerance": 1e-7, "primal_feasibility_tolerance": 1e-7}
WIDEST_ROW = 10**4  # the ratio of coefficients up to which the smallest is scaled to 1
LARGEST_WHOLE = 10**9
BEYOND_REACH = Fraction(10**19)  # HiGHS reads anything larger as infinite


@dataclass(frozen=True)
class _Variable:
    """A parameter, whose value is `low` plus the weighted sum of some of the program's columns."""

    low: float
    span: float
    weights: dict[int, Fraction]
    read: Callable[[Sequence[float]], int | float]


def solve(
    parameters: Sequence[Parameter],
    constraints: Sequence[LinearConstraint | AtMostConstraint],
    near: Point | None,
    lenient: bool,
    effort: Effort,
) -> Point | None:
    """Values for the constrained parameters, or None when the solver finds none within its limits."""
    program = highspy.Highs()
    for option, setting in (LENIENT if lenient else OPTIONS).items():
        program.setOptionValue(option, setting)
    names = {name for constraint in constraints for name in constraint.names}
    variables = {each.name: _add_variable(program, each) for each in parameters if each.name in names}
    switches: dict[str, int] = {}
    for constraint in constraints:
        effort.seconds_left()
        if isinstance(constraint, LinearConstraint):
            _add_constraint(program, constraint, variables)
        else:
            switches |= {name: _add_switch(program, variables[name]) for name in constraint.of if name not in switches}
            _add_row(program, {switches[name]: Fraction(1) for name in constraint.of}, "<=", exact(constraint.at_most))
    for name, wanted in (near or {}).items():
        _prefer(program, variables[name], float(wanted))
    program.setOptionValue("time_limit", min(effort.seconds_left(), MOST_SECONDS))
    program.run()
    if program.getInfo().primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return None
    columns = program.getSolution().col_value
    point = {name: variable.read(columns) for name, variable in variables.items()}
    # What is switched off is 0 only within the solver's tolerance. It becomes exactly 0, in its own type.
    return {**point, **{name: type(point[name])(0) for name, switch in switches.items() if columns[switch] < 0.5}}


def _add_variable(program: highspy.Highs, parameter: Parameter) -> _Variable:
    ends = numeric_range(parameter)
    assert ends is not None, "constraints name only numeric parameters"
    low, high = ends
    span = high - low
    if grid := grid_of(parameter):
        steps = _add_column(program, grid.count - 1, integer=True)
        return _Variable(low, span, {steps: grid.step}, lambda columns: grid.value(round(columns[steps])))
    if levels := numeric_levels(parameter):
        choices = {_add_column(program, 1, integer=True): level for level in levels}
        _add_row(program, dict.fromkeys(choices, Fraction(1)), "==", Fraction(1))
        weights = {column: exact(level) - exact(low) for column, level in choices.items()}
        return _Variable(low, span, weights, lambda columns: choices[max(choices, key=columns.__getitem__)])
    share = _add_column(program, 1, integer=False)
    return _Variable(
        low, span, {share: exact(high) - exact(low)}, lambda columns: min(max(low + span * columns[share], low), high)
    )


def _add_constraint(program: highspy.Highs, constraint: LinearConstraint, variables: dict[str, _Variable]) -> None:
    terms = [(factor, variables[name]) for name, factor in constraint.coefficients.items()]
    weights = {column: exact(factor) * weight for factor, each in terms for column, weight in each.weights.items()}
    room = exact(constraint.value) - sum(exact(factor) * exact(each.low) for factor, each in terms)
    _add_row(program, weights, constraint.op, room)


def _add_switch(program: highspy.Highs, variable: _Variable) -> int:
    """A binary column that holds the parameter at 0 while it is off."""
    switch, low = _add_column(program, 1, integer=True), exact(variable.low)
    _add_row(program, {**variable.weights, switch: -low - exact(variable.span)}, "<=", -low)
    _add_row(program, {**variable.weights, switch: -low}, ">=", -low)
    return switch


def _prefer(program: highspy.Highs, variable: _Variable, wanted: float) -> None:
    """Charge for the distance from `wanted`, as a share of the parameter's range."""
    distance = _add_column(program, math.inf, integer=False)
    program.changeColCost(distance, 1.0)
    span, offset = exact(variable.span), exact(wanted) - exact(variable.low)
    _add_row(program, {**variable.weights, distance: span}, ">=", offset)
    _add_row(program, {**variable.weights, distance: -span}, "<=", offset)


def _add_column(program: highspy.Highs, high: float, *, integer: bool) -> int:
    column = program.getNumCol()
    program.addVar(0, high)
    if integer:
        program.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    return column


def _add_row(program: highspy.Highs, weights: dict[int, Fraction], op: str, value: Fraction) -> None:
    """The solver's tolerances are absolute, so steps are scaled to whole numbers, and other rows to about 1."""
    sizes = [abs(weight) for weight in weights.values() if weight] or [Fraction(1)]
    unit = Fraction(math.gcd(*(size.numerator for size in sizes)), math.lcm(*(size.denominator for size in sizes)))
    kinds = [program.getColIntegrality(column)[1] for column in weights]  # type: ignore[attr-defined]
    stepped = all(kind == highspy.HighsVarType.kInteger for kind in kinds)
    scale = unit if stepped and max(sizes) / unit <= LARGEST_WHOLE else max(min(sizes), max(sizes) / WIDEST_ROW)
    side = float(max(min(value / scale, BEYOND_REACH), -BEYOND_REACH))
    columns, values = (
        np.array(list(weights), dtype=np.int32),
        np.array([float(each / scale) for each in weights.values()]),
    )
    program.addRow(-math.inf if op == "<=" else side, math.inf if op == ">=" else side, len(columns), columns, values)
