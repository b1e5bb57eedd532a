"""Each kind of rule as a search sees it: how far a row is from keeping it, and a smooth function to steer by.

A search gives every parameter a value. A target itself disregards those that are absent.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from telescope_app.domain.definition import AtMostConstraint, LinearConstraint
from telescope_app.domain.expressions import Expression
from telescope_app.domain.feasibility import SUGGESTED_TOLERANCE, Rule
from telescope_app.domain.presence import blanked, whens_behind
from telescope_app.domain.search.axes import Array

Function = Callable[[Mapping[str, Array]], Array]


@dataclass(frozen=True, eq=False)
class Target:
    names: Sequence[str]
    margin: Function  # not negative where the rule holds
    guide: Function | None  # Newton's method brings it to 0 for an equality, and otherwise above 0
    is_equality: bool = False
    work: int = 4  # about how many array operations one evaluation takes
    branches: Sequence[Sequence["Target"]] = ()  # of an `or`: it holds where all the targets of one branch do
    at_most: AtMostConstraint | None = None

    def nearest_branch(self, columns: Mapping[str, Array]) -> Array:
        """For each row, the index of the branch that it keeps best, or misses least."""
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        margins = [[np.broadcast_to(each.margin(columns), shape) for each in branch] for branch in self.branches]
        return np.argmax([np.min(each, axis=0) for each in margins], axis=0)

    def steering(self, columns: Mapping[str, Array], rows: Array) -> Iterator[tuple["Target", Array]]:
        """The guided targets by which to meet this one, each with the mask of those `rows` that follow it."""
        if self.guide is None or not rows.any():
            return
        if not self.branches:
            yield self, rows
            return
        nearest = self.nearest_branch(columns)
        for index, branch in enumerate(self.branches):
            for target in branch:
                yield from target.steering(columns, rows & (nearest == index))


def targets_of(rule: Rule, labels: Collection[str]) -> list[Target]:
    """`labels` names the parameters that no slope can move."""
    if isinstance(rule.demand, LinearConstraint):
        targets = [_linear(rule.demand)]
    elif isinstance(rule.demand, AtMostConstraint):
        targets = [_at_most(rule.demand)]
    else:
        targets = [_condition(part, labels) for part in rule.demand.parts]
    return [_conditional(each, rule) for each in targets] if rule.whens else targets


def _linear(constraint: LinearConstraint) -> Target:
    sign = 1 if constraint.op == ">=" else -1

    def terms(columns: Mapping[str, Array]) -> Array:
        found = np.array([factor * columns[name] for name, factor in constraint.coefficients.items()])
        return np.where(np.isnan(found), 0, found)

    def room(columns: Mapping[str, Array]) -> Array:
        return sign * (terms(columns).sum(axis=0) - constraint.value)

    def margin(columns: Mapping[str, Array]) -> Array:
        slack = SUGGESTED_TOLERANCE / 2 * np.abs(terms(columns)).sum(axis=0)
        return slack + (-np.abs(room(columns)) if constraint.op == "==" else room(columns))

    return Target(constraint.names, margin, room, constraint.op == "==", len(constraint.names))


def _at_most(constraint: AtMostConstraint) -> Target:
    def margin(columns: Mapping[str, Array]) -> Array:
        return constraint.at_most - np.sum([np.abs(columns[name]) > 0 for name in constraint.of], axis=0)

    return Target(constraint.of, margin, None, at_most=constraint)


def _condition(part: Expression, labels: Collection[str]) -> Target:
    work = sum(node.kind != "label" for node in part.tree.walk())
    if all(name in labels for name in part.names):
        return Target(part.names, part.margin, None, work=work)
    if part.residual:
        return Target(part.names, part.margin, part.residual.evaluate, True, work)
    branches = [[_condition(each, labels) for each in branch.parts] for branch in part.branches]
    return Target(part.names, part.margin, part.margin, work=work, branches=branches)


def _conditional(target: Target, rule: Rule) -> Target:
    """The target, reading too the parameters that decide which of its own exist."""
    whens = whens_behind(rule.whens, target.names)

    def blanking(function: Function) -> Function:
        return lambda columns: function(blanked(whens, columns))

    return replace(
        target,
        names=list(dict.fromkeys([*target.names, *(name for when in whens.values() for name in when.names)])),
        margin=blanking(target.margin),
        guide=target.guide and blanking(target.guide),
        work=target.work + sum(1 for when in whens.values() for _ in when.tree.walk()),
        branches=[[_conditional(each, rule) for each in branch] for branch in target.branches],
    )
