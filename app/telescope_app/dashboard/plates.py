"""Where runs go on a well plate."""

from dataclasses import dataclass
from string import ascii_uppercase

SHAPES = {24: (4, 6), 96: (8, 12), 384: (16, 24)}  # rows and columns


@dataclass(frozen=True, slots=True)
class Plates:
    """A run's well follows from its number alone, so it stays put when other runs are reported or abandoned."""

    wells: int
    first: int  # the number of the run in A1 of the first plate
    by_columns: bool

    @property
    def rows(self) -> str:
        return ascii_uppercase[: SHAPES[self.wells][0]]

    @property
    def columns(self) -> range:
        return range(1, SHAPES[self.wells][1] + 1)

    def plate_of(self, number: int) -> int:
        """Counted from 1."""
        return (number - self.first) // self.wells + 1

    def well_of(self, number: int) -> str:
        place = (number - self.first) % self.wells
        if self.by_columns:
            column, row = divmod(place, len(self.rows))
        else:
            row, column = divmod(place, len(self.columns))
        return f"{self.rows[row]}{self.columns[column]}"
