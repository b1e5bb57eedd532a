"""What an experiment is: its parameters, outcomes, constraints and strategy.

Stored definitions are read through these models, so a rule here may be loosened but never tightened.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, StrictBool, field_validator, model_validator

from app.domain import limits
from app.domain.fields import IS_NUMBER, Name, Number, Setting, Slug, Strict, Unit, Whole, require_distinct
from app.domain.problems import listed, shown

Value = int | float | str
Point = dict[str, Value]
Method = Literal["mlmc", "mlmc_value", "nested_mc", "myopic"]
Levels = Annotated[list[Setting], Field(min_length=1, max_length=limits.LEVELS)]
Budget = Annotated[int, Field(ge=1, le=10**9), IS_NUMBER]


def _check_range(name: str, low: float, high: float, step: float | None, log: bool) -> None:
    if low >= high:
        raise ValueError(f"`low` ({low}) of {shown(name)} must be below its `high` ({high}).")
    if log and low <= 0:
        raise ValueError(f"`log` needs a positive `low`, and {shown(name)} has {low}.")
    if step is None:
        return
    if step > (high - low) * (1 + 1e-9):
        raise ValueError(f"`step` ({step}) of {shown(name)} is wider than its range, {low} to {high}.")
    if isinstance(step, float) and step < max(abs(low), abs(high)) * 1e-14:
        raise ValueError(f"`step` ({step}) of {shown(name)} is too fine for numbers of this size. Leave it out.")


class FloatParameter(Strict):
    """A real number between two bounds."""

    name: Name
    type: Literal["float"]
    low: Number
    high: Number
    step: Annotated[float, Field(gt=0), IS_NUMBER] | None = Field(
        default=None, description="Values are low + k * step, up to high."
    )
    log: StrictBool = Field(default=False, description="Search on a logarithmic scale.")
    unit: Unit | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        _check_range(self.name, self.low, self.high, self.step, self.log)
        return self


class IntParameter(Strict):
    """A whole number between two bounds."""

    name: Name
    type: Literal["int"]
    low: Whole
    high: Whole
    step: Annotated[int, Field(ge=1), IS_NUMBER] = 1
    log: StrictBool = False
    unit: Unit | None = None

    @model_validator(mode="after")
    def _holds_two_values(self) -> Self:
        _check_range(self.name, self.low, self.high, self.step, self.log)
        return self


class OrdinalParameter(Strict):
    """One of a few values that have an order."""

    name: Name
    type: Literal["ordinal"]
    values: Levels = Field(description="Numbers, or labels from lowest to highest.")
    unit: Unit | None = None

    @model_validator(mode="after")
    def _has_an_order(self) -> Self:
        require_distinct(f"In `values` of {shown(self.name)},", self.values)
        if len({isinstance(value, str) for value in self.values}) > 1:
            raise ValueError(f"`values` of {shown(self.name)} mixes numbers and labels. Use one kind.")
        return self


class CategoricalParameter(Strict):
    """One of a few values that have no order."""

    name: Name
    type: Literal["categorical"]
    values: Levels
    unit: Unit | None = None

    @model_validator(mode="after")
    def _has_distinct_values(self) -> Self:
        require_distinct(f"In `values` of {shown(self.name)},", self.values)
        return self


Parameter = Annotated[
    FloatParameter | IntParameter | OrdinalParameter | CategoricalParameter, Field(discriminator="type")
]


def is_numeric(parameter: Parameter) -> bool:
    """Whether any number is a meaningful setting of it, listed or not."""
    if isinstance(parameter, OrdinalParameter):
        return not isinstance(parameter.values[0], str)
    return not isinstance(parameter, CategoricalParameter)


class Objective(Strict):
    name: Name
    goal: Literal["maximize", "minimize", "target"]
    target: Number | None = Field(default=None, description="The value to hit, when the goal is `target`.")
    worst_acceptable: Number | None = Field(
        default=None,
        description="A result worse than this counts for nothing. For a target: a result that misses by more.",
    )
    unit: Unit | None = None

    @model_validator(mode="after")
    def _target_goes_with_its_goal(self) -> Self:
        if self.goal == "target" and self.target is None:
            raise ValueError(f"The goal of {shown(self.name)} is 'target', so give the value to hit in `target`.")
        if self.goal != "target" and self.target is not None:
            raise ValueError(f"`target` of {shown(self.name)} needs the goal 'target', not {self.goal!r}.")
        if self.target is not None and self.target == self.worst_acceptable:
            raise ValueError(f"`worst_acceptable` of {shown(self.name)} equals its target, so nothing would count.")
        return self


class LinearConstraint(Strict):
    """A limit on a weighted sum of numeric parameters."""

    coefficients: dict[str, Number] = Field(min_length=1)
    op: Literal["<=", ">=", "=="]
    value: Number


class OutcomeConstraint(Strict):
    """A limit on a measured outcome, which need not be an objective."""

    name: Name
    op: Literal["<=", ">="]
    value: Number


class Strategy(Strict):
    """How points are chosen. A null leaves the choice to the service."""

    method: Method = "mlmc"
    steps: Literal[2, 3] = Field(default=2, description="How many experiments ahead to look, this one included.")
    next_batch: Annotated[int, Field(ge=1, le=8), IS_NUMBER] | None = Field(
        default=None, description="Points imagined at the second of two steps."
    )
    matching: Literal["point", "forward", "backward"] = "point"
    antithetic: StrictBool = True
    batch: Literal["sequential", "joint"] = Field(
        default="sequential", description="How an ask for several points is met."
    )
    discount: Annotated[float, Field(gt=0, le=1), IS_NUMBER] | None = Field(
        default=None, description="The weight of each later step's gain."
    )
    epsilon: Annotated[float, Field(ge=0.005, le=1), IS_NUMBER] | None = Field(
        default=None, description="The error allowed in the point, in lengthscales."
    )
    time_limit_s: Annotated[float, Field(gt=0, le=600), IS_NUMBER] | None = Field(
        default=None, description="Past it, the search returns its best point so far."
    )

    @field_validator("steps", mode="before")
    @classmethod
    def _one_step_is_a_method(cls, steps: Any) -> Any:
        if steps == 1:
            raise ValueError("It is 2 or 3. To look no further than one experiment, set `method` to 'myopic'.")
        return steps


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
    constraints: list[LinearConstraint] = Field(default=[], max_length=limits.CONSTRAINTS)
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

    @property
    def outcome_names(self) -> list[str]:
        """Objectives first. An outcome may be both an objective and constrained."""
        names = [objective.name for objective in self.objectives] + [limit.name for limit in self.outcome_constraints]
        return list(dict.fromkeys(names))

    @field_validator("noise", mode="before")
    @classmethod
    def _a_size_belongs_to_a_result(cls, noise: Any) -> Any:
        if type(noise) in (int, float):
            raise ValueError("It is 'infer' or 'none'. A known standard error goes with each result, in `errors`.")
        return noise

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        names = [parameter.name for parameter in self.parameters]
        require_distinct("In `parameters`, the name", names)
        require_distinct("In `objectives`, the name", (objective.name for objective in self.objectives))
        require_distinct("Among parameters and outcomes, the name", names + self.outcome_names)
        return self

    @model_validator(mode="after")
    def _constraints_name_numeric_parameters(self) -> Self:
        numeric = [parameter.name for parameter in self.parameters if is_numeric(parameter)]
        for index, constraint in enumerate(self.constraints):
            field = f"`constraints[{index}].coefficients`"
            if unknown := [name for name in constraint.coefficients if name not in numeric]:
                raise ValueError(f"{field} names {listed(unknown)}. The numeric parameters are: {listed(numeric)}.")
            if not any(constraint.coefficients.values()):
                raise ValueError(f"{field} are all zero, so the constraint says nothing.")
        return self

    @model_validator(mode="after")
    def _outcome_limits_can_be_met(self) -> Self:
        floors = [limit for limit in self.outcome_constraints if limit.op == ">="]
        for ceiling in (limit for limit in self.outcome_constraints if limit.op == "<="):
            for floor in floors:
                if floor.name == ceiling.name and floor.value > ceiling.value:
                    raise ValueError(
                        f"`outcome_constraints` want {shown(floor.name)} >= {floor.value} and <= {ceiling.value}."
                    )
        return self
