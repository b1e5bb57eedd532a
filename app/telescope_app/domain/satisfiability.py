"""Whether any point keeps a set of rules, and if none does, which of them conflict.

Linear and `at_most` constraints are decided by a mixed-integer solver, and small grids by trying every point. Other
rules, and those on parameters that may be absent, go to a local search. That can find a point, but cannot prove that
there is none. Given an `Effort`, these functions raise `Exhausted` if it runs out before there is an answer.
"""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress

from telescope_app.domain.definition import (
    CategoricalParameter,
    FloatParameter,
    IntParameter,
    OrdinalParameter,
    Parameter,
    Point,
    Value,
    is_numeric,
)
from telescope_app.domain.effort import Effort, Exhausted
from telescope_app.domain.expressions import Expression
from telescope_app.domain.feasibility import Rule, find_point

_MOST_SIFTED = 8  # with more suspects than this, all are named, rather than each tried in turn


def pinned(parameters: Sequence[Parameter], fixed: Point) -> list[Parameter]:
    """The parameters, of which each fixed one now has its one value."""
    return [_with_one_value(each, fixed[each.name]) if each.name in fixed else each for each in parameters]


def witness(
    parameters: Sequence[Parameter], rules: Sequence[Rule], effort: Effort | None = None, *, thorough: bool = True
) -> Point | None:
    """A point that keeps every rule, or None if none is found. Absent parameters have a value in it too."""
    point: Point = {
        each.name: each.low if isinstance(each, FloatParameter | IntParameter) else each.values[0]
        for each in parameters
    }
    for group in _independent_groups(rules):
        if (found := _solve(parameters, group, effort, thorough)) is None:
            return None
        point |= found
    return point


def conflict(parameters: Sequence[Parameter], rules: Sequence[Rule], effort: Effort | None = None) -> list[Rule]:
    """The first rule that leaves no point, after those that it conflicts with. It is empty if all can be kept."""

    def impossible(some: Sequence[Rule]) -> bool:
        return witness(parameters, some, effort) is None

    if (group := next((each for each in _independent_groups(rules) if impossible(each)), None)) is None:
        return []
    *others, culprit = group
    with suppress(Exhausted):  # more rules are then named than need be
        last = bisect_left(range(len(others)), True, key=lambda index: impossible(group[: index + 1]))
        culprit, others = group[last], group[:last]
        if others and impossible([culprit]):
            return [culprit]
        for rule in list(others) if 1 < len(others) <= _MOST_SIFTED else []:
            if impossible([*(fewer := [each for each in others if each is not rule]), culprit]):
                others = fewer
    return [*others, culprit]


def _with_one_value(parameter: Parameter, value: Value) -> Parameter:
    if is_numeric(parameter):
        return OrdinalParameter(name=parameter.name, type="ordinal", values=[value])
    return CategoricalParameter(name=parameter.name, type="categorical", values=[value])


def _independent_groups(rules: Sequence[Rule]) -> list[list[Rule]]:
    """Rules that share no parameter, even through others, are solved apart. Each group keeps their order."""
    groups: list[tuple[set[str], list[int]]] = []
    for index, rule in enumerate(rules):
        names, members = rule.names, [index]
        for group in [each for each in groups if each[0] & names]:
            groups.remove(group)
            names, members = names | group[0], members + group[1]
        groups.append((names, members))
    return [[rules[index] for index in members] for members in sorted(sorted(members) for _, members in groups)]


def _solve(
    parameters: Sequence[Parameter], rules: Sequence[Rule], effort: Effort | None, thorough: bool
) -> Point | None:
    exact = [rule.demand for rule in rules if not isinstance(rule.demand, Expression) and not rule.whens]
    start = find_point(parameters, exact, effort=effort) if exact else {}
    if start is None or len(exact) == len(rules):
        return start
    from telescope_app.domain.search import Search  # NumPy is loaded only for experiments that need it

    names = {name for rule in rules for name in rule.names}
    search = Search([each for each in parameters if each.name in names], rules, effort=effort)
    return next(iter(search.points(1, [start], thorough=thorough)), None)
