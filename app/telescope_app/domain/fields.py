"""The scalar types that users' input is made of."""

import numbers
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from telescope_app.domain import limits
from telescope_app.domain.problems import FaultAt, shown


class Strict(BaseModel):
    """An unknown field is refused, never ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


def _is_number(value: object) -> bool:
    return isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)  # the quick checks first


def require_number(value: Any) -> Any:
    """pydantic would read true as 1 and "1_0" as 10; its strict mode would refuse 5.0 as a whole number."""
    if not _is_number(value):
        raise ValueError(f"{shown(value)} is not a number.")
    if not abs(value) <= limits.MAGNITUDE:
        raise ValueError(f"{shown(value)} is not a finite number of size at most {limits.MAGNITUDE:g}.")
    return value


def _number_or_label(value: Any) -> Any:
    if isinstance(value, str):
        return _one_line(value, limits.LABEL_LENGTH)
    if not _is_number(value):
        raise ValueError(f"{shown(value)} is neither a number nor a text label.")
    return require_number(value)


def _one_line(text: str, longest: int = limits.NAME_LENGTH) -> str:
    if not text.strip():
        raise ValueError("It must not be blank.")
    if len(text) > longest:
        raise ValueError(f"{shown(text)} is longer than {longest} characters.")
    if not text.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise ValueError(f"{shown(text)} holds a control character, such as a line break. Remove it.")
    return text


def require_distinct(what: str, items: Sequence[Hashable], field: str = "values", *, first: bool = False) -> None:
    """In `field`, {} stands for the index of the repeat, or with `first` for that of what it repeats."""
    for item, times in Counter(items).items():
        if times > 1:
            index = items.index(item, 0 if first else items.index(item) + 1)
            raise FaultAt(field.format(index), f"{what} {shown(item)} appears {times} times. Each must appear once.")


# In `Annotated[int, Field(...), IS_NUMBER]` the bounds come first, or OpenAPI would not show them.
IS_NUMBER = BeforeValidator(require_number)
Number = Annotated[float, IS_NUMBER]
Whole = Annotated[int, Field(ge=-(2**53), le=2**53), IS_NUMBER]
Setting = Annotated[int | float | str, BeforeValidator(_number_or_label)]
Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH), AfterValidator(lambda name: _one_line(name))]
Unit = Annotated[str, Field(max_length=50)]
ExpressionText = Annotated[str, Field(min_length=1, max_length=limits.EXPRESSION_LENGTH)]
Slug = Annotated[str, Field(pattern=limits.SLUG_PATTERN, max_length=100)]
