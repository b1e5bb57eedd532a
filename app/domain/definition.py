"""What an experiment is: its parameters, outcomes, constraints and strategy."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Value = int | float | str
Point = dict[str, Value]
Method = Literal["mlmc", "mlmc_value", "nested_mc", "myopic"]


class Strict(BaseModel):
    """An unknown field is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class FloatParameter(Strict):
    name: str
    type: Literal["float"]
    low: float
    high: float
    step: float | None = Field(None, description="Values are low + k * step, up to high.")
    log: bool = False
    unit: str | None = None


class IntParameter(Strict):
    name: str
    type: Literal["int"]
    low: int
    high: int
    step: int = 1
    log: bool = False
    unit: str | None = None


class OrdinalParameter(Strict):
    name: str
    type: Literal["ordinal"]
    values: list[int | float] | list[str] = Field(description="Numbers, or labels from lowest to highest.")
    unit: str | None = None


class CategoricalParameter(Strict):
    name: str
    type: Literal["categorical"]
    values: list[Value]
    unit: str | None = None


Parameter = Annotated[
    FloatParameter | IntParameter | OrdinalParameter | CategoricalParameter, Field(discriminator="type")
]


class Objective(Strict):
    name: str
    goal: Literal["maximize", "minimize", "target"]
    target: float | None = None
    worst_acceptable: float | None = Field(
        None, description="A result worse than this counts for nothing. For a target, it fixes the widest miss."
    )
    unit: str | None = None


class LinearConstraint(Strict):
    coefficients: dict[str, float]
    op: Literal["<=", ">=", "=="]
    value: float


class OutcomeConstraint(Strict):
    name: str
    op: Literal["<=", ">="]
    value: float


class Strategy(Strict):
    """How points are chosen. A null leaves the choice to the service."""

    method: Method = "mlmc"
    steps: Literal[2, 3] = 2
    next_batch: int | None = Field(None, ge=1, le=8, description="Points imagined at the second of two steps.")
    matching: Literal["point", "forward", "backward"] = "point"
    antithetic: bool = True
    batch: Literal["sequential", "joint"] = Field("sequential", description="How an ask for several points is met.")
    discount: float | None = Field(None, gt=0, le=1, description="The weight of each later step's gain.")
    epsilon: float | None = Field(None, ge=0.005, le=1, description="The error allowed in the point, in lengthscales.")
    time_limit_s: float | None = Field(None, gt=0, le=600)


class Definition(Strict):
    name: str
    parameters: list[Parameter]
    objectives: list[Objective]
    constraints: list[LinearConstraint] = []
    outcome_constraints: list[OutcomeConstraint] = []
    noise: Literal["infer", "none"] = "infer"
    budget: int | None = None
    initial_points: int | None = None
    seed: int | None = None
    strategy: Strategy = Strategy()

    @property
    def outcome_names(self) -> list[str]:
        """Objectives first. An outcome may be both an objective and constrained."""
        return list(dict.fromkeys(outcome.name for outcome in (*self.objectives, *self.outcome_constraints)))
