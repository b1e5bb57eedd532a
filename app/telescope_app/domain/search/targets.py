"""Each kind of rule as the search sees it: how far a row is from keeping it, and a smooth function to steer by."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from telescope_app.domain.definition import AtMostConstraint, LinearConstraint
from telescope_app.domain.expressions import Expression
from telescope_app.domain.feasibility import SUGGESTED_TOLERANCE, Demand
from telescope_app.domain.search.axes import Array

Function = Callable[[Mapping[str, Array]], Array]


@dataclass(frozen=True)
class Target:
    names: Sequence[str]
    margin: Function  # not negative where the rule holds
    guide: Function | None  # Newton's method brings it to 0 for an equality, and otherwise above 0
    is_equality: bool = False
    work: int = 4  # about how many array operations one evaluation takes


def targets_of(demand: Demand, listed: Collection[str]) -> list[Target]:
    """`listed` names the parameters that move only between listed values."""
    if isinstance(demand, LinearConstraint):
        return [_linear(demand)]
    if isinstance(demand, AtMostConstraint):
        return [Target(demand.of, lambda row: demand.at_most - np.sum([row[n] != 0 for n in demand.of], axis=0), None)]
    return [_condition(part, listed) for part in demand.parts]


def _linear(constraint: LinearConstraint) -> Target:
    sign = 1 if constraint.op == ">=" else -1

    def terms(columns: Mapping[str, Array]) -> Array:
        return np.array([factor * columns[name] for name, factor in constraint.coefficients.items()])

    def room(columns: Mapping[str, Array]) -> Array:
        return sign * (terms(columns).sum(axis=0) - constraint.value)

    def margin(columns: Mapping[str, Array]) -> Array:
        slack = SUGGESTED_TOLERANCE / 2 * np.abs(terms(columns)).sum(axis=0)
        return slack + (-np.abs(room(columns)) if constraint.op == "==" else room(columns))

    return Target(constraint.names, margin, room, constraint.op == "==", len(constraint.names))


def _condition(part: Expression, listed: Collection[str]) -> Target:
    work = sum(node.kind != "label" for node in part.tree.walk())
    if all(name in listed for name in part.names):
        return Target(part.names, part.margin, None, work=work)
    if part.residual:
        return Target(part.names, part.margin, part.residual.evaluate, True, work)
    return Target(part.names, part.margin, part.margin, work=work)
