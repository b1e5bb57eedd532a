"""Heat maps that are plain tables: they wrap their labels, can be read aloud, and print as they are shown."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from telescope_app.dashboard.figures.style import BLUES, INK
from telescope_app.dashboard.formatting import rounded

_DARK = 0.78  # the share of the scale from which white text is easier to read


@dataclass(frozen=True, slots=True)
class Tile:
    value: float
    detail: str  # shown on hovering
    is_measured: bool = False
    predicted: float | None = None  # shown under a measured value
    has_star: bool = False


@dataclass(frozen=True, slots=True)
class Shades:
    """The colours of the values from `low` to `high`. A higher value is darker."""

    low: float
    high: float

    @classmethod
    def between(cls, values: Iterable[float]) -> "Shades":
        ordered = sorted(values) or [0.0]
        return cls(ordered[0], ordered[-1])

    @classmethod
    def of(cls, tiles: Iterable[Tile | None]) -> "Shades":
        return cls.between(tile.value for tile in tiles if tile)

    def color(self, value: float) -> str:
        share = self._share(value)
        (start, light), (stop, dark) = next(pair for pair in pairwise(BLUES) if share <= pair[1][0])
        weight, channels = (
            (share - start) / (stop - start),
            zip(*(bytes.fromhex(e[1:]) for e in (light, dark)), strict=True),
        )
        return "#" + bytes(round(first + weight * (second - first)) for first, second in channels).hex()

    def style(self, value: float) -> str:
        return f"background: {self.color(value)}; color: {'#fff' if self._share(value) > _DARK else INK}"

    def text(self, value: float) -> str:
        """Write a value just finely enough to tell the shades apart, so that it fits on a tile."""
        span = self.high - self.low
        if not 1e-3 < span < 1e6:
            return rounded(value, 3)
        places = max(0, 1 - math.floor(math.log10(span)))
        return f"{round(value, places) + 0.0:.{places}f}"

    def _share(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), 0), 1) if self.high > self.low else 0.5
