"""Shapes that every resource shares."""

from typing import Generic, TypeVar

from pydantic import BaseModel, Field

from telescope_app.domain.problems import FieldError

Item = TypeVar("Item")


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next: str | None = Field(description="Pass it as `after` for the next page. Null on the last.")


class ProblemDetails(BaseModel):
    """An error, as RFC 9457 lays it out."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable: programs may rely on it.", examples=["invalid_input"])
    detail: str = Field(examples=["values.yield: nan is not a finite number of size at most 1e+100."])
    errors: list[FieldError] = Field(default=[], description="For invalid input, field by field.")
