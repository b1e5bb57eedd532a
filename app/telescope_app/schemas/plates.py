"""Well plates, and what their wells hold."""

from datetime import datetime

from pydantic import BaseModel, Field

from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion


class PlateSummary(BaseModel):
    name: str
    number: int = Field(description="1 for the experiment's first plate, and so on.")
    size: int = Field(description="How many wells it has.")
    skip: list[str] = Field(description="The wells that are left empty.")
    pending: int = Field(description="Wells that await a result.")
    observed: int
    abandoned: int
    free: int = Field(description="Wells that a later ask can fill.")
    created_at: datetime


class Well(BaseModel):
    well: str
    control: bool = Field(description="Its run came from the queue.")
    suggestion: Suggestion
    result: Observation | None = Field(description="Its newest result that is not excluded.")


class Plate(PlateSummary):
    rows: list[str]
    columns: list[int]
    wells: list[Well] = Field(description="Those that hold a run, row by row.")
