"""The record of who changed what."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

EventKind = Literal[
    "created",
    "changed",
    "corrected",
    "reading_corrected",
    "abandoned",
    "imported",
    "import_undone",
    "candidates_set",
    "candidates_removed",
    "queued",
    "unqueued",
]


class Event(BaseModel):
    number: int = Field(description="1 for the experiment's first event, and so on.")
    kind: EventKind
    summary: str = Field(description="What happened, in a sentence.")
    details: dict[str, Any] = Field(description="The same for programs, such as the id of what was changed.")
    created_by: str | None = Field(description="The token's name. Null on a server without tokens.")
    created_at: datetime
