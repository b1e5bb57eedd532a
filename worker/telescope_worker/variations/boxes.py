"""Where to look for the worst point of a box, such as the tolerances around a setting."""

from functools import cache
from itertools import product

import numpy as np
from scipy.stats import qmc

from telescope_app.domain.definition import Definition, OutcomeConstraint
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.space.axes import Array
from telescope_worker.space.space import Space

MOST_LEVELS, CORNERS = 13, 16


def tolerance_box(space: Space, settings: Array) -> tuple[Array, Array]:
    """Return the A x d lowest and highest points to which the settings may stray, inside the bounds."""
    table, present, low, high = space.decode_table(settings), space.present(settings), settings.copy(), settings.copy()
    for index, (axis, parameter) in enumerate(zip(space.axes, space.definition.parameters, strict=True)):
        if tolerance := parameter.tolerance:
            for end, stray in ((low, -tolerance), (high, tolerance)):
                strayed = axis.encode((table[:, index] + stray).clip(axis.low, axis.high))
                end[present[:, index], space.spans[index]] = strayed[present[:, index]]
    return low, high


def fewest_strays(definition: Definition) -> int:
    """Return about how many points `probes` needs for the tolerances."""
    count = sum(each.tolerance is not None for each in definition.parameters)
    return min(3**count, 2 * count + CORNERS)


def probes(appraisal: Appraisal, centres: Array, low: Array, high: Array, most: int) -> Array:
    """Return A x T x d points of A boxes, the centres first. The arguments are A x d.

    They are a grid, if one has at most `most` points. Otherwise they are the faces' centres, some corners, and the
    corner that the faces show to be worst for the objective and for each limit.
    """
    wide = np.flatnonzero((high > low).any(axis=0))

    def placed(offsets: Array) -> Array:
        points, below, above = centres[:, None].repeat(offsets.shape[-2], axis=1), centres - low, high - centres
        points[..., wide] += offsets * np.where(offsets < 0, below[:, None, wide], above[:, None, wide])
        return points

    if len(wide) < 3 or 3 ** len(wide) <= most:
        return placed(_grid(len(wide), most))
    faces = placed(np.vstack([np.eye(len(wide)), -np.eye(len(wide))]))
    flat, goal = faces.reshape(-1, faces.shape[-1]), appraisal.goal
    means = np.array([each.process.mean(flat) for each in appraisal.inputs]).reshape(-1, len(flat))
    values = appraisal.values(appraisal.parameters(flat), means)
    criteria = np.vstack([goal.utilities(values), goal.margins(values, limits_of(appraisal))])
    above, below = np.split(criteria.reshape(-1, *faces.shape[:2]).swapaxes(0, 1), 2, axis=2)
    return np.hstack([centres[:, None], faces, placed(_corners(len(wide))), placed(np.where(above < below, 1.0, -1.0))])


@cache
def _grid(width: int, most: int) -> Array:
    reach = int(np.clip((most ** (1 / max(width, 1)) + 1e-9 - 1) // 2, 1, MOST_LEVELS // 2))
    return np.array(list(product(sorted(np.arange(-reach, reach + 1) / reach, key=abs), repeat=width)))


@cache
def _corners(width: int) -> Array:
    return np.unique(np.where(qmc.Sobol(width, scramble=False).random(CORNERS) < 0.5, -1.0, 1.0), axis=0)


def limits_of(appraisal: Appraisal) -> list[OutcomeConstraint]:
    """Return the goal's limits, and those on formulas of the parameters, which a valid setting's box may break."""
    definition = appraisal.goal.definition
    exact = [each for each in definition.outcome_constraints if not inputs_of(definition, each.name)]
    return appraisal.goal.limits + exact
