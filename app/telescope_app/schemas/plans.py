"""Points that a lab names itself: the recipes in its queue, and its table of candidates."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from telescope_app.domain import limits
from telescope_app.domain.definition import Point
from telescope_app.domain.fields import Setting, Strict
from telescope_app.schemas.common import Page

MOST_RECIPES = limits.PREDICTED_POINTS  # in one experiment's queue


class Recipes(Strict):
    model_config = ConfigDict(json_schema_extra={"examples": [{"points": [{"temperature": 80, "catalyst": "P1-L2"}]}]})

    points: list[dict[str, Setting | None]] = Field(
        min_length=1, max_length=MOST_RECIPES, description="Each has every parameter, but may leave out `context` ones."
    )


class Recipe(BaseModel):
    """A point that waits for the next ask."""

    id: str
    number: int = Field(description="Recipes are handed out from the lowest number up.")
    parameters: Point
    created_at: datetime


class CandidatePoints(Strict):
    points: list[dict[str, Any]] = Field(
        min_length=1,
        max_length=limits.CANDIDATES,
        description="All have the same parameters. Any other entry travels with the suggestion.",
    )


class Candidate(BaseModel):
    parameters: Point
    metadata: dict[str, Any] = Field(description="The row's other columns.")


class CandidateSummary(BaseModel):
    size: int = Field(description="The number of rows.")
    parameters: list[str] = Field(description="Those that the table sets. The others stay free.")
    other_columns: list[str]
    created_at: datetime


class CandidateReport(CandidateSummary):
    warnings: list[str]


class CandidatePage(CandidateSummary, Page[Candidate]):
    """The table's summary, with one page of its rows."""
