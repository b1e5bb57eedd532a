"""What comes of an import."""

from datetime import datetime

from pydantic import BaseModel, Field


class ImportCounts(BaseModel):
    imported: int = Field(description="In a dry run, the rows that would be imported.")
    updated: int = Field(description="Rows that add late outcomes to a stored observation.")
    skipped: int = Field(description="Rows that the experiment holds already.")


class ImportReport(ImportCounts):
    id: str | None = Field(default=None, description="By it the import can be undone. Null in a dry run.")
    dry_run: bool
    warnings: list[str]


class Import(ImportCounts):
    """An import that has taken place."""

    id: str
    created_at: datetime
    created_by: str | None = Field(description="The name of the token that imported the file.")
    undone_at: datetime | None
    undone_by: str | None
