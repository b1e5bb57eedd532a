"""Putting a batch in an order that is cheap to run: a short open path from the run before."""

import numpy as np

from telescope_app.domain.jobs import Proposal
from telescope_worker.space.axes import Array, Indices
from telescope_worker.spending import Spending

MOST_PASSES = 20


def in_cheap_order(spending: Spending, items: list[Proposal]) -> list[Proposal]:
    """Return the proposals in an order that costs no more than theirs. `spending` is as it was before the first."""
    model = spending.model
    if not model.changeovers or len(items) < 2:
        return items
    points = spending.space.encode([item.parameters for item in items])
    steps = np.vstack([model.between(points[:, None], points), spending.prices(points)]) - model.run(points)
    return [items[index] for index in short_path(steps)]


def short_path(steps: Array) -> Indices:
    """Return an order of k points, given the k x k symmetric costs between them and a last row from the start.

    The given order and the nearest-neighbour one are both improved by 2-opt, and the cheaper is taken.
    """
    count = steps.shape[1]
    nearest, free = [count], np.ones(count, bool)
    for _ in range(count):
        nearest.append(int(np.where(free, steps[nearest[-1]], np.inf).argmin()))
        free[nearest[-1]] = False
    paths = [_two_opt(steps, np.array(path)) for path in ([count, *range(count)], nearest)]
    return min(paths, key=lambda path: steps[path[:-1], path[1:]].sum())[1:]


def _two_opt(steps: Array, path: Indices) -> Indices:
    """Reverse stretches of a path for as long as that shortens it. Its first point stays first, and its end is free."""
    for _ in range(MOST_PASSES):
        improved = False
        for first in range(1, len(path) - 1):
            lasts, nexts = path[first:], path[first + 1 :]
            saving = steps[path[first - 1], path[first]] - steps[path[first - 1], lasts]
            saving[:-1] += steps[lasts[:-1], nexts] - steps[path[first], nexts]
            if saving.max() > 1e-12 * steps.max():
                stretch = slice(first, first + int(saving.argmax()) + 1)
                path[stretch], improved = path[stretch][::-1], True
        if not improved:
            break
    return path
