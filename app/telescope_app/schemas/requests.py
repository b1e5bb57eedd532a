"""Asks, the requests that carry them to a worker, and the suggestions that come back."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from telescope_app.domain import limits, plates
from telescope_app.domain.fields import IS_NUMBER, Name, Number, Setting, Strict
from telescope_app.domain.jobs import AskOptions, Kind, Proposal, Reading
from telescope_app.domain.plates import FillOrder, PlateSize
from telescope_app.domain.problems import shown

SuggestionState = Literal["pending", "observed", "abandoned"]
MOST_READINGS = 1_000  # of one run


def _plate_name(name: str) -> str:
    if "/" in name or "\\" in name or name.strip() in (".", ".."):
        raise ValueError(f"{shown(name)} cannot be part of a URL. Name the plate without slashes, such as 'P7'.")
    return name.strip()


def _well(text: str) -> str:
    if (well := plates.well_name(text)) is None:
        raise ValueError(f"{shown(text)} is no well. Give a row's letter and a column's number, such as 'B7'.")
    return well


PlateName = Annotated[Name, AfterValidator(_plate_name)]
WellName = Annotated[str, AfterValidator(_well)]


class PlateAsk(Strict):
    """The plate whose free wells an ask fills. The first ask that names it makes it."""

    name: PlateName
    wells: PlateSize | None = Field(default=None, description="A new plate has 96 unless this says otherwise.")
    skip: list[WellName] = Field(
        default=[], max_length=limits.BATCH, description="Wells to leave empty, in later asks too."
    )
    order: FillOrder = Field(default="rows", description="`rows` fills A1, A2, ..., and `columns` A1, B1, ...")


class Ask(Strict):
    model_config = ConfigDict(json_schema_extra={"examples": [{"count": 1, "client_id": "robot-1"}]})

    count: Annotated[int, Field(ge=1, le=limits.BATCH), IS_NUMBER] = 1
    client_id: Name | None = Field(
        default=None, description="This client's pending suggestions come back first, and count towards `count`."
    )
    fixed: dict[str, Setting] = Field(
        default={}, description="Values that every point has, such as a measured context."
    )
    where: str | None = Field(default=None, description="An expression that is true of every point.")
    same: list[Name] = Field(
        default=[], max_length=limits.PARAMETERS, description="Parameters that have one value for the whole batch."
    )
    explore: StrictBool = Field(default=False, description="The points that teach the model most, whatever they score.")
    plate: PlateAsk | None = None

    @property
    def options(self) -> AskOptions:
        """What holds for this ask alone, not yet checked against the definition."""
        return AskOptions(dict(self.fixed), self.where, tuple(self.same), self.explore)


class Suggestion(Proposal):
    id: str
    number: int = Field(description="1 for the experiment's first suggestion, and so on.")
    state: SuggestionState
    client_id: str | None
    run_cost: float | None = Field(default=None, description="What it costs after the run before. Null without `cost`.")
    metadata: dict[str, Any] = Field(default={}, description="The other columns of its row in the candidate table.")
    plate: str | None = None
    well: str | None = Field(default=None, description="It keeps its well for good, even if it is abandoned.")
    readings: Annotated[list[Reading], BeforeValidator(lambda stored: stored or [])] = Field(
        default=[], description="What was read while it ran, in the order of `at`."
    )
    created_at: datetime


class NewReading(Strict):
    """Outcomes that were read while a run goes on. It is merged into an earlier reading with the same `at`."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"at": 2, "values": {"yield": 31}}]})

    at: Number = Field(description="Any measure of progress, such as hours, that is the same for every run.")
    values: dict[str, Number | None] = Field(min_length=1, description="A null takes a mistaken value back.")


class SuggestionIds(Strict):
    model_config = ConfigDict(json_schema_extra={"examples": [{"ids": ["0c7e5f0a-6b1d-4a53-9d38-2f1c0a9b7e11"]}]})

    ids: list[Name] = Field(min_length=1, max_length=limits.PAGE)


class Failure(BaseModel):
    code: str
    detail: str


class Request(BaseModel):
    """A piece of work for a worker: an ask, or a question to the model."""

    id: str
    kind: Kind
    status: Literal["queued", "running", "done", "failed", "cancelled"]
    suggestions: list[Suggestion]
    warnings: list[str] = Field(description="Such as why a batch is shorter than asked.")
    result: dict[str, Any] | None = Field(description="The answer, once done, when the kind is not `suggest`.")
    error: Failure | None
    created_at: datetime
    finished_at: datetime | None

    @property
    def finished(self) -> bool:
        return self.status not in ("queued", "running")
