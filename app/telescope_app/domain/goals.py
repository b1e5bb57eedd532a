"""The parts of a definition that say what is measured, what is wanted of it, and what a run costs."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from telescope_app.domain import limits
from telescope_app.domain.fields import IS_NUMBER, ExpressionText, Name, Number, Setting, Strict, Unit, require_number
from telescope_app.domain.problems import shown

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Values = TypeVar("Values", float, "NDArray[np.float64]")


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

    def utility(self, values: Values) -> Values:
        """The values turned so that higher is better, in their own units. For a target it is minus the miss."""
        if self.target is not None:
            return -abs(values - self.target)
        return -values if self.goal == "minimize" else values


class OutcomeConstraint(Strict):
    """A limit on a measured outcome, which need not be an objective."""

    name: Name
    op: Literal["<=", ">="]
    value: Number


class Outcome(Strict):
    """What is known of an outcome. One that is no objective and has no limit is only recorded and predicted."""

    name: Name
    unit: Unit | None = None
    range: tuple[Number | None, Number | None] | None = Field(
        default=None, description="The lowest and highest value that is physically possible. Null leaves an end open."
    )
    formula: ExpressionText | None = Field(
        default=None, description="Computes it from parameters and other outcomes. It is then never reported."
    )
    expected: ExpressionText | None = Field(
        default=None,
        description="A rate law or a hunch: an expression of the parameters, on any scale. "
        "The model learns how far to believe it.",
    )

    @model_validator(mode="after")
    def _range_ascends(self) -> Self:
        low, high = self.range or (None, None)
        if low is not None and high is not None and low >= high:
            raise ValueError(f"`range` of {shown(self.name)} is {low} to {high}. Give the lower end first.")
        return self


def _price_or_expression(price: Any) -> Any:
    if not isinstance(price, str) and require_number(price) <= 0:
        raise ValueError(f"A run must cost more than 0, not {price}. Gains are weighed against costs.")
    return price


class Cost(Strict):
    """What runs cost, in the lab's own unit."""

    run: Annotated[float | str, BeforeValidator(_price_or_expression)] = Field(
        default=1.0, description="What one run costs: a number, or an expression of the parameters."
    )
    change: dict[str, Annotated[float, Field(ge=0), IS_NUMBER]] = Field(
        default={},
        description="What it costs to come from the run before: for each unit that a number moves, "
        "or for each switch of a label.",
    )
    budget: Annotated[float, Field(gt=0), IS_NUMBER] | None = Field(
        default=None, description="Suggestions, pending ones included, never plan past it."
    )
    unit: Unit | None = None


class Fidelity(Strict):
    """The parameter that names the assay. Only results at the target count as best."""

    parameter: Name
    target: Setting


class Across(Strict):
    """The goal is one setting of the other parameters for all cases, such as substrates or lots."""

    parameters: list[Name] = Field(
        min_length=1, max_length=limits.PARAMETERS, description="Their values are the cases."
    )
    aggregate: Literal["mean", "worst", "share"] = Field(
        default="mean",
        description="Goals are judged by their mean, by their worst case, "
        "or by the share of cases that reach `threshold` and meet every limit.",
    )
    threshold: Number | None = Field(default=None, description="What a case must reach to count in a `share`.")
