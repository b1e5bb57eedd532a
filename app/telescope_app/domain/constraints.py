"""The four kinds of constraint on parameters. They are told apart by their fields."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from telescope_app.domain import limits
from telescope_app.domain.fields import IS_NUMBER, ExpressionText, Name, Number, Strict


class LinearConstraint(Strict):
    """A limit on a weighted sum of numeric parameters."""

    coefficients: dict[str, Number] = Field(min_length=1)
    op: Literal["<=", ">=", "=="]
    value: Number

    @property
    def names(self) -> list[str]:
        return list(self.coefficients)


class ExpressionConstraint(Strict):
    """A condition on the parameters that is true of every suggestion."""

    expression: ExpressionText


class AtMostConstraint(Strict):
    """At most so many of these numeric parameters are not zero. The others are exactly 0."""

    at_most: Annotated[int, Field(ge=1, le=limits.PARAMETERS), IS_NUMBER]
    of: list[Name] = Field(min_length=2, max_length=limits.PARAMETERS)

    @property
    def names(self) -> list[str]:
        return self.of


Slot = Annotated[list[Name], Field(min_length=1, max_length=limits.PARAMETERS)]


class InterchangeableConstraint(Strict):
    """Slots, each a list of parameters, that have the same definitions and whose order means nothing."""

    interchangeable: list[Slot] = Field(min_length=2, max_length=limits.PARAMETERS)

    @property
    def names(self) -> list[str]:
        return [name for slot in self.interchangeable for name in slot]


def _kind(constraint: Any) -> str:
    fields = constraint if isinstance(constraint, dict) else getattr(constraint, "__dict__", {})
    if "expression" in fields:
        return "expression"
    if "interchangeable" in fields:
        return "slots"
    return "at_most" if "at_most" in fields or "of" in fields else "linear"


Constraint = Annotated[
    Annotated[LinearConstraint, Tag("linear")]
    | Annotated[ExpressionConstraint, Tag("expression")]
    | Annotated[AtMostConstraint, Tag("at_most")]
    | Annotated[InterchangeableConstraint, Tag("slots")],
    Discriminator(_kind),
]
