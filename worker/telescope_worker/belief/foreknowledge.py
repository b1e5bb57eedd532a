"""What is known of an outcome before its first result: a chemist's `expected`, and the lab's memory.

Each gives functions of a point. The outcome is a mixture of those, plus a process of its own. The coefficients are
normal and are integrated out, so each outcome's results decide how far each function is believed, or reverse it.
"""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from telescope_app.domain import vocabulary
from telescope_app.domain.expressions import Expression
from telescope_app.domain.jobs import Snapshot
from telescope_worker.belief.memory import Recollection, recall
from telescope_worker.belief.warp import Scale, is_constant
from telescope_worker.space.axes import Array, Interval
from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import Space

TRUST, DOUBT = 0.8, 0.5  # the mean and standard deviation of a coefficient, where 1 takes a function at its word
HUNCH_DOUBT = 1.2  # a lone hunch may be plain wrong, which only a run that goes against it can show
SURVEYED = 1_024


@dataclass(frozen=True)
class Hunch:
    """An `expected`, which may be on any scale."""

    expression: Expression
    space: Space
    points: Array  # a sample of the space
    values: Array  # its values there, with a pole's drawn in

    @classmethod
    def of(cls, expression: Expression, space: Space) -> Self | None:
        """Return None if it is the same everywhere, and so says nothing."""
        points = WholeSpace(space).sample(SURVEYED, np.random.default_rng(0))
        values = np.broadcast_to(expression.evaluate(space.columns(points)), len(points))
        if not (defined := np.isfinite(values)).any() or is_constant(values[defined]):
            return None
        low, high = np.quantile(values[defined], [0.01, 0.99])
        reach = 3 * (high - low) or np.inf
        return cls(expression, space, points[defined], values[defined].clip(low - reach, high + reach))

    def standardized(self, points: Array) -> Array:
        """Return k values in standard deviations from its mean, and zero where it is undefined."""
        values = np.broadcast_to(self.expression.evaluate(self.space.columns(points)), len(points))
        spread = self.values.std()
        values = values.clip(self.values.min() - spread, self.values.max() + spread)
        return np.nan_to_num((values - self.values.mean()) / spread)

    def scale(self, extent: Interval) -> Scale:
        """Until there is a result, its own numbers are taken for the outcome's, unless a `range` shows otherwise."""
        low, high = extent
        suits_range = low <= self.values.mean() <= high and np.ptp(self.values) > (high - low) / 20
        if math.isfinite(high - low) and not suits_range:
            return Scale.of(np.linspace(low, high, 8))
        return Scale.of(self.values)


@dataclass(frozen=True)
class Foreknowledge:
    hunch: Hunch | None
    recollection: Recollection | None
    scale: Scale
    sign: float  # -1 where the latent scale reverses the order
    _rows: dict[int, Array] = field(default_factory=dict)  # the functions at each point that was asked about

    @classmethod
    def of(cls, snapshot: Snapshot, outcome: str, space: Space, sign: float) -> Self | None:
        expression = vocabulary.expectations(snapshot.definition).get(outcome)
        hunch = Hunch.of(expression, space) if expression else None
        if recollection := recall(snapshot.sources, outcome, space, snapshot.candidates is not None):
            return cls(hunch, recollection, recollection.scale, sign)
        return cls(hunch, None, hunch.scale(snapshot.definition.range_of(outcome)), sign) if hunch else None

    @property
    def description(self) -> str:
        sources = len({id(each.source) for each in self.recollection.campaigns}) if self.recollection else 0
        earlier = ["an earlier campaign" if sources == 1 else f"{sources} earlier campaigns"] * (sources > 0)
        return " and on ".join(earlier + ["its `expected`"] * (self.hunch is not None))

    def mean(self, points: Array) -> Array:
        """Return the prior mean. Beside measured results, a hunch has a quarter of the say."""
        shares = [0.25, 0.75] if self._leading > 1 else [1.0]
        return self.sign * TRUST * self._functions(points)[:, : self._leading] @ shares

    def basis(self, points: Array) -> Array:
        """Return k x r functions, each times the standard deviation of its coefficient."""
        functions = self._functions(points)
        spreads = np.where(np.arange(functions.shape[1]) < self._leading, DOUBT, 1.0)
        spreads[0] = DOUBT if self.recollection else HUNCH_DOUBT
        level = self.recollection.level_spread if self.recollection else 1.0
        return np.column_stack([functions * spreads, np.full(len(points), level)])

    @property
    def _leading(self) -> int:
        return (self.hunch is not None) + (self.recollection is not None)

    def _functions(self, points: Array) -> Array:
        keys = [hash(point.tobytes()) for point in points]
        if (new := [row for row, key in enumerate(keys) if key not in self._rows]) or not keys:
            parts = [self.hunch.standardized(points[new])] if self.hunch else []
            values = np.column_stack(parts + ([self.recollection.functions(points[new])] if self.recollection else []))
            if not keys:
                return values
            self._rows.update(zip((keys[row] for row in new), values, strict=True))
        return np.array([self._rows[key] for key in keys])
