"""What a run costs: its own price, and the changeover from the run before it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Definition, Point, is_numeric
from telescope_app.domain.expressions import Columns

if TYPE_CHECKING:  # NumPy is loaded only for experiments that have a cost
    import numpy as np
    from numpy.typing import NDArray


def price(definition: Definition, point: Point, previous: Point | None) -> float | None:
    """The cost of a run after another. A first run has no changeover, and an experiment without `cost` no price."""
    return prices(definition, [point], previous)[0] if definition.cost else None


def prices(definition: Definition, points: Sequence[Point], previous: Point | None) -> list[float]:
    """The cost of each run, when they are made in this order after `previous`. Without `cost`, they are free."""
    if definition.cost is None or not points:
        return [0.0] * len(points)
    columns = _columns(definition, points)
    before = _columns(definition, [previous or points[0], *points[:-1]])
    total = run_costs(definition, columns) + change_costs(definition, before, columns)
    return [float(f"{each:.12g}") for each in total]  # without the noise of binary arithmetic


def run_costs(definition: Definition, columns: Columns) -> "NDArray[np.float64]":
    """The price of each row's run alone.

    A definition is refused if that is not positive somewhere in its space. Outside the space, a price that is
    negative or undefined counts as 0.
    """
    import numpy as np

    run = definition.cost.run if definition.cost else 0.0
    return np.fmax(vocabulary.quantity(definition, str(run)).evaluate(columns), 0.0)


def change_costs(definition: Definition, before: Columns, after: Columns) -> "NDArray[np.float64]":
    """The cost of going from each row of `before` to that of `after`. The two broadcast together."""
    import numpy as np

    rates = definition.cost.change if definition.cost else {}
    shapes = (np.shape(next(iter(each.values()), 0)) for each in (before, after))
    total = np.zeros(np.broadcast_shapes(*shapes))
    for parameter in definition.parameters:
        if rate := rates.get(parameter.name):
            kind = float if is_numeric(parameter) else object
            start, end = (np.asarray(each[parameter.name], dtype=kind) for each in (before, after))
            total = total + rate * (np.abs(end - start) if kind is float else start != end)
    return total


def _columns(definition: Definition, points: Sequence[Point]) -> Columns:
    return {each.name: [point[each.name] for point in points] for each in definition.parameters}
