"""An experiment as it is shown, and the changes that it takes in mid-campaign."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, StrictBool, model_validator

from app.domain import limits
from app.domain.definition import Budget, Constraint, Definition, Levels, Strategy
from app.domain.fields import Name, Number, Strict, Unit
from app.domain.problems import listed


class Experiment(Definition):
    """The current definition, and how far the campaign has come."""

    model_config = ConfigDict(extra="ignore", json_schema_extra={})  # a later release may show more

    created_at: datetime
    observations: int = Field(description="Failed runs included, excluded ones not.")
    pending: int = Field(description="Suggestions that await a result.")
    budget_left: int | None = Field(description="The budget less the observations.")
    warnings: list[str] = Field(default=[], description="What a change just made means for the campaign.")


class ParameterChange(Strict):
    """The fields to change in the parameter of this name. Its type cannot change."""

    name: Name
    type: Literal["float", "int", "ordinal", "categorical"] | None = None
    low: Number | None = None
    high: Number | None = None
    step: Number | None = None
    log: StrictBool | None = None
    values: Levels | None = Field(default=None, description="The whole new list. It must keep every earlier label.")
    unit: Unit | None = None


class ExperimentChange(Strict):
    """What is left out stays as it is."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"parameters": [{"name": "temperature", "high": 130}], "budget": 60}]}
    )

    parameters: list[ParameterChange] = Field(default=[], max_length=limits.PARAMETERS)
    constraints: Annotated[list[Constraint], Field(max_length=limits.CONSTRAINTS)] = Field(
        default=[], description="When given, they replace the earlier ones."
    )
    budget: Budget | None = Field(default=None, description="Null removes the budget.")
    strategy: Strategy = Field(default=Strategy(), description="Only the fields given change.")

    @model_validator(mode="before")
    @classmethod
    def _name_what_is_fixed(cls, document: Any) -> Any:
        fixed = Definition.model_fields.keys() - cls.model_fields.keys()
        if isinstance(document, dict) and (named := sorted(fixed & document.keys())):
            raise ValueError(f"{listed(named)} cannot change. Create another experiment, and import this one's export.")
        return document
