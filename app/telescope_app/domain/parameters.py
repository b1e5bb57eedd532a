"""The four types of parameter."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from telescope_app.domain import limits
from telescope_app.domain.fields import (
    IS_NUMBER,
    ExpressionText,
    Name,
    Number,
    Setting,
    Strict,
    Unit,
    Whole,
    require_distinct,
)
from telescope_app.domain.problems import shown


def _without_blanks(numbers: Any) -> Any:
    return {name: each for name, each in numbers.items() if each is not None} if isinstance(numbers, dict) else numbers


Value = int | float | str
Point = dict[str, Value]
Levels = Annotated[list[Setting], Field(min_length=1, max_length=limits.LEVELS)]
Smiles = dict[str, Annotated[str, Field(min_length=1, max_length=limits.LABEL_LENGTH)]]
Descriptors = dict[
    str,
    Annotated[dict[Name, Number], Field(min_length=1, max_length=limits.DESCRIPTORS), BeforeValidator(_without_blanks)],
]
Tolerance = Annotated[float, Field(gt=0), IS_NUMBER]

_CONTEXT = "It is measured, not set. An ask gives its value in `fixed`."
_WHEN = "A condition on other parameters. It exists only where that is true."
_TOLERANCE = "How far a number may stray either way in use. Goals are judged at their worst within it."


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
    context: StrictBool = Field(default=False, description=_CONTEXT)
    when: ExpressionText | None = Field(default=None, description=_WHEN)
    tolerance: Tolerance | None = Field(default=None, description=_TOLERANCE)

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
    context: StrictBool = Field(default=False, description=_CONTEXT)
    when: ExpressionText | None = Field(default=None, description=_WHEN)
    tolerance: Tolerance | None = Field(default=None, description=_TOLERANCE)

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
    context: StrictBool = Field(default=False, description=_CONTEXT)
    when: ExpressionText | None = Field(default=None, description=_WHEN)
    tolerance: Tolerance | None = Field(default=None, description=_TOLERANCE)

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
    context: StrictBool = Field(default=False, description=_CONTEXT)
    when: ExpressionText | None = Field(default=None, description=_WHEN)
    tolerance: Tolerance | None = Field(default=None, description=_TOLERANCE)
    smiles: Smiles | None = Field(default=None, description="The structure of each label that has one.")
    descriptors: Descriptors | None = Field(default=None, description="Named numbers for the labels that have them.")

    @model_validator(mode="after")
    def _has_distinct_values(self) -> Self:
        require_distinct(f"In `values` of {shown(self.name)},", self.values)
        return self

    @property
    def is_described(self) -> bool:
        """Whether the model is told which labels are alike. `smiles` and `descriptors` are keyed by `str(label)`."""
        return bool(self.smiles or self.descriptors)


Parameter = Annotated[
    FloatParameter | IntParameter | OrdinalParameter | CategoricalParameter, Field(discriminator="type")
]


def is_numeric(parameter: Parameter) -> bool:
    """Whether any number is a meaningful setting of it, listed or not."""
    if isinstance(parameter, OrdinalParameter):
        return not isinstance(parameter.values[0], str)
    return not isinstance(parameter, CategoricalParameter)
