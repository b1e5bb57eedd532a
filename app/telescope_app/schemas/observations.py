"""Results: as reported, as corrected and as stored."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, model_validator

from telescope_app.domain import limits
from telescope_app.domain.definition import Point
from telescope_app.domain.fields import IS_NUMBER, Name, Number, Setting, Strict
from telescope_app.domain.jobs import Status
from telescope_app.schemas.metadata import Metadata
from telescope_app.schemas.requests import PlateName, WellName

StandardError = Annotated[float, Field(ge=0), IS_NUMBER]
RunCost = Annotated[float, Field(ge=0), IS_NUMBER]


class Result(Strict):
    """What happened when a point was run."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"parameters": {"temperature": 88.5, "catalyst": "P1-L1"}, "values": {"yield": 71.2}}]
        }
    )

    suggestion_id: Name | None = None
    run: Annotated[int, Field(ge=1, le=2**31 - 1), IS_NUMBER] | None = Field(
        default=None, description="The suggestion's number, in place of its id."
    )
    plate: PlateName | None = Field(default=None, description="With `well`, in place of the suggestion's id.")
    well: WellName | None = None
    parameters: dict[str, Setting | None] | None = Field(
        default=None, description="The settings really achieved. With a suggestion, only those that differ are needed."
    )
    values: dict[str, Number] = Field(default={}, description="Outcomes by name. Some may follow later.")
    errors: dict[str, StandardError] = Field(default={}, description="Standard errors of the values.")
    status: Status = Field(
        default="ok",
        description="`failed`: the equipment; the point may come again. `infeasible`: the point; avoid its region. "
        "`stopped`: it was ended early, and its readings are all that is known.",
    )
    metadata: Metadata = Field(default={}, description="Anything else worth keeping. The model does not see it.")
    run_cost: RunCost | None = Field(
        default=None, description="What the run really cost. Without it, the run is charged as computed."
    )

    @model_validator(mode="after")
    def _names_a_point(self) -> Self:
        if (self.plate is None) != (self.well is None):
            raise ValueError("Give `plate` and `well` together.")
        if (self.suggestion_id, self.run, self.well, self.parameters) == (None,) * 4:
            raise ValueError("Give `suggestion_id`, `run`, or `plate` and `well`; or `parameters`; or both.")
        return self


class Correction(Strict):
    """Merged into the observation name by name. A null removes that name."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"values": {"yield": 17.2}, "reason": "Typing error"}]})

    parameters: dict[str, Setting | None] = Field(default={})
    values: dict[str, Number | None] = Field(default={}, description="Also for an outcome that has arrived later.")
    errors: dict[str, StandardError | None] = Field(default={})
    metadata: Metadata = Field(default={})
    status: Status | None = None
    run_cost: RunCost | None = Field(default=None, description="What the run really cost.")
    excluded: StrictBool | None = Field(default=None, description="An excluded observation is kept, but not used.")
    reason: Annotated[str, Field(max_length=limits.LABEL_LENGTH)] | None = Field(
        default=None, description="Kept in the history."
    )


class Content(BaseModel):
    """The part of an observation that a correction can change."""

    parameters: Point
    values: dict[str, float]
    errors: dict[str, float]
    status: Status
    metadata: dict[str, Any]
    excluded: bool
    run_cost: float | None = Field(default=None, description="What the run is charged. Null if it is free.")


class Revision(Content):
    """What an observation held before a correction."""

    replaced_at: datetime
    reason: str | None
    replaced_by: str | None = Field(default=None, description="The name of the token that made the correction.")


class Observation(Content):
    id: str
    number: int = Field(description="1 for the experiment's first observation, and so on.")
    suggestion_id: str | None
    run: int | None = Field(default=None, description="The number of its suggestion.")
    plate: str | None = Field(default=None, description="That of its suggestion, as is `well`.")
    well: str | None = None
    warnings: list[str]
    history: list[Revision] = Field(description="Oldest first.")
    created_at: datetime
    created_by: str | None = Field(default=None, description="The name of the token that reported or imported it.")
    import_id: str | None = Field(default=None, exclude=True)  # for undoing an import; the API does not show it
    tariff: str | None = Field(default=None, exclude=True)  # see `domain.ledger`; null if the lab stated `run_cost`
    refunded: bool = Field(default=False, exclude=True)  # while it is excluded, it is not paid for either
