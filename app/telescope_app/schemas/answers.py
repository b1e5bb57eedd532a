"""What the data and the model say."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from telescope_app.domain import limits
from telescope_app.domain.definition import Point
from telescope_app.domain.fields import Setting, Strict
from telescope_app.domain.jobs import Estimate, Recommendation

_OfCandidate = Annotated[dict[str, Any], Field(description="The other columns of its row in the candidate table.")]


class ObservedPoint(BaseModel):
    id: str
    parameters: Point
    values: dict[str, float]
    warnings: list[str] = Field(description="Such as a setting that lies outside the present bounds.")
    metadata: _OfCandidate = {}


class PredictedPoint(Recommendation):
    metadata: _OfCandidate = Field(default={})


class Best(BaseModel):
    observed: ObservedPoint | None = Field(default=None, description="Null with several objectives: see `pareto`.")
    predicted: PredictedPoint | None = None
    pareto: list[ObservedPoint] = Field(default=[], description="With several objectives, the unbeaten observations.")
    hypervolume: float | None = None
    reference_point: dict[str, float] | None = Field(default=None, description="The hypervolume is measured from it.")
    notes: list[str] = Field(default=[], description="Why a field is empty, or is to be read with care.")


class Points(Strict):
    model_config = ConfigDict(json_schema_extra={"examples": [{"points": [{"temperature": 80, "catalyst": "P1-L2"}]}]})

    points: list[dict[str, Setting | None]] = Field(min_length=1, max_length=limits.PREDICTED_POINTS)


class Predictions(BaseModel):
    predictions: list[dict[str, Estimate]] = Field(description="For each point in turn, each outcome by name.")
