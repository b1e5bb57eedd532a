"""Which rows of a file describe observations that are stored already.

A row that names a suggestion is that run, and is compared with its results alone. The others are matched by content,
since a lab imports one spreadsheet again and again as it grows. Each stored observation accounts for one row: three
equal replicates in the file against two in the store leave one that is new.
"""

import math
import zlib
from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from telescope_app.domain.definition import Definition
from telescope_app.domain.effort import Effort
from telescope_app.domain.presence import existing
from telescope_app.domain.rounding import PendingRuns, is_rounded
from telescope_app.rules.file_rows import FileRow
from telescope_app.schemas.observations import Content, Observation
from telescope_app.tabular import PlannedRun
from telescope_app.tabular.numbers import SHORTENING, restored

Key = tuple[Any, ...]

_NEIGHBOURS = 200  # bounds the search among stored results that are all nearly the same


class Stored:
    """An experiment's observations, indexed for matching one file."""

    def __init__(
        self,
        definition: Definition,
        observations: Iterable[Observation],
        undone: Collection[str],
        runs: Mapping[str, PlannedRun],
        effort: Effort,
    ) -> None:
        """`observations` come oldest first. Those of the imports in `undone` are matched by their id alone."""
        self._definition, self._runs, self._effort = definition, runs, effort
        self._has_conditions = any(parameter.when for parameter in definition.parameters)
        self._parameters = [parameter.name for parameter in definition.parameters]
        self._outcomes = definition.reported_names
        self._by_id: dict[str, Observation] = {}
        self._by_suggestion: dict[str, list[Observation]] = defaultdict(list)
        self._by_content: dict[Key, list[Observation]] = defaultdict(list)
        self._by_settings: dict[Key, deque[Observation]] = defaultdict(deque)
        self._corrected_to: dict[Key, list[Observation]] = defaultdict(list)
        self._by_import: dict[str | None, list[Observation]] = defaultdict(list)
        self._outcome_sets: set[tuple[str, ...]] = set()
        self._taken: set[str] = set()
        for each in observations:
            self._by_id[each.id] = each
            if not (each.excluded and each.import_id in undone):
                self._index(each)

    def _index(self, stored: Observation) -> None:
        if not stored.excluded:
            self._by_settings[self._settings(stored)].append(stored)
            self._by_import[stored.import_id].append(stored)
        if stored.suggestion_id:
            self._by_suggestion[stored.suggestion_id].append(stored)
        if stored.history:
            self._corrected_to[self._key(stored, self._measured(stored))].append(stored)
        for version in _versions(stored):  # the file still holds what has been corrected here
            outcomes = self._measured(version)
            self._by_content[self._key(version, outcomes)].append(stored)
            self._outcome_sets.add(outcomes)

    def _settings(self, content: Content) -> Key:
        self._effort.seconds_left()  # every search among the stored results passes here
        point = existing(self._definition, content.parameters) if self._has_conditions else content.parameters
        return tuple(map(point.get, self._parameters))

    def _measured(self, content: Content) -> tuple[str, ...]:
        return tuple(name for name in self._outcomes if name in content.values)

    def _key(self, content: Content, outcomes: tuple[str, ...]) -> Key:
        values = (content.values[name] if name in outcomes else None for name in self._outcomes)
        return (*self._settings(content), content.status, *values)

    def outcomes_of(self, content: Content) -> Key:
        return (content.status, *map(content.values.get, self._outcomes))

    def matches(
        self, rows: Sequence[FileRow], allow_duplicates: bool, disputed: Collection[str]
    ) -> list[Observation | None]:
        """Give each row the stored observation of the same run. Surer kinds of match are handed out first.

        The `disputed` runs have rows that contradict each other, so none of those can be taken for a correction.
        """
        found = [None if allow_duplicates else self.take([self._by_id.get(row.read.id or "")]) for row in rows]
        rounds = [(True, self._same_result_of_run), (True, self._rounded_result_of_run)]
        rounds.append((True, lambda row: None if row.suggestion_id in disputed else self._standing_result_of_run(row)))
        if self._by_content and not allow_duplicates:
            by_content = (self._same_content, self._shortened, self._with_fewer_outcomes, self._agreeing)
            rounds += [(False, self._same_as_corrected)] * bool(self._corrected_to)
            rounds += [(False, match) for match in by_content]
        for names_a_run, match in rounds:
            for index, (_, row) in enumerate(rows):
                if found[index] is None and names_a_run == bool(row.suggestion_id):
                    found[index] = match(row)
        return found

    def left_with_settings_of(self, row: Content) -> list[Observation]:
        """Return the standing results that no row has taken, at these settings or those of a run, rounded."""
        found: Iterable[Observation] = ()
        if exact := self._by_settings.get(self._settings(row)):
            while len(exact) > 1 and exact[0].id in self._taken:
                exact.popleft()
            found = exact
        elif self._by_suggestion:
            runs = self._finished_runs.candidates(row.parameters)
            found = (each for run in runs for each in self._by_suggestion[run] if not each.excluded)
        return [each for each in islice(found, _NEIGHBOURS) if each.id not in self._taken]

    def left_of_import(self, import_id: str) -> list[Observation]:
        return [each for each in self._by_import[import_id] if each.id not in self._taken]

    @cached_property
    def _finished_runs(self) -> PendingRuns:
        return PendingRuns(self._definition, {run: self._runs[run].parameters for run in self._by_suggestion})

    def results_of(self, suggestion_id: str | None) -> list[Observation]:
        return self._by_suggestion.get(suggestion_id or "", [])

    def _same_result_of_run(self, row: Observation) -> Observation | None:
        results = reversed(self.results_of(row.suggestion_id))
        return self.take(each for each in results if self.outcomes_of(each) == self.outcomes_of(row))

    def _rounded_result_of_run(self, row: Observation) -> Observation | None:
        """However few digits the sheet shows, an excluded result must not come back as a new one."""
        results = reversed(self.results_of(row.suggestion_id))
        return self.take(each for each in results if any(_shows(row, version) for version in _versions(each)))

    def _standing_result_of_run(self, row: Observation) -> Observation | None:
        """A result for a run that has failed is that of a second attempt."""
        standing = [each for each in self.results_of(row.suggestion_id) if not each.excluded]
        if standing and standing[-1].status == "failed":
            return self.take(standing[-1:] if row.status == "failed" else [])
        return self.take(each for each in standing if each.status != "failed")

    def _agreeing(self, row: Observation) -> Observation | None:
        """The row lacks an outcome that is stored, or has rounded the settings of a run whose result was typed in."""
        return self.take(each for each in self.left_with_settings_of(row) if _agrees(row, each))

    def _same_as_corrected(self, row: Observation) -> Observation | None:
        """A row with a result's present values has a better claim to it than one with its earlier values."""
        return self.take(self._corrected_to.get(self._key(row, self._measured(row)), ()))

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
            if stored := self.take([candidates.pop()]):
                return stored
        return None

    def take(self, candidates: Iterable[Observation | None]) -> Observation | None:
        """Return the first that no row accounts for yet, which from now on one does."""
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


def _agrees(row: Content, stored: Content) -> bool:
    shared = row.values.keys() & stored.values.keys()
    is_same = all(restored(row.values[name], stored.values[name]) == stored.values[name] for name in shared)
    return row.status == stored.status and is_same and bool(shared or row.status != "ok")
