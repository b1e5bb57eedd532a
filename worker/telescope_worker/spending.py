"""The ledger on encoded points: what a run would cost, and how many the budgets still allow."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from functools import cached_property, partial
from statistics import fmean
from typing import Self

import numpy as np

from lookahead.costs import Changeover, CostModel
from telescope_app.domain import costs, vocabulary
from telescope_app.domain.definition import Definition, Point, is_numeric
from telescope_app.domain.jobs import Snapshot
from telescope_app.domain.ledger import Ledger
from telescope_worker.space.axes import Array, Axis, LabelsAxis, Mask
from telescope_worker.space.domain import Domain, Gate, Restriction
from telescope_worker.space.space import Space

RECENT_RUNS = 10  # their mean price is what further runs are expected to cost
SAMPLED = 64
LEAST_PRICE = 1e-12  # an imagined point that breaks a constraint may have no price
ON_LEVEL = 1e-9  # as a share of the range: anything nearer to a level is that level, but for rounding
SAME_SETTING = 1e-12  # likewise, for a setting that stays as it was in the run before


@dataclass(frozen=True)
class Spending:
    """The ledger as a search reads it. Without `cost`, every run costs 1."""

    ledger: Ledger
    space: Space
    cheapest: float  # about the least that a run on the real assay can cost
    typical: float  # what such a run is expected to cost, with its changeover

    @classmethod
    def of(cls, snapshot: Snapshot, valid: Domain) -> Self:
        definition, spending = snapshot.definition, cls(Ledger.of(snapshot), valid.space, 1.0, 1.0)
        if definition.cost is None:
            return spending
        cheapest = float(spending.model.run(valid.sample(SAMPLED, np.random.default_rng(0))).min(initial=math.inf))
        runs = [each.parameters for each in snapshot.measurements] + snapshot.pending
        paid = zip(runs, costs.prices(definition, runs, None), strict=True)
        recent = [price for run, price in paid if definition.is_at_target(run)][-RECENT_RUNS:]
        return replace(spending, cheapest=cheapest, typical=max(fmean(recent or [0.0]), cheapest))

    @property
    def definition(self) -> Definition:
        return self.ledger.definition

    @property
    def is_flat(self) -> bool:
        """Whether every run costs the same, so that no search needs to know."""
        cost = self.definition.cost
        return cost is None or not (isinstance(cost.run, str) or any(cost.change.values()))

    def runs_left(self, price: float) -> float:
        """Return how many more runs at this price both budgets allow; infinite without either."""
        counted = self.ledger.runs_left
        return min(float(np.floor(self.ledger.spendable / price)), math.inf if counted is None else counted)

    @property
    def budget_in_runs(self) -> float:
        """The tighter of the two budgets, in runs on the real assay; zero without either."""
        total = self.definition.cost.budget if self.definition.cost else None
        return min(filter(None, [self.definition.budget, total and total / self.typical]), default=0)

    def is_ending(self, count: int, share: float, longest: int) -> bool:
        """Tell whether the next `count` runs reach into the last share of the tighter budget, or its `longest` last."""
        return max(self.runs_left(self.typical) - count, 0) < min(share * self.budget_in_runs, longest)

    def leaves_a_real_run(self, points: Array, in_a_row: bool = False) -> Mask:
        """Tell after which of k x d runs the budgets still allow one on the real assay: each alone, or all in a row."""
        if not len(points):
            return np.zeros(0, dtype=bool)
        prices = self.model.along(points).cumsum() if in_a_row else self.prices(points)
        counts = np.arange(1, len(points) + 1) if in_a_row else 1
        return (prices + self.typical <= self.ledger.spendable) & (counts < self.runs_left(LEAST_PRICE))

    @cached_property
    def model(self) -> CostModel:
        """The same costs for the engine."""
        definition, space, previous = self.definition, self.space, self.ledger.previous
        left = math.inf if self.ledger.cost_left is None else self.ledger.cost_left
        rates = definition.cost.change if definition.cost else {}
        names = vocabulary.quantity(definition, str(definition.cost.run)).names if definition.cost else ()
        priced = [index for index, axis in enumerate(space.axes) if axis.name in names]
        changeovers, overhang = [], 0.0
        for index, (axis, parameter) in enumerate(zip(space.axes, definition.parameters, strict=True)):
            if rate := rates.get(axis.name):
                cap, absent = (math.inf, 0.0) if is_numeric(parameter) else (rate, -rate)
                columns = np.flatnonzero(space.owner == index)
                changeovers.append(Changeover(columns, partial(_position, axis, rate, absent), cap))
                if previous and is_numeric(parameter) and axis.name in previous:  # it may lie out of bounds
                    before = float(previous[axis.name])
                    overhang += rate * max(axis.low - before, before - axis.high, 0.0)
        return CostModel(
            run=partial(_run_prices, definition, space, priced),
            run_columns=np.flatnonzero(np.isin(space.owner, priced)),
            changeovers=changeovers,
            previous=space.encode([previous])[0] if previous and changeovers else None,
            # With half of the service's allowance for rounding, whatever a search finds affordable is so.
            budget=(left + self.ledger.spendable) / 2 - overhang,
        )

    def prices(self, points: Array, before: Array | None = None) -> Array:
        """Return the cost of each of k x d encoded points as the next run, or else as the run after `before`."""
        return self.model.along(points[:, None])[:, 0] if before is None else self.model.between(before, points)

    @property
    def price(self) -> Callable[[Array, Array | None], Array] | None:
        """`prices`, unless they are all the same."""
        return None if self.is_flat else self.prices

    def total(self, points: Array) -> float:
        """Return the cost of k x d encoded points that are run in this order."""
        return float(self.model.along(points).sum()) if len(points) else 0.0

    def levelled(self, points: list[Point], exact: Container[str]) -> list[Point]:
        """Return the runs with each costly setting that encoding has shifted by a last digit set back as it was.

        The parameters in `exact` are left alone.
        """
        rates = self.definition.cost.change if self.definition.cost else {}
        axes = [each for each in self.space.axes if each.name in rates and each.count == math.inf]
        runs, before = [dict(point) for point in points], self.ledger.previous
        for run in runs:
            for axis in axes:
                was = float(before.get(axis.name, math.nan)) if before and axis.name in run else math.nan
                if axis.name not in exact and axis.low <= was <= axis.high:
                    is_level = abs(float(run[axis.name]) - was) <= SAME_SETTING * (axis.high - axis.low)
                    run[axis.name] = was if is_level else run[axis.name]
            before = run
        return runs

    def held(self, points: Array, domain: Domain, rng: np.random.Generator) -> Array:
        """Return valid points like these k x d, with less of a changeover; none if they have no changeover."""
        if self.model.previous is None or not len(points):
            return points[:0]
        return domain.snap(self.model.held(self.model.previous, points, domain.smooth, rng))

    def restrict(self, domain: Domain) -> Domain:
        """Return the part of a domain that the budget pays for."""
        return domain if self.ledger.cost_left is None else _Affordable(domain, self)

    def staying(self, domain: Domain) -> Domain:
        """Return the same domain, for a search that does not know by itself to try runs with little changeover."""
        return domain if self.model.previous is None else _Staying(domain, self)


class _Staying(Restriction):
    """Half of what it draws has less of a changeover, or none. No random point would keep a setting exactly."""

    def __init__(self, inner: Domain, spending: Spending) -> None:
        super().__init__(inner)
        self._spending = spending

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        return self._half_held(self.inner.scatter(count, rng), rng)

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self._half_held(self.inner.near(centres, spread, rng), rng)

    def _half_held(self, points: Array, rng: np.random.Generator) -> Array:
        return np.vstack([points[::2], self._spending.held(points[1::2], self.inner, rng)])


class _Affordable(Gate):
    """Closes the points that cost more than is left."""

    def __init__(self, inner: Domain, spending: Spending) -> None:
        super().__init__(inner, lambda points: spending.prices(points) <= spending.model.budget)
        self._spending = spending

    def scatter(self, count: int, rng: np.random.Generator) -> Array:
        # The last of a budget may pay only for staying put, which no random point does.
        points = self.inner.scatter(count, rng)
        too_dear = ~self.admits(points)
        held = self._spending.held(points[too_dear], self.inner, rng)
        return np.vstack([points[~too_dear], held, points[too_dear]])[:count]


def _position(axis: Axis, rate: float, absent: float, columns: Array) -> Array:
    """Return a setting in units of cost. A column beyond the axis's own marks where it is absent."""
    if axis.smooth and not axis.log:  # as `decode` has it, but quick enough for every step of an ascent
        position = rate * (axis.low + (axis.high - axis.low) * np.minimum(np.maximum(columns[:, 0], 0.0), 1.0))
    else:
        position = rate * axis.decode(columns[:, : axis.width]).clip(axis.low, axis.high)
    return position if columns.shape[1] == axis.width else np.where(columns[:, -1] > 0.5, absent, position)


def _run_prices(definition: Definition, space: Space, priced: list[int], points: Array) -> Array:
    """Return the own price of k x d points. A search calls often, so only the parameters that it reads are decoded."""
    if definition.cost is None or not isinstance(definition.cost.run, str):
        return np.full(len(points), definition.cost.run if definition.cost else 1.0)
    columns = {space.axes[index].name: _values(space.axes[index], points[:, space.owner == index]) for index in priced}
    return np.maximum(costs.run_costs(definition, columns), np.full(len(points), LEAST_PRICE))


def _values(axis: Axis, columns: Array) -> np.ndarray:
    """Return labels, or numbers that are exact on a level and keep their slope between levels."""
    numbers = axis.decode(columns[:, : axis.width]).clip(axis.low, axis.high)
    levels = axis.nearest(numbers)
    is_on_level = isinstance(axis, LabelsAxis) | (np.abs(levels - numbers) <= ON_LEVEL * (axis.high - axis.low))
    values = axis.write_all(np.where(is_on_level, levels, numbers))
    return values if columns.shape[1] == axis.width else np.where(columns[:, -1] > 0.5, np.nan, values)
