"""Which new-looking rows of a file may be stored results with a mended value.

A row that names no run and has the settings of a stored result is either its replicate or its correction. It is taken
for a replicate only where the file shows that: another row accounts for the stored result, or the file is mostly new.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from telescope_app.rules.corrections import contradictions
from telescope_app.rules.file_rows import FileRow
from telescope_app.rules.matching import Stored
from telescope_app.schemas.observations import Observation
from telescope_app.tabular.numbers import restored

Suspects = dict[int, list[Observation]]  # by the row's index: the results that it may mend

_MOST_COMPARED = 200


class Mends:
    """Made once `Stored.matches` has taken the results that the file repeats."""

    def __init__(self, rows: Sequence[FileRow], matches: Sequence[Observation | None], stored: Stored) -> None:
        self._rows, self._stored = rows, stored
        self._has_repeats = any(matches)
        self._repeated = Counter(match.import_id for match in matches if match and match.import_id)

    def of_the_same_sheet(self, indexes: Sequence[int]) -> Suspects:
        """Find the rows that may mend a result of an import that this file otherwise repeats."""
        if not self._repeated:
            return {}
        twins = {i: [each for each in self._twins(i) if each.import_id in self._repeated] for i in indexes}
        found = self._paired(twins)
        return found | self._with_a_mended_setting([index for index in indexes if not twins[index]])

    def of_any_result(self, indexes: Sequence[int]) -> tuple[Suspects, Suspects]:
        """Give the rows that may mend any result, and apart from them those that are taken for its replicate."""
        twins = {index: found for index in indexes if (found := self._twins(index))}
        if self._has_repeats or 2 * len(twins) >= len(self._rows):
            return self._paired(twins), {}
        return {}, twins

    def _twins(self, index: int) -> list[Observation]:
        """A run that follows a failure is no correction of it, and nor is a row with only other outcomes."""
        row = self._rows[index].observation
        return [
            each
            for each in self._stored.left_with_settings_of(row)
            if each.status != "failed" and set(contradictions(each, row)) - row.parameters.keys()
        ]

    def _paired(self, twins: Suspects) -> Suspects:
        """Give each row one result, in order. Where there are more results than rows, each row keeps them all."""
        rivals = Counter(found[0].id for found in twins.values() if found)
        paired: Suspects = {}
        for index, found in twins.items():
            if found and len(found) > rivals[found[0].id]:
                paired[index] = found
            elif one := self._stored.take(found):
                paired[index] = [one]
        return paired

    def _with_a_mended_setting(self, indexes: Sequence[int]) -> Suspects:
        """Find rows with the outcomes of a result that the sheet has lost, and all but one of its settings."""
        lost = defaultdict(list)
        for import_id, repeats in self._repeated.items():
            if len(left := self._stored.left_of_import(import_id)) <= repeats:
                for each in left:
                    lost[self._stored.outcomes_of(each)].append(each)
        found: Suspects = {}
        for index in indexes if lost else ():
            row = self._rows[index].observation
            alike = lost.get(self._stored.outcomes_of(row), [])[:_MOST_COMPARED] if row.values else []
            if one := self._stored.take(each for each in alike if _differences(row, each) == 1):
                found[index] = [one]
        return found


def _differences(row: Observation, stored: Observation) -> int:
    pairs = ((value, stored.parameters.get(name)) for name, value in row.parameters.items())
    return sum(restored(value, exact) != exact for value, exact in pairs)
