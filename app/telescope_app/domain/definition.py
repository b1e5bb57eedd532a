"""What an experiment is: its parameters, outcomes, constraints and strategy.

Stored definitions are read through these models, so a rule here may be loosened but never tightened. The checks that
need a parser, a solver or RDKit run once, when a definition is created or changed: see `admission.py`.
"""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from telescope_app.domain import limits
from telescope_app.domain.constraints import (
    AtMostConstraint,
    Constraint,
    ExpressionConstraint,
    InterchangeableConstraint,
    LinearConstraint,
)
from telescope_app.domain.fields import IS_NUMBER, Slug, Strict, require_distinct
from telescope_app.domain.goals import Across, Cost, Fidelity, Objective, Outcome, OutcomeConstraint
from telescope_app.domain.links import Link, SourceEntry
from telescope_app.domain.parameters import (
    CategoricalParameter,
    FloatParameter,
    IntParameter,
    Levels,
    OrdinalParameter,
    Parameter,
    Point,
    Value,
    is_numeric,
)
from telescope_app.domain.problems import FaultAt, listed, shown
from telescope_app.domain.strategy import Method, Strategy

__all__ = [  # the parts of a definition are imported from here, wherever they are written
    "Across",
    "AtMostConstraint",
    "Budget",
    "CategoricalParameter",
    "Constraint",
    "Cost",
    "Definition",
    "ExpressionConstraint",
    "Fidelity",
    "FloatParameter",
    "IntParameter",
    "InterchangeableConstraint",
    "Levels",
    "LinearConstraint",
    "Link",
    "Method",
    "Objective",
    "OrdinalParameter",
    "Outcome",
    "OutcomeConstraint",
    "Parameter",
    "Point",
    "SourceEntry",
    "Strategy",
    "Value",
    "is_numeric",
]

Budget = Annotated[int, Field(ge=1, le=10**9), IS_NUMBER]


EXAMPLE: dict[str, Any] = {
    "name": "coupling",
    "parameters": [
        {"name": "temperature", "type": "float", "low": 30, "high": 110, "step": 0.5, "unit": "°C"},
        {"name": "catalyst", "type": "categorical", "values": ["P1-L1", "P1-L2"]},
    ],
    "objectives": [{"name": "yield", "goal": "maximize"}],
    "budget": 40,
}


class Definition(Strict):
    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: Slug = Field(description="Letters, digits, dots, dashes and underscores. It is part of every URL.")
    parameters: list[Parameter] = Field(min_length=1, max_length=limits.PARAMETERS)
    objectives: list[Objective] = Field(min_length=1, max_length=limits.OBJECTIVES)
    constraints: list[Constraint] = Field(default=[], max_length=limits.CONSTRAINTS)
    outcome_constraints: list[OutcomeConstraint] = Field(default=[], max_length=limits.OUTCOME_CONSTRAINTS)
    noise: Literal["infer", "none"] = Field(default="infer", description="`none`: a repeat gives the same outcome.")
    budget: Budget | None = Field(default=None, description="Observations in all, earlier data included.")
    initial_points: Annotated[int, Field(ge=0, le=10_000), IS_NUMBER] | None = Field(
        default=None, description="Space-filling points before the model takes over."
    )
    seed: Annotated[int, Field(ge=0, le=2**53), IS_NUMBER] | None = Field(
        default=None, description="Drawn at random when left out."
    )
    strategy: Strategy = Strategy()
    outcomes: list[Outcome] = Field(default=[], max_length=limits.OUTCOMES)
    cost: Cost | None = None
    fidelity: Fidelity | None = None
    learn_from: list[Link] = Field(
        default=[], max_length=limits.SOURCES, description="Experiments on this server whose results inform the model."
    )
    across: Across | None = None

    @property
    def source_entries(self) -> list[SourceEntry]:
        """`learn_from`, with each plain name as an entry."""
        return [SourceEntry(name=each) if isinstance(each, str) else each for each in self.learn_from]

    @property
    def deciding_names(self) -> list[str]:
        """The outcomes that decide which result is best: the objectives first, and then those with a limit."""
        names = [objective.name for objective in self.objectives] + [limit.name for limit in self.outcome_constraints]
        return list(dict.fromkeys(names))

    @property
    def outcome_names(self) -> list[str]:
        """Every outcome, objectives first."""
        return list(dict.fromkeys(self.deciding_names + [outcome.name for outcome in self.outcomes]))

    @property
    def reported_names(self) -> list[str]:
        """The outcomes that are measured, not computed."""
        formulas = self.formulas
        return [name for name in self.outcome_names if name not in formulas]

    @property
    def formulas(self) -> dict[str, str]:
        """The text of each computed outcome's formula."""
        return {outcome.name: outcome.formula for outcome in self.outcomes if outcome.formula is not None}

    def tightest_limits(self, outcome: str) -> dict[str, float]:
        """The value of the strictest limit on an outcome in each direction that has one, by its `op`."""
        limits = [limit for limit in self.outcome_constraints if limit.name == outcome]
        limits.sort(key=lambda limit: limit.value if limit.op == ">=" else -limit.value)
        return {limit.op: limit.value for limit in limits}

    @property
    def context_names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters if parameter.context]

    @property
    def linear_constraints(self) -> list[LinearConstraint]:
        return [each for each in self.constraints if isinstance(each, LinearConstraint)]

    @property
    def expression_constraints(self) -> list[ExpressionConstraint]:
        return [each for each in self.constraints if isinstance(each, ExpressionConstraint)]

    @property
    def at_most_constraints(self) -> list[AtMostConstraint]:
        return [each for each in self.constraints if isinstance(each, AtMostConstraint)]

    @property
    def interchangeable_constraints(self) -> list[InterchangeableConstraint]:
        return [each for each in self.constraints if isinstance(each, InterchangeableConstraint)]

    def range_of(self, outcome: str) -> tuple[float, float]:
        """The values that the outcome can take. An open end is infinite."""
        low, high = next((each.range for each in self.outcomes if each.name == outcome), None) or (None, None)
        return -math.inf if low is None else low, math.inf if high is None else high

    def unit_of(self, name: str) -> str | None:
        """The unit of a parameter or an outcome."""
        named: list[Parameter | Outcome | Objective] = [*self.parameters, *self.outcomes, *self.objectives]
        return next((each.unit for each in named if each.name == name and each.unit), None)

    def is_at_target(self, point: Point) -> bool:
        """Whether a run at this point uses the real assay. Without `fidelity`, every run does."""
        return self.fidelity is None or point[self.fidelity.parameter] == self.fidelity.target

    @field_validator("noise", mode="before")
    @classmethod
    def _a_size_belongs_to_a_result(cls, noise: Any) -> Any:
        if type(noise) in (int, float):
            raise ValueError("It is 'infer' or 'none'. A known standard error goes with each result, in `errors`.")
        return noise

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        for field in ("parameters", "objectives", "outcomes"):
            names = [each.name for each in getattr(self, field)]
            require_distinct(f"In `{field}`, the name", names, f"{field}[{{}}].name")
        require_distinct("In `learn_from`, the name", [each.name for each in self.source_entries], "learn_from[{}]")
        names = [parameter.name for parameter in self.parameters] + self.outcome_names
        require_distinct("Among parameters and outcomes, the name", names, "parameters[{}].name", first=True)
        return self

    @model_validator(mode="after")
    def _constraints_name_numeric_parameters(self) -> Self:
        numeric = [parameter.name for parameter in self.parameters if is_numeric(parameter)]
        for index, constraint in enumerate(self.constraints):
            if not isinstance(constraint, LinearConstraint):
                continue
            field = f"constraints[{index}].coefficients"
            if unknown := [name for name in constraint.coefficients if name not in numeric]:
                raise FaultAt(
                    field, f"`{field}` names {listed(unknown)}. The numeric parameters are: {listed(numeric)}."
                )
            if not any(constraint.coefficients.values()):
                raise FaultAt(field, f"`{field}` are all zero, so the constraint says nothing.")
        return self

    @model_validator(mode="after")
    def _outcome_limits_can_be_met(self) -> Self:
        floors = [limit for limit in self.outcome_constraints if limit.op == ">="]
        for index, ceiling in enumerate(self.outcome_constraints):
            for floor in floors:
                if ceiling.op == "<=" and floor.name == ceiling.name and floor.value > ceiling.value:
                    raise FaultAt(
                        f"outcome_constraints[{index}].value",
                        f"`outcome_constraints` want {shown(floor.name)} >= {floor.value} and <= {ceiling.value}.",
                    )
        return self
