"""What an experiment learns from each of its sources."""

from pydantic import BaseModel, Field

from telescope_app.domain.definition import Point, Value


class SourceReport(BaseModel):
    """What was matched in one earlier experiment, and what was left out."""

    name: str
    entry: str = Field(description="The name or pattern in `learn_from` that takes it in.")
    used: bool
    reason: str | None = Field(description="Why it is not used.")
    observations: int = Field(description="All that it has. Only successful runs at its real assay are used.")
    parameters: dict[str, str] = Field(description="Our name for each of its parameters that has one.")
    outcomes: dict[str, str] = Field(description="The same for its outcomes.")
    fixed: Point = Field(description="The settings that its runs are given where it has recorded none.")
    converted: dict[str, tuple[str, str]] = Field(description="By our name: its unit, and ours.")
    labels: dict[str, dict[str, Value]] = Field(description="By our parameter: its labels that we call otherwise.")
    other_labels: dict[str, list[Value]] = Field(description="By our parameter: its labels that we lack.")
    split_by: list[str] = Field(description="Its parameters whose labels are each an earlier campaign.")
    left_out: list[str] = Field(description="Its other parameters and outcomes.")
    lacking: list[str] = Field(description="Our parameters that need `rename` or `fixed`.")


class Sources(BaseModel):
    items: list[SourceReport] = Field(description="Those that are named first, and then the newest first.")
    warnings: list[str] = Field(description="What in `learn_from` teaches nothing at present, and why.")
