"""Which rows of a file describe observations that are stored already.

A row that names a suggestion is that run, and is compared with its results alone. The others are matched by content,
since a lab imports one spreadsheet again and again as it grows. Each stored observation accounts for one row: three
equal replicates in the file against two in the store leave one that is new.
"""

import math
import zlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from telescope_app.domain.definition import Definition
from telescope_app.rules.file_rows import FileRow
from telescope_app.rules.imports import UNDONE
from telescope_app.schemas.observations import Content, Observation
from telescope_app.tabular.numbers import SHORTENING, is_rounded, restored

Key = tuple[Any, ...]

_NEIGHBOURS = 200  # bounds the search among stored results that are all nearly the same


class Stored:
    """An experiment's observations, indexed for matching one file."""

    def __init__(self, definition: Definition, observations: Iterable[Observation], undone: Collection[str]) -> None:
        """`observations` come oldest first. Those of the imports in `undone` are matched by their id alone."""
        self._parameters = [parameter.name for parameter in definition.parameters]
        self._outcomes = definition.reported_names
        self._by_id: dict[str, Observation] = {}
        self._by_suggestion: dict[str, list[Observation]] = defaultdict(list)
        self._by_content: dict[Key, list[Observation]] = defaultdict(list)
        self._by_settings: dict[Key, list[Observation]] = defaultdict(list)
        self._outcome_sets: set[tuple[str, ...]] = set()
        self._taken: set[str] = set()
        for each in observations:
            self._by_id[each.id] = each
            if not (each.excluded and each.import_id in undone):
                self._index(each)

    def _index(self, stored: Observation) -> None:
        if not stored.excluded and stored.status == "ok":
            self._by_settings[self._settings(stored)].append(stored)
        if stored.suggestion_id:
            self._by_suggestion[stored.suggestion_id].append(stored)
        for version in _versions(stored):  # the file still holds what has been corrected here
            outcomes = self._measured(version)
            self._by_content[self._key(version, outcomes)].append(stored)
            self._outcome_sets.add(outcomes)

    def _settings(self, content: Content) -> Key:
        return tuple(map(content.parameters.get, self._parameters))

    def _measured(self, content: Content) -> tuple[str, ...]:
        return tuple(name for name in self._outcomes if name in content.values)

    def _key(self, content: Content, outcomes: tuple[str, ...]) -> Key:
        values = (content.values[name] if name in outcomes else None for name in self._outcomes)
        return (*self._settings(content), content.status, *values)

    def matches(self, rows: Sequence[FileRow], allow_duplicates: bool) -> list[Observation | None]:
        """Give each row the stored observation of the same run. Surer kinds of match are handed out first."""
        found = [None if allow_duplicates else self._take([self._by_id.get(row.stored_id or "")]) for row in rows]
        rounds = [(True, self._same_result_of_run), (True, self._standing_result_of_run)]
        if self._by_content and not allow_duplicates:
            rounds += [(False, self._same_content), (False, self._shortened), (False, self._with_fewer_outcomes)]
        for names_a_run, match in rounds:
            for index, (_, _, row) in enumerate(rows):
                if found[index] is None and names_a_run == bool(row.suggestion_id):
                    found[index] = match(row)
        return found

    def missing_with_settings_of(self, content: Content) -> Observation | None:
        """After `matches`, and for a file that was imported before, find a result that no row accounts for."""
        candidates = self._by_settings.get(self._settings(content)) if self._taken else None
        while candidates:
            if (stored := candidates.pop()).id not in self._taken:
                return stored
        return None

    def results_of(self, suggestion_id: str | None) -> list[Observation]:
        return self._by_suggestion.get(suggestion_id or "", [])

    def _same_result_of_run(self, row: Observation) -> Observation | None:
        """However few digits the sheet shows, an excluded result must not come back as a new one."""
        results = reversed(self.results_of(row.suggestion_id))
        return self._take(each for each in results if any(_shows(row, version) for version in _versions(each)))

    def _standing_result_of_run(self, row: Observation) -> Observation | None:
        standing = [each for each in self.results_of(row.suggestion_id) if not each.excluded][-1:]
        is_rerun = bool(standing) and standing[0].status == "failed" and row.status != "failed"
        return None if is_rerun else self._take(standing)

    def _same_content(self, row: Observation) -> Observation | None:
        return self._take_by_key(self._key(row, self._measured(row)))

    def _shortened(self, row: Observation) -> Observation | None:
        return self._take_near(self._key(row, self._measured(row)))

    def _with_fewer_outcomes(self, row: Observation) -> Observation | None:
        """The row has gained a late assay since it was last imported."""
        for outcomes in sorted(self._outcome_sets, key=len, reverse=True):
            if set(outcomes) < row.values.keys():
                key = self._key(row, outcomes)
                if stored := self._take_by_key(key) or self._take_near(key):
                    return stored
        return None

    @cached_property
    def _by_size(self) -> list[tuple[float, Key]]:
        unmatched = (key for key, candidates in self._by_content.items() if candidates)
        return sorted(((_size(key), key) for key in unmatched), key=lambda pair: pair[0])

    def _take_near(self, key: Key) -> Observation | None:
        """Take an observation whose numbers a spreadsheet would shorten to these."""
        size, reach = _size(key), 2.1 * SHORTENING * len(key)
        first = bisect_left(self._by_size, size - reach, key=lambda pair: pair[0])
        for index in range(first, min(first + _NEIGHBOURS, len(self._by_size))):
            other_size, other = self._by_size[index]
            if other_size > size + reach:
                break
            is_same = all(restored(value, exact) == exact for value, exact in zip(key, other, strict=True))
            if is_same and (stored := self._take_by_key(other)):
                return stored
        return None

    def _take_by_key(self, key: Key) -> Observation | None:
        candidates = self._by_content.get(key)
        while candidates:
            if stored := self._take([candidates.pop()]):
                return stored
        return None

    def _take(self, candidates: Iterable[Observation | None]) -> Observation | None:
        for stored in candidates:
            if stored is not None and stored.id not in self._taken:
                self._taken.add(stored.id)
                return stored
        return None


def _versions(stored: Observation) -> Iterator[Content]:
    yield stored
    yield from stored.history


def _size(key: Key) -> float:
    """Sum a key up in one number, which shortening each of its numbers moves by at most twice `SHORTENING`.

    Rounding both sides instead would miss the numbers that lie near a boundary. The weights tell a swap apart.
    """
    return sum(
        (math.log(abs(item)) if item and not isinstance(item, str) else zlib.crc32(str(item or "").encode()) / 1e6)
        * (1 + 1 / place)
        for place, item in enumerate(key, start=1)
    )


def _shows(row: Content, stored: Content) -> bool:
    """Tell whether the row has the stored status, and the stored value of each outcome that both have."""
    shared = row.values.keys() & stored.values.keys()
    return row.status == stored.status and all(is_rounded(row.values[name], stored.values[name]) for name in shared)


def has_gained(row: Content, stored: Observation) -> bool:
    """Tell whether the row has a new outcome or error. One that was removed is not, unless by an undo."""
    for field in ("values", "errors"):
        for name in getattr(row, field).keys() - getattr(stored, field).keys():
            held = [version for version in stored.history if name in getattr(version, field)]
            if not held or held[-1].reason == UNDONE:
                return True
    return False


def unrounded(row: Observation, stored: Content) -> Observation:
    """Give the row the stored number wherever a spreadsheet has only shortened it."""
    update = {"run_cost": restored(row.run_cost, stored.run_cost)}
    for field in ("parameters", "values", "errors"):
        exact = getattr(stored, field)
        update[field] = {name: restored(value, exact.get(name)) for name, value in getattr(row, field).items()}
    return row.model_copy(update=update)
