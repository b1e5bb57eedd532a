"""What comes of an import, and of a table of labels."""

from datetime import datetime

from pydantic import BaseModel, Field


class ImportCounts(BaseModel):
    imported: int = Field(description="In a dry run, the rows that would be imported.")
    updated: int = Field(description="Rows that add late outcomes to a stored observation.")
    corrected: int = Field(default=0, description="Stored observations that `conflicts=correct` has changed.")
    skipped: int = Field(description="Rows that the experiment holds already, and conflicts that were not applied.")


class Conflict(BaseModel):
    """A row that contradicts a stored result, its well, or another row."""

    row: int = Field(description="Its number, as a spreadsheet shows it.")
    observation_id: str | None = Field(description="The result that it contradicts. Null if none is stored yet.")
    run: int | None = Field(description="The number of the suggestion, if the row or the result has one.")
    detail: str
    can_apply: bool = Field(description="Whether `conflicts=correct` stores the row. If not, `detail` says what to do.")


class ImportReport(ImportCounts):
    id: str | None = Field(default=None, description="By it the import can be undone. Null in a dry run.")
    dry_run: bool
    conflicts: list[Conflict] = Field(default=[], description="All of them, whether or not they were applied.")
    warnings: list[str]


class Import(ImportCounts):
    """An import that has taken place."""

    id: str
    file_name: str | None = None
    created_at: datetime
    created_by: str | None = Field(description="The name of the token that imported the file.")
    undone_at: datetime | None
    undone_by: str | None


class LabelReport(BaseModel):
    """What a table of labels has told the experiment."""

    parameter: str
    labels: int = Field(description="How many the parameter has now.")
    added: int = Field(description="How many of them are new.")
    structures: int = Field(description="How many of the table's labels have a SMILES.")
    descriptors: list[str] = Field(description="The columns that were taken as descriptors.")
    warnings: list[str]
    dry_run: bool
