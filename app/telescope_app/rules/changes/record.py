"""An experiment as a change finds it, seen under the names that the change's `rename` gives."""

from functools import cached_property

import sqlalchemy as sa

from telescope_app.domain import renaming
from telescope_app.domain.definition import Point, Value
from telescope_app.domain.fields import require_distinct
from telescope_app.domain.problems import FaultAt, invalid, listed, shown
from telescope_app.domain.sources import unit_of
from telescope_app.rules import learning
from telescope_app.store import candidates, sources, suggestions, usage
from telescope_app.store.experiments import StoredExperiment


class Record:
    """`rename` comes first, so the rest of a change is planned as if the names had always been the new ones."""

    def __init__(self, connection: sa.Connection, stored: StoredExperiment, rename: dict[str, str]) -> None:
        self._connection, self._stored = connection, stored
        self.rename = _checked(connection, stored, rename)
        self._old_names = {new: old for old, new in self.rename.items()}
        self.definition = learning.renamed_learner(connection, stored.definition, self.rename)

    @cached_property
    def outcomes_in_use(self) -> set[str]:
        return self._new(usage.outcomes_in_use(self._connection, self._stored))

    @cached_property
    def outcomes_predicted(self) -> set[str]:
        return self._new(usage.outcomes_predicted(self._connection, self._stored))

    @cached_property
    def points(self) -> list[Point]:
        """The settings of every observation, suggestion and queued point."""
        return [renaming.keys(each, self.rename) for each in usage.all_points(self._connection, self._stored)]

    @cached_property
    def pending_points(self) -> list[Point]:
        return [renaming.keys(each, self.rename) for each in suggestions.pending_points(self._connection, self._stored)]

    @cached_property
    def candidate_columns(self) -> set[str]:
        table = candidates.summary(self._connection, self._stored.id)
        return self._new(set(table.parameters if table else ()))

    @cached_property
    def earlier_values(self) -> Point:
        return renaming.keys(usage.earlier_values(self._connection, self._stored), self.rename)

    @property
    def is_charged(self) -> bool:
        return usage.is_charged(self._connection, self._stored)

    def labels_in_use(self, name: str) -> set[Value]:
        return usage.labels_in_use(self._connection, self._stored, self._old_names.get(name, name))

    def holders_of(self, name: str) -> list[str]:
        return usage.holders_of(self._connection, self._stored, self._old_names.get(name, name))

    def is_borrowed_unconverted(self, name: str) -> bool:
        """Tell whether a source gives it without a unit, so that its numbers are taken to be in ours."""
        return any(
            ours == self._old_names.get(name, name) and not unit_of(link.source.definition, theirs)
            for link in sources.linked(self._connection, self._stored.definition)
            if link.reason is None and link.source.observations
            for theirs, ours in link.match.names.items()
        )

    def _new(self, names: set[str]) -> set[str]:
        return {self.rename.get(name, name) for name in names}


def _checked(connection: sa.Connection, stored: StoredExperiment, rename: dict[str, str]) -> dict[str, str]:
    """Return the names that change. One that has been changed so already is passed over, as a script may restart."""
    names = [each.name for each in stored.definition.parameters] + stored.definition.outcome_names
    for old, new in rename.items():
        if old not in names and not (new in names and (old, new) in usage.renamings(connection, stored)):
            raise invalid(f"rename.{old}", f"There is no parameter or outcome {shown(old)}, only {listed(names)}.")
    try:
        require_distinct("After it, the name", [rename.get(name, name) for name in names])
    except FaultAt as fault:
        raise invalid("rename", str(fault)) from None
    return {old: new for old, new in rename.items() if old in names and old != new}
