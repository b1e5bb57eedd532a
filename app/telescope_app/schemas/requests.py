"""Asks, the requests that carry them to a worker, and the suggestions that come back."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool

from telescope_app.domain import limits
from telescope_app.domain.fields import IS_NUMBER, Name, Setting, Strict
from telescope_app.domain.jobs import AskOptions, Kind, Proposal

SuggestionState = Literal["pending", "observed", "abandoned"]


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
    created_at: datetime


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
