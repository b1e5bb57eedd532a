"""An entry of `learn_from`: which earlier campaigns to learn from, and how to read them."""

from typing import Annotated

from pydantic import Discriminator, Field, Tag

from telescope_app.domain import limits
from telescope_app.domain.fields import Name, Setting, Strict

SourceName = Annotated[str, Field(pattern=limits.SOURCE_PATTERN, max_length=100)]


class SourceEntry(Strict):
    """An earlier campaign, or with `*` in its name all that match, later ones included."""

    name: SourceName
    rename: dict[Name, Name] = Field(
        default={},
        max_length=limits.PARAMETERS + limits.OUTCOMES,
        description="Our name for each of its parameters and outcomes that it calls otherwise.",
    )
    fixed: dict[Name, Setting] = Field(
        default={}, max_length=limits.PARAMETERS, description="What it held constant and did not record."
    )

    @property
    def is_pattern(self) -> bool:
        return "*" in self.name


Link = Annotated[
    Annotated[SourceName, Tag("plain")] | Annotated[SourceEntry, Tag("entry")],
    Discriminator(lambda link: "entry" if isinstance(link, dict | SourceEntry) else "plain"),
]
