"""What a run costs: its own price, and the changeover from the run before it."""

import hashlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from telescope_app.domain import limits, vocabulary
from telescope_app.domain.definition import Definition, Point, is_numeric
from telescope_app.domain.expressions import Columns
from telescope_app.domain.presence import columns_of

if TYPE_CHECKING:  # NumPy is loaded only for experiments that have a cost
    import numpy as np
    from numpy.typing import NDArray


def tariff(definition: Definition) -> str | None:
    """Return a name for the present prices. A computed charge keeps it, so that new prices leave old charges alone."""
    if definition.cost is None:
        return None
    return hashlib.sha256(json.dumps([definition.cost.run, definition.cost.change]).encode()).hexdigest()[:16]


def has_changeovers(definition: Definition) -> bool:
    """Tell whether a run's cost depends on the run before it."""
    return definition.cost is not None and any(definition.cost.change.values())


def cheapest(definition: Definition) -> float:
    """Return a price that no run is below, as far as that is known without a search."""
    return 0.0 if definition.cost is None or isinstance(definition.cost.run, str) else definition.cost.run


def prices(definition: Definition, points: Sequence[Point], previous: Point | None) -> list[float]:
    """Return the cost of each run, when they are made in this order after `previous`."""
    return prices_after(definition, points, [previous, *points[:-1]])


def prices_after(definition: Definition, points: Sequence[Point], before: Sequence[Point | None]) -> list[float]:
    """Return the cost of each run after its own predecessor. A first run has none, and without `cost` all are free."""
    if definition.cost is None or not points:
        return [0.0] * len(points)
    columns = columns_of(definition, points)
    total = run_costs(definition, columns)
    if has_changeovers(definition):
        origins = columns_of(definition, [origin or point for origin, point in zip(before, points, strict=True)])
        total = total + change_costs(definition, origins, columns)
    return [float(f"{min(each, limits.MAGNITUDE):.12g}") for each in total]  # without the noise of binary arithmetic


def run_costs(definition: Definition, columns: Columns) -> "NDArray[np.float64]":
    """Return the price of each row's run alone.

    A definition is refused if that is not positive somewhere in its space. Outside the space, a price that is
    negative or undefined counts as 0.
    """
    import numpy as np

    run = definition.cost.run if definition.cost else 0.0
    return np.fmax(vocabulary.quantity(definition, str(run)).evaluate(columns), 0.0)


def change_costs(definition: Definition, before: Columns, after: Columns) -> "NDArray[np.float64]":
    """Return the cost of going from each row of `before` to that of `after`. The two broadcast together.

    Where a parameter is absent its column holds NaN. A number then counts as 0, and a label as one of its own.
    """
    import numpy as np

    rates = definition.cost.change if definition.cost else {}
    shapes = (np.shape(next(iter(each.values()), 0)) for each in (before, after))
    total = np.zeros(np.broadcast_shapes(*shapes))
    for parameter in definition.parameters:
        if not (rate := rates.get(parameter.name)):
            continue
        kind = float if is_numeric(parameter) else object
        start, end = (np.asarray(each[parameter.name], dtype=kind) for each in (before, after))
        if kind is float:
            total = total + rate * np.abs(np.nan_to_num(end) - np.nan_to_num(start))
        else:
            total = total + rate * ((start != end) & ((start == start) | (end == end)))  # only NaN differs from itself
    return total
