"""From the measured outcomes at a setting to its utilities, and to its margins from the limits."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from telescope_app.domain.definition import Definition, Objective, OutcomeConstraint
from telescope_app.domain.expressions import Columns, Expression
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.outcomes import computed_columns, inputs_of
from telescope_app.domain.vocabulary import formulas_in_order
from telescope_worker.space.axes import Array

Values = Mapping[str, Array]  # outcomes in the user's units, which broadcast together; NaN where one is undefined


@dataclass(frozen=True)
class Goal:
    definition: Definition
    objectives: list[Objective]
    limits: list[OutcomeConstraint]  # one on a formula of the parameters alone is a rule of the domain instead
    inputs: list[str]  # O

    @classmethod
    def of(cls, definition: Definition, known: Container[str]) -> Self:
        """Leave out the objectives and limits that rest on a measured outcome which is not `known`."""
        needs = {name: inputs_of(definition, name) for name in definition.deciding_names}
        needs = {name: inputs for name, inputs in needs.items() if all(each in known for each in inputs)}
        objectives = [each for each in definition.objectives if each.name in needs]
        limits = [each for each in definition.outcome_constraints if needs.get(each.name)]
        inputs = list(dict.fromkeys(each for names in needs.values() for each in names))
        return cls(definition, objectives, limits, inputs)

    @property
    def is_computed(self) -> bool:
        """Whether a formula stands between the measured outcomes and an objective or a limit."""
        names = [each.name for each in self.objectives] + [each.name for each in self.limits]
        return any(name in self.definition.formulas for name in names)

    @property
    def is_monotone(self) -> bool:
        """Whether every objective is direct, and no limit is computed."""
        return not self.is_computed and all(map(self.is_direct, self.objectives))

    def is_direct(self, objective: Objective) -> bool:
        """Whether an objective is a measured outcome, of which more is always better, or always worse."""
        return objective.name not in self.definition.formulas and objective.target is None

    @property
    def worst_acceptable(self) -> Array:
        """The J utilities below which a result counts for nothing; NaN where none is set."""
        return np.array([each.utility(np.array(each.worst_acceptable, float)) for each in self.objectives])

    @property
    def ceilings(self) -> Array:
        """The J highest utilities that the outcomes' ranges allow."""
        highest = [each.utility(np.array(self.definition.range_of(each.name))).max() for each in self.objectives]
        return np.where([each.target is None for each in self.objectives], highest, 0.0)

    def values(self, parameters: Columns, measured: Values) -> dict[str, Array]:
        """Return the measured outcomes together with all that formulas compute from them."""
        computed = computed_columns(self.definition, {**parameters, **measured}) if parameters else {}
        return {**measured, **{name: each.clip(*self.definition.range_of(name)) for name, each in computed.items()}}

    def utilities(self, values: Values) -> Array:
        """Return the J x ... utilities."""
        return _stacked([each.utility(values[each.name]) for each in self.objectives], values)

    def margins(self, values: Values, limits: Sequence[OutcomeConstraint] | None = None) -> Array:
        """Return how far inside its limits, or these others, the values lie, as L x .... At zero a limit is met."""
        limits = self.limits if limits is None else limits
        return _stacked([(values[each.name] - each.value) * (1 if each.op == ">=" else -1) for each in limits], values)

    def reported(self, measurements: Sequence[Measurement]) -> Array:
        """Return the n x J utilities of results as reported; NaN where one is unfinished or breaks a limit."""
        names, limits = self.definition.deciding_names, self.definition.outcome_constraints
        rows = [each.values if each.status == "ok" else {} for each in measurements]
        values = {name: np.array([row.get(name, np.nan) for row in rows], dtype=float) for name in names}
        return np.where((self.margins(values, limits) >= 0).all(axis=0), self.utilities(values), np.nan).T


def divisors_of(definition: Definition, runs: Sequence[Measurement]) -> list[tuple[Expression, float]]:
    """Return each measured divisor in a deciding formula whose sign no result has changed, and that sign.

    No run is judged across such a pole. A yield extrapolated below zero would make a cost per gram better than free.
    """
    needed, found, outcomes = set(definition.deciding_names), [], set(definition.outcome_names)
    rows = [run.parameters | run.values for run in runs] if definition.formulas else []
    for name, formula in reversed(formulas_in_order(definition).items()):
        needed.update(formula.names if name in needed else ())
        for node in (node for node in formula.tree.walk() if name in needed and "/" in node.operators):
            operands = zip(node.operators, node.children[1:], strict=True)
            divisors = [Expression(formula.text, child) for symbol, child in operands if symbol == "/"]
            for divisor in (each for each in divisors if outcomes.intersection(each.names)):
                columns = {each: [row.get(each, np.nan) for row in rows] for each in divisor.names}
                signs = np.sign(divisor.evaluate(columns))
                found += [(divisor, float(sign)) for sign in (-1, 1) if sign in signs and -sign not in signs]
    return found


def _stacked(parts: list[Array], values: Values) -> Array:
    stacked = np.empty((len(parts), *np.broadcast_shapes(*(np.shape(each) for each in values.values()))))
    for row, part in enumerate(parts):
        stacked[row] = part
    return stacked
