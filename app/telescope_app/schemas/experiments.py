"""An experiment as it is shown, and the changes that it takes in mid-campaign."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, StrictBool, model_validator

from telescope_app.domain import limits
from telescope_app.domain.definition import (
    Across,
    Budget,
    Constraint,
    Cost,
    Definition,
    Levels,
    Link,
    Objective,
    Outcome,
    OutcomeConstraint,
    Strategy,
)
from telescope_app.domain.fields import ExpressionText, Name, Number, Setting, Slug, Strict, Unit
from telescope_app.domain.parameters import Tolerance
from telescope_app.domain.problems import listed


class Experiment(Definition):
    """The current definition, and how far the campaign has come."""

    model_config = ConfigDict(extra="ignore", json_schema_extra={})  # a later release may show more

    created_at: datetime
    observations: int = Field(description="Failed runs included, excluded ones not.")
    pending: int = Field(description="Suggestions that await a result.")
    budget_left: int | None = Field(description="The budget less the observations.")
    cost_spent: float | None = Field(default=None, description="What the observations were charged.")
    cost_left: float | None = Field(default=None, description="`cost.budget` less `cost_spent`.")
    warnings: list[str] = Field(default=[], description="What the creation or change just made means for the campaign.")


_MERGED = "Merged label by label. Null removes a label's entry, or them all."
Relabel = Annotated[
    StrictBool,
    Field(exclude=True, description="The old `unit` was a slip: what is stored has been in the new one all along."),
]


class ParameterChange(Strict):
    """The fields to change in the parameter of this name, or a whole new parameter with `earlier`."""

    name: Name
    type: Literal["float", "int", "ordinal", "categorical"] | None = Field(
        default=None, description="It cannot change."
    )
    low: Number | None = None
    high: Number | None = None
    step: Number | None = None
    log: StrictBool | None = None
    values: Levels | None = Field(default=None, description="The whole new list. It keeps every label that is in use.")
    unit: Unit | None = None
    context: StrictBool | None = None
    when: ExpressionText | None = None
    tolerance: Tolerance | None = None
    smiles: dict[str, str | None] | None = Field(default=None, description=_MERGED)
    descriptors: dict[str, dict[str, Any] | None] | None = Field(default=None, description=_MERGED)
    earlier: Setting | None = Field(
        default=None, description="What a new parameter, or one with a wider `when`, was in the runs that lack it."
    )
    relabel: Relabel = False


class ObjectiveChange(Objective):
    relabel: Relabel = False


class OutcomeChange(Outcome):
    relabel: Relabel = False


class CostChange(Cost):
    relabel: Relabel = False


_REPLACES = "When given, the list replaces the earlier one."


class ExperimentChange(Strict):
    """What is left out stays as it is."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"parameters": [{"name": "temperature", "high": 130}], "budget": 60}]}
    )

    rename: dict[Name, Name] = Field(
        default={},
        max_length=limits.PARAMETERS + limits.OUTCOMES,
        description="New names for parameters and outcomes. The rest of the change uses the new ones.",
    )
    relabel: Relabel = False
    parameters: list[ParameterChange] = Field(default=[], max_length=limits.PARAMETERS)
    constraints: list[Constraint] = Field(default=[], max_length=limits.CONSTRAINTS, description=_REPLACES)
    objectives: list[ObjectiveChange] = Field(default=[], max_length=limits.OBJECTIVES, description=_REPLACES)
    outcome_constraints: list[OutcomeConstraint] = Field(
        default=[], max_length=limits.OUTCOME_CONSTRAINTS, description=_REPLACES
    )
    outcomes: list[OutcomeChange] = Field(default=[], max_length=limits.OUTCOMES, description=_REPLACES)
    learn_from: list[Link] = Field(default=[], max_length=limits.SOURCES, description=_REPLACES)
    across: Across | None = Field(default=None, description="It replaces the earlier one. Null removes it.")
    budget: Budget | None = Field(default=None, description="Null removes the budget.")
    cost: CostChange | None = Field(default=None, description="Only the fields given change. Null removes the cost.")
    strategy: Strategy = Field(default=Strategy(), description="Only the fields given change.")

    @model_validator(mode="before")
    @classmethod
    def _name_what_is_fixed(cls, document: Any) -> Any:
        fixed = Definition.model_fields.keys() - cls.model_fields.keys()
        if isinstance(document, dict) and (named := sorted(fixed & document.keys())):
            raise ValueError(f"{listed(named)} cannot change. Create another experiment, and import this one's export.")
        return document


class Copy(Strict):
    """A new experiment with the present definition and candidates of another."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "coupling-2", "observations": False}]})

    name: Slug
    observations: StrictBool = Field(default=False, description="Copy the observations too, with their history.")
