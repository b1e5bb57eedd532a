"""Which rows of a file describe observations that are stored already.

A lab imports one spreadsheet again and again as it grows, so rows are matched, not whole files. Each stored
observation accounts for one row: three equal replicates in the file against two in the store leave one that is new.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from app.schemas.observations import Content, Observation
from app.tabular import Row

_FEWEST_DIGITS = 6  # a spreadsheet's default format keeps at least as many; fewer are the user's own change


def _key(content: Content, outcomes: Sequence[str] | None = None) -> Hashable:
    values = content.values.items() if outcomes is None else ((name, content.values[name]) for name in outcomes)
    return tuple(content.parameters.values()), content.status, tuple(sorted(values))  # settings are in one order


class Stored:
    def __init__(self) -> None:
        self._by_id: dict[str, Observation] = {}
        self._by_suggestion: dict[str, Observation] = {}
        self._by_content: dict[Hashable, list[Observation]] = defaultdict(list)
        self._by_settings: dict[Hashable, list[Observation]] = defaultdict(list)
        self._outcome_sets: set[tuple[str, ...]] = set()
        self._taken: set[str] = set()

    def add(self, observations: Iterable[Observation]) -> None:
        """Oldest first."""
        for each in observations:
            self._by_id[each.id] = each
            if not each.excluded and each.status == "ok":
                self._by_settings[tuple(each.parameters.values())].append(each)
            if each.suggestion_id:
                self._by_suggestion[each.suggestion_id] = each
            for version in (each, *each.history):  # the file still holds what has been corrected here
                self._by_content[_key(version)].append(each)
                self._outcome_sets.add(tuple(sorted(version.values)))

    def matches(self, rows: Sequence[tuple[Row, Observation]]) -> list[Observation | None]:
        """For each row, the stored observation of the same run. Surer kinds of match are handed out first."""
        found = [self._take(self._by_id.get(row.id or "")) for row, _ in rows]
        for match in (self._same_suggestion, self._same_content, self._with_fewer_outcomes):
            found = [earlier or match(*pair) for earlier, pair in zip(found, rows, strict=True)]
        return found

    def missing_with_settings_of(self, content: Content) -> Observation | None:
        """After `matches`, and for a file that was imported before: a result that none of its rows accounts for."""
        candidates = self._by_settings.get(tuple(content.parameters.values())) if self._taken else None
        while candidates:
            if (stored := candidates.pop()).id not in self._taken:
                return stored
        return None

    def _same_suggestion(self, row: Row, content: Content) -> Observation | None:
        stored = self._by_suggestion.get(row.suggestion_id or "")
        if stored is None or stored.excluded or (stored.status == "failed" and content.status != "failed"):
            return None
        return self._take(stored)

    def _same_content(self, row: Row, content: Content) -> Observation | None:
        return self._take_by_key(_key(content))

    def _with_fewer_outcomes(self, row: Row, content: Content) -> Observation | None:
        """The row has gained a late assay since it was last imported."""
        for outcomes in sorted(self._outcome_sets, key=len, reverse=True):
            if set(outcomes) < content.values.keys() and (stored := self._take_by_key(_key(content, outcomes))):
                return stored
        return None

    def _take_by_key(self, key: Hashable) -> Observation | None:
        candidates = self._by_content.get(key)
        while candidates:
            if stored := self._take(candidates.pop()):
                return stored
        return None

    def _take(self, stored: Observation | None) -> Observation | None:
        if stored is None or stored.id in self._taken:
            return None
        self._taken.add(stored.id)
        return stored


def has_gained(row: Content, stored: Observation) -> bool:
    """Whether the row has an outcome or an error that is new. One that a correction has removed is not."""
    versions: list[Content] = [stored, *stored.history]
    return bool(
        set(row.values).difference(*(each.values for each in versions))
        or set(row.errors).difference(*(each.errors for each in versions))
    )


def unrounded(row: Observation, stored: Content) -> Observation:
    """The row, with the stored number wherever a spreadsheet has only shortened it."""
    update = {}
    for field in ("parameters", "values", "errors"):
        exact = getattr(stored, field)
        update[field] = {name: _restored(value, exact.get(name)) for name, value in getattr(row, field).items()}
    return row.model_copy(update=update)


def _restored(value: Any, exact: Any) -> Any:
    if value == exact or not (isinstance(value, float) and isinstance(exact, float)):
        return value
    rounded = (float(f"{exact:.{digits}g}") for digits in range(_FEWEST_DIGITS, 15))
    return exact if math.isclose(value, exact, rel_tol=1e-13) or value in rounded else value
