"""The valid values of the constrained parameters: drawing them evenly, and finding the nearest without fail."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import takewhile

import numpy as np
from scipy.spatial.distance import cdist

from telescope_app.domain.definition import LinearConstraint, Parameter
from telescope_app.domain.feasibility import find_point
from telescope_app.domain.jobs import JobRefused
from telescope_worker.space.axes import Array, Axis, rounded
from telescope_worker.space.polytope import Polytope

LISTED_LIMIT = 50_000
RESERVE_SIZE = 512
SOLVED_POINTS = 24
DUST = 1e-6  # a share of a range that only the error of an ascent leaves in a mixture


class Region:
    """The part of a space that its linear constraints allow. Its tables hold only the constrained parameters."""

    def __init__(
        self, parameters: Sequence[Parameter], constraints: Sequence[LinearConstraint], axes: Sequence[Axis]
    ) -> None:
        self._parameters, self._constraints, self.axes = parameters, constraints, axes
        self.polytope = Polytope(axes, constraints)
        self._mixtures = _find_mixtures(self.polytope)

    @cached_property
    def listed(self) -> Array | None:
        """All valid rows, if they are few enough."""
        return self.polytope.listed(LISTED_LIMIT)

    def snap(self, table: Array) -> Array:
        """A valid row near each row."""
        polytope = self.polytope
        dust = (table - polytope.floor < DUST * polytope.span) & (polytope.floor == 0)
        snapped = polytope.tighten(rounded(self.axes, np.where(dust, 0.0, table)))
        broken = ~polytope.holds(snapped)
        if (slightly := broken & dust.any(axis=1) & polytope.nearly_holds(snapped, len(self.axes) * DUST)).any():
            snapped[slightly] = polytope.repair(snapped[slightly], ~dust[slightly])
            broken = ~polytope.holds(snapped)
        if broken.any():
            snapped[broken] = self.polytope.repair(table[broken])
            broken = ~self.polytope.holds(snapped)
        if broken.any():
            scale = np.where(self.polytope.span > 0, self.polytope.span, 1)
            snapped[broken] = self._reserve[cdist(table[broken] / scale, self._reserve / scale).argmin(axis=1)]
        return snapped

    def draw(self, uniform: Array, spare: Array) -> Array:
        """Spread rows of uniform numbers over the region. `spare` is one more uniform number for each row."""
        if self.listed is not None and len(self.listed) <= RESERVE_SIZE:
            return self.listed[(spare * len(self.listed)).astype(int)]
        table = self._scatter(uniform, spare)
        outside = ~self.polytope.holds(table)
        if outside.any():
            # Projection alone would heap these on the boundary, so each also moves part of the way to the middle.
            edge = self.polytope.project(table[outside], self.polytope.span > 0)
            middle = self._reserve.mean(axis=0)
            table[outside] = middle + spare[outside, None] ** (1 / len(self.axes)) * (edge - middle)
        return self.snap(table)

    def solved(self, rng: np.random.Generator) -> Array:
        """A few valid rows from the exact solver. It is slow, but finds what rounding cannot."""
        names, solve = [axis.name for axis in self.axes], partial(find_point, self._parameters, self._constraints)
        wanted = self.polytope.floor + rng.random((SOLVED_POINTS, len(names))) * self.polytope.span
        found = takewhile(bool, (solve(dict(zip(names, row, strict=True))) for row in wanted.tolist()))
        points = list(filter(None, found)) or list(filter(None, [solve()]))  # it is easier without a preference
        return np.array([[point[name] for name in names] for point in points], dtype=float).reshape(-1, len(names))

    @cached_property
    def _reserve(self) -> Array:
        """Rows known to be valid, for when repair fails."""
        rng = np.random.default_rng(0)
        if self.listed is not None:
            table = rng.permutation(self.listed)[:RESERVE_SIZE]
        else:
            scattered = self._scatter(rng.random((RESERVE_SIZE, len(self.axes))), rng.random(RESERVE_SIZE))
            table = self.polytope.repair(scattered)
            table = table[self.polytope.holds(table)]
            if len(table) < SOLVED_POINTS:
                table = np.vstack([table, self.solved(rng)])
        if not len(table):
            raise JobRefused("space_exhausted", "No point satisfies the constraints. Widen the bounds.")
        return table

    def _scatter(self, uniform: Array, spare: Array) -> Array:
        """Uniform in the box, but with each mixture uniform on its simplex, which the box would almost never hit."""
        table = np.column_stack([axis.draw(uniform[:, column]) for column, axis in enumerate(self.axes)])
        for headroom, filled in self._mixtures:
            parts = np.flatnonzero(headroom)
            weights = 1e-300 - np.log1p(-uniform[:, parts])
            total = weights.sum(axis=1) - (0 if filled else np.log1p(-spare))
            table[:, parts] = self.polytope.floor[parts] + headroom[parts] * weights / total[:, None]
        return np.minimum(table, self.polytope.ceiling)


def _find_mixtures(polytope: Polytope) -> list[tuple[Array, bool]]:
    """Constraints that share out a total. For each: how far every part could rise alone, and if all must be used."""
    mixtures, taken = [], np.zeros(len(polytope.axes), dtype=bool)
    for row in np.argsort(polytope.low != polytope.high, kind="stable"):
        weights, parts = polytope.unit_matrix[row], polytope.unit_matrix[row] != 0
        limit = polytope.unit_high[row] if (weights >= 0).all() else polytope.unit_low[row]
        shares = np.divide(limit, weights, out=np.zeros_like(weights), where=parts)
        if not parts.any() or (taken & parts).any() or not (shares[parts] > 0).all():
            continue
        filled = bool(polytope.low[row] == polytope.high[row])
        smaller_than_box = np.log(shares[parts]).sum() < math.lgamma(parts.sum() + 1)
        if smaller_than_box and (filled or not (parts & [axis.log for axis in polytope.axes]).any()):
            mixtures.append((shares * polytope.span, filled))
            taken |= parts
    return mixtures
