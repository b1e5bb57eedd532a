"""Which run lies in the well that a file names."""

from collections.abc import Mapping, Sequence

from telescope_app.domain import plates
from telescope_app.tabular.names import Vocabulary, listed, quoted
from telescope_app.tabular.types import PlannedRun, TableError


class Wells:
    """The experiment's plates, and the runs in their wells."""

    def __init__(self, sizes: Mapping[str, int], runs: Sequence[PlannedRun]) -> None:
        """`sizes` holds the number of wells of each plate, oldest first."""
        self.sizes = sizes
        self._names = Vocabulary({name: name for name in sizes})
        self._runs = {(run.plate, run.well): run for run in runs if run.plate}
        self._of_size = {size: set(plates.wells(size)) for size in sizes.values()}

    @property
    def choice(self) -> str:
        """A sentence that lists the plates."""
        if not self.sizes:
            return "The experiment has no plates: an ask with `plate` makes one."
        return f"The experiment's plates are {listed(map(quoted, reversed(list(self.sizes))))}."

    def find_plate(self, text: str) -> str | None:
        found = self._names.find(text) or self._names.find(text.removesuffix(".0"))
        return found[0] if len(found) == 1 else None

    def chosen_plate(self, option: str | None) -> str:
        """Return the plate that the option names. It is never guessed, since every plate has the same wells."""
        if option is None:
            raise TableError(f"The file has wells. Name their plate in 'plate'. {self.choice}")
        if (plate := self.find_plate(option)) is None:
            raise TableError(f"'plate' is {quoted(option)}, and there is no such plate. {self.choice}")
        return plate

    def run_in(self, plate: str, well: str) -> PlannedRun | None:
        """Return None for an empty well, and raise a ValueError for one that the plate lacks."""
        if well not in self._of_size[size := self.sizes[plate]]:
            raise ValueError(f"the plate {quoted(plate)} has {size} wells, and no well {well}")
        return self._runs.get((plate, well))


def about_wells(wells: Sequence[str], what: str) -> list[str]:
    """Make one warning about these wells, or none if there are none."""
    return [f"Well{'s' * (len(wells) > 1)} {listed(wells, 96)}: {what}."] if wells else []


EMPTY = "left out, as no run was planned there"
