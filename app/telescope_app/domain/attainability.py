"""Refusing a definition that asks for the impossible: no valid point, no acceptable result, or a run that is free."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from telescope_app.domain import limits, presence, vocabulary
from telescope_app.domain.definition import Definition, LinearConstraint
from telescope_app.domain.effort import Effort, Exhausted
from telescope_app.domain.expressions import Columns, Expression
from telescope_app.domain.feasibility import Rule, rules_of, shortened, title
from telescope_app.domain.grid import exact, numeric_range
from telescope_app.domain.problems import invalid, shown
from telescope_app.domain.satisfiability import conflict, pinned, witness

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

LARGEST_SUM = 1e150  # its square is still finite


def require_attainable(definition: Definition) -> None:
    _require_goals_in_range(definition)
    for index, constraint in enumerate(definition.constraints):
        if isinstance(constraint, LinearConstraint) and max(map(abs, _extent(definition, constraint))) > LARGEST_SUM:
            message = f"{title(index, constraint)} is too large to compute with. Scale its coefficients down."
            raise invalid(f"constraints[{index}]", message)
    effort = Effort(limits.SEARCH_SECONDS)
    try:
        _require_a_point(definition, effort)
    except Exhausted:
        raise invalid(
            "constraints",
            f"No point that keeps them all was found in {limits.SEARCH_SECONDS} s of searching. "
            "Loosen or shorten them, and write sums as linear constraints.",
        ) from None
    with suppress(Exhausted):  # these look for faults, and have then found none
        _require_positive_price(definition, effort)
        _require_each_to_exist(definition, effort)


def _require_a_point(definition: Definition, effort: Effort) -> None:
    rules = rules_of(definition)
    if culprits := conflict(definition.parameters, rules, effort):
        raise invalid(culprits[-1].field, f"{culprits[-1].title} cannot be met {_obstacle(definition, culprits)}.")
    if fidelity := definition.fidelity:
        at_target = pinned(definition.parameters, {fidelity.parameter: fidelity.target})
        if culprits := conflict(at_target, rules, effort):
            raise invalid("fidelity.target", f"No run at {shown(fidelity.target)} can meet {_titles(culprits)}.")


def _require_each_to_exist(definition: Definition, effort: Effort) -> None:
    for index, each in enumerate(definition.parameters):
        if when := vocabulary.whens(definition).get(each.name):
            rule = Rule.of(definition, f"parameters[{index}].when", "", when)
            if witness(definition.parameters, [rule], effort) is None:
                raise invalid(
                    rule.field, f"{shortened(when.text)} is true nowhere, so {shown(each.name)} never exists."
                )


def lost_branches(definition: Definition) -> list[str]:
    """One sentence for each rule that leaves no run without some parameter, as being undefined there does."""
    found, effort = [], Effort(limits.SEARCH_SECONDS / 10)
    conditions = [rule for rule in rules_of(definition) if isinstance(rule.demand, Expression)]

    def is_met(*rules: Rule) -> bool:
        return witness(definition.parameters, rules, effort, thorough=False) is not None

    with suppress(Exhausted):
        for name, when in vocabulary.whens(definition).items():
            absence = Rule.of(definition, "", "", _Untrue(when.text, when.tree))
            for rule in (each for each in conditions if name in each.demand.names):
                if not is_met(absence, rule) and is_met(absence):
                    found.append(
                        f"{rule.title} is not met where {shown(name)} is absent, so no such run will be suggested. "
                        f"To allow them, begin it with: not ({shortened(when.text)}) or"
                    )
    return found


def _require_goals_in_range(definition: Definition) -> None:
    wanted: list[tuple[str, str, str, float]] = [
        (f"outcome_constraints[{index}].value", limit.name, limit.op, limit.value)
        for index, limit in enumerate(definition.outcome_constraints)
    ]
    for index, each in enumerate(definition.objectives):
        if each.target is not None:
            wanted.append((f"objectives[{index}].target", each.name, "==", each.target))
        elif each.worst_acceptable is not None:
            op: str = ">=" if each.goal == "maximize" else "<="
            wanted.append((f"objectives[{index}].worst_acceptable", each.name, op, each.worst_acceptable))
    if definition.across and (threshold := definition.across.threshold) is not None:
        objective = definition.objectives[0]
        op = {"maximize": ">=", "minimize": "<=", "target": "=="}[objective.goal]
        wanted.append(("across.threshold", objective.name, op, threshold))
    for field, name, op, value in wanted:
        low, high = definition.range_of(name)
        if (value > high and op != "<=") or (value < low and op != ">="):
            raise invalid(field, f"{name} {op} {value:.12g} cannot be met within its `range`, {low:g} to {high:g}.")


def _extent(definition: Definition, constraint: LinearConstraint) -> tuple[float, float]:
    """The lowest and highest left side within the bounds."""
    ranges = {parameter.name: numeric_range(parameter) or () for parameter in definition.parameters}
    ends = [[exact(factor) * exact(end) for end in ranges[name]] for name, factor in constraint.coefficients.items()]
    return float(sum(map(min, ends))), float(sum(map(max, ends)))


def _titles(rules: Sequence[Rule]) -> str:
    return ", ".join(rule.title for rule in rules)


def _obstacle(definition: Definition, culprits: Sequence[Rule]) -> str:
    """Why the last rule fails: the earlier ones, the bounds, or the steps."""
    *earlier, last = culprits
    if earlier:
        return f"together with {_titles(earlier)}. Loosen or remove one of them"
    if not isinstance(last.demand, LinearConstraint) or last.whens:
        return "by any point that a search of the bounds, steps and labels could find. Change it or the parameters"
    lowest, highest = _extent(definition, last.demand)
    if lowest <= last.demand.value <= highest:
        return "with the parameters' steps and listed values. Change its value, or use finer steps"
    return f"within the bounds, where its left side runs from {lowest:.12g} to {highest:.12g}. Change it or the bounds"


class _Sought(Expression):
    """An expression, read as a condition on its value that a search is to meet. It is never taken apart."""

    @cached_property
    def parts(self) -> tuple[Expression, ...]:
        return (self,)

    @cached_property
    def branches(self) -> tuple[Expression, ...]:
        return ()

    @cached_property
    def residual(self) -> None:
        return None


class _Unpriced(_Sought):
    """A price is not positive, or is undefined."""

    def margin(self, columns: Columns, tolerance: float = 0.0) -> "NDArray[np.float64]":
        import numpy as np

        price = self.evaluate(columns)
        return np.where(np.isnan(price), 1.0, -price)


class _Untrue(_Sought):
    """A condition is false, or is undefined."""

    def margin(self, columns: Columns, tolerance: float = 0.0) -> "NDArray[np.float64]":
        return -super().margin(columns, tolerance)


def _require_positive_price(definition: Definition, effort: Effort) -> None:
    if definition.cost is None or not isinstance(definition.cost.run, str):
        return
    price = vocabulary.quantity(definition, definition.cost.run)
    unpriced = Rule.of(definition, "cost.run", "", _Unpriced(price.text, price.tree))
    if (point := witness(definition.parameters, [unpriced, *rules_of(definition)], effort, thorough=False)) is not None:
        point = presence.existing(definition, point)
        value = price.at(point)
        settings = ", ".join(f"{name} = {shown(point[name]) if name in point else 'absent'}" for name in price.names)
        hint = "" if all(name in point for name in price.names) else " Use `if` for a parameter that may be absent."
        raise invalid(
            "cost.run",
            f"A run must cost more than 0, but {shortened(price.text)} is "
            f"{'undefined' if value != value else f'{value:.6g}'}{f' at {settings}' if settings else ''}. "
            f"Add what every run costs, or narrow the space.{hint}",
        )
