"""What one experiment is expected to add, given the outcomes imagined before it on its path.

A batch's improvement is the sum of its points' gains, each over the best of those before it. Integrating each gain
exactly, given the earlier outcomes, makes the integrand smooth and leaves the last outcome unsampled.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lookahead.domain import Array, Indices
from lookahead.kernels import compiled, leaf

# Whether an imagined outcome is feasible is a logistic step this many standard deviations wide, so it has a gradient.
FEASIBILITY_SOFTNESS = 0.1

# Rows of a path's 6 x O x K `node` array: each point's conditional mean, spread and imagined outcome, then the
# value's gradient in each.
MEAN, SPREAD, OUTCOME, D_MEAN, D_SPREAD, D_OUTCOME = range(6)


class Cells(NamedTuple):
    """The region that would be an improvement, as B disjoint boxes in the utilities of J objectives."""

    edges: Array  # J x E, rising to infinity
    lower: Indices  # B x J, into edges
    upper: Indices  # B x J
    targets: Array  # J; the utility is -|f - target|, or f itself where this is NaN
    limits: Array  # O - J; a constraint is met at or above its limit
    noisy: bool  # count gains in the posterior mean, not in the noisy outcome
    simple: bool  # one objective to maximize and no constraint: the only box is [edges[0, 0], infinity)


_REACH, _KNOTS_PER_UNIT = 30, 64


def _tail_spline() -> Array:
    """Cubic pieces of t -> E[(Z - t)+], good to 1e-10. They are several times faster than erfc and exp."""
    t = np.arange(_REACH * _KNOTS_PER_UNIT + 1) / _KNOTS_PER_UNIT
    value = np.exp(-0.5 * t * t) / math.sqrt(2 * math.pi) - t * ndtr(-t)
    slope = -ndtr(-t) / _KNOTS_PER_UNIT
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], axis=1)


_TAIL = _tail_spline()


@leaf
def excess(gap: float, spread: float) -> tuple[float, float, float]:
    """E[(gap + spread Z)+] for a standard normal Z, and its derivatives in gap and spread."""
    t = abs(gap) / spread
    tail = chance = density = 0.0
    if t < _REACH:
        piece = int(t * _KNOTS_PER_UNIT)
        u = t * _KNOTS_PER_UNIT - piece
        a, b, c, e = _TAIL[piece, 0], _TAIL[piece, 1], _TAIL[piece, 2], _TAIL[piece, 3]
        tail = a + u * (b + u * (c + u * e))
        chance = -_KNOTS_PER_UNIT * (b + u * (2 * c + 3 * u * e))
        density = tail + t * chance
    if gap > 0:
        return gap + spread * tail, 1 - chance, density
    return spread * tail, chance, density


@leaf
def _utility(outcome: float, target: float) -> float:
    return outcome if math.isnan(target) else -abs(outcome - target)


@leaf
def _utility_excess(mean: float, spread: float, target: float, level: float) -> tuple[float, float, float, float]:
    """E[(utility - level)+], and its derivatives in mean, spread and level."""
    if math.isnan(target):
        value, d_gap, d_spread = excess(mean - level, spread)
        return value, d_gap, d_spread, -d_gap
    if level >= 0:
        return 0.0, 0.0, 0.0, 0.0
    # The tent over the target is a sum of three ramps.
    miss = abs(mean - target)
    near, peak, far = excess(-miss - level, spread), excess(-miss, spread), excess(-miss + level, spread)
    side = -1.0 if mean > target else 1.0
    d_mean = side * (near[1] - 2 * peak[1] + far[1])
    return near[0] - 2 * peak[0] + far[0], d_mean, near[2] - 2 * peak[2] + far[2], far[1] - near[1]


class Scratch(NamedTuple):
    """Working space for `cell_gain`."""

    levels: Array  # J x (E + K): the edges, then the earlier points' utilities
    table: Array  # J x (E + K) x 5: `_utility_excess` at each level, then the volume's gradient in that excess
    feasible: Array  # 2 x K: each earlier point's soft feasibility, then the volume's gradient in its logarithm
    rivals: Indices  # K: the earlier points that took part of the region
    columns: Indices  # 2 x J: the level that caps each objective, and the top level of the current box
    sides: Array  # J


@compiled
def scratch_for(cells: Cells, length: int) -> Scratch:
    objectives, edges = cells.edges.shape
    levels = np.zeros((objectives, edges + length))
    for j in range(objectives):
        for e in range(edges):
            levels[j, e] = cells.edges[j, e]
    table = np.zeros((objectives, edges + length, 5))
    rivals, columns = np.zeros(length, np.int64), np.zeros((2, objectives), np.int64)
    return Scratch(levels, table, np.zeros((2, length)), rivals, columns, np.zeros(objectives))


@leaf
def find_rivals(cells: Cells, node: Array, k: int, scratch: Scratch) -> int:
    """Note the points before k whose imagined outcomes are feasible improvements, and return how many there are."""
    objectives, edges = cells.edges.shape
    count = 0
    for earlier in range(k):
        feasible = 1.0
        for o in range(objectives, node.shape[1]):
            margin = (node[OUTCOME, o, earlier] - cells.limits[o - objectives]) / node[SPREAD, o, earlier]
            feasible /= 1 + math.exp(min(-margin / FEASIBILITY_SOFTNESS, 100.0))
        for j in range(objectives):
            scratch.levels[j, edges + count] = _utility(node[OUTCOME, j, earlier], cells.targets[j])
        for box in range(len(cells.lower) if feasible > 1e-9 else 0):
            reached = True
            for j in range(objectives):
                reached &= scratch.levels[j, edges + count] > cells.edges[j, cells.lower[box, j]]
            if reached:
                scratch.rivals[count], scratch.feasible[0, count] = earlier, feasible
                count += 1
                break
    return count


@leaf
def _cap(subset: int, rivals: int, edges: int, scratch: Scratch) -> float:
    """Note the levels that a subset of the rivals (a bit for each) all reach; returns its signed feasibility."""
    levels, columns, factor = scratch.levels, scratch.columns, 1.0
    for j in range(len(levels)):
        columns[0, j] = edges - 1
    for rival in range(rivals):
        if subset >> rival & 1:
            factor *= -scratch.feasible[0, rival]
            for j in range(len(levels)):
                if levels[j, edges + rival] < levels[j, columns[0, j]]:
                    columns[0, j] = edges + rival
    return factor


@leaf
def _cut(cells: Cells, box: int, scratch: Scratch) -> bool:
    """Note a box's top levels under the caps. False if nothing of it is left."""
    levels, columns = scratch.levels, scratch.columns
    for j in range(len(levels)):
        cap, top = columns[0, j], cells.upper[box, j]
        if levels[j, cap] <= levels[j, cells.lower[box, j]]:
            return False
        columns[1, j] = top if levels[j, top] <= levels[j, cap] else cap
    return True


@compiled
def add_cell_gains(
    cells: Cells, means: Array, spreads: Array, rivals: int, scratch: Scratch, share: float, gains: Array
) -> None:
    """`cell_gain` without its gradient, for O x C options at once, so that the loops over them vectorize."""
    (objectives, edges), count = cells.edges.shape, len(gains)
    table, product, volume = np.empty((objectives, edges + rivals, count)), np.empty(count), np.zeros(count)
    for j in range(objectives):
        for e in range(edges + rivals):
            target, level = cells.targets[j], scratch.levels[j, e]
            for c in range(count):
                table[j, e, c] = _utility_excess(means[j, c], spreads[j, c], target, level)[0]
    for subset in range(1 << rivals):
        factor = _cap(subset, rivals, edges, scratch)
        for box in range(len(cells.lower)):
            if _cut(cells, box, scratch):
                product[:] = factor
                for j in range(objectives):
                    bottom, top = cells.lower[box, j], scratch.columns[1, j]
                    for c in range(count):
                        product[c] *= table[j, bottom, c] - table[j, top, c]
                for c in range(count):
                    volume[c] += product[c]
    for o in range(objectives, len(means)):
        for c in range(count):
            volume[c] *= excess(means[o, c] - cells.limits[o - objectives], spreads[o, c])[1]
    for c in range(count):
        gains[c] += share * volume[c]


@leaf
def _volume(cells: Cells, rivals: int, scratch: Scratch) -> float:
    """The expected volume gained in the boxes, less the rivals' parts by inclusion and exclusion."""
    _, table, feasible, _, columns, sides = scratch
    lower = cells.lower
    objectives, edges = cells.edges.shape
    volume = 0.0
    for subset in range(1 << rivals):
        factor, part = _cap(subset, rivals, edges, scratch), 0.0
        for box in range(len(lower)):
            product = factor if _cut(cells, box, scratch) else 0.0
            for j in range(objectives if product else 0):
                sides[j] = table[j, lower[box, j], 0] - table[j, columns[1, j], 0]
                if sides[j] <= 0:
                    product = 0.0
                    break
                product *= sides[j]
            part += product
            if product != 0:
                for j in range(objectives):
                    table[j, lower[box, j], 4] += product / sides[j]
                    table[j, columns[1, j], 4] -= product / sides[j]
        volume += part
        for rival in range(rivals):
            if subset >> rival & 1:
                feasible[1, rival] += part
    return volume


@leaf
def cell_gain(cells: Cells, node: Array, k: int, rivals: int, scratch: Scratch, weight: float) -> float:
    """Point k's expected feasible gain in hypervolume. Adds `weight` times its gradient to `node`.

    `find_rivals` comes first. With one objective the hypervolume is the improvement.
    """
    levels, table, feasible = scratch.levels, scratch.table, scratch.feasible
    objectives, edges = cells.edges.shape
    chance = 1.0
    for o in range(objectives, node.shape[1]):
        margin = (node[MEAN, o, k] - cells.limits[o - objectives]) / node[SPREAD, o, k]
        chance *= 0.5 * math.erfc(-margin / math.sqrt(2))
    if chance < 1e-200:
        return 0.0
    for j in range(objectives):
        mean, spread, target = node[MEAN, j, k], node[SPREAD, j, k], cells.targets[j]
        for e in range(edges + rivals):
            table[j, e, 0], table[j, e, 1], table[j, e, 2], table[j, e, 3] = _utility_excess(
                mean, spread, target, levels[j, e]
            )
            table[j, e, 4] = 0.0
    for rival in range(rivals):
        feasible[1, rival] = 0.0
    volume = _volume(cells, rivals, scratch)
    _add_gradient(cells, node, k, rivals, scratch, weight * chance, volume)
    return chance * volume


@leaf
def _add_gradient(
    cells: Cells, node: Array, k: int, rivals: int, scratch: Scratch, weight: float, volume: float
) -> None:
    table = scratch.table
    objectives, edges = cells.edges.shape
    for j in range(objectives):
        for e in range(edges + rivals):
            node[D_MEAN, j, k] += weight * table[j, e, 4] * table[j, e, 1]
            node[D_SPREAD, j, k] += weight * table[j, e, 4] * table[j, e, 2]
        for rival in range(rivals):
            earlier = scratch.rivals[rival]
            side = -1.0 if node[OUTCOME, j, earlier] > cells.targets[j] else 1.0
            node[D_OUTCOME, j, earlier] += side * weight * table[j, edges + rival, 4] * table[j, edges + rival, 3]
    for o in range(objectives, node.shape[1]):
        limit = cells.limits[o - objectives]
        margin = (node[MEAN, o, k] - limit) / node[SPREAD, o, k]
        hazard = math.sqrt(2 / math.pi) * math.exp(-0.5 * margin**2) / math.erfc(-margin / math.sqrt(2))
        d_mean = weight * volume * hazard / node[SPREAD, o, k]
        node[D_MEAN, o, k] += d_mean
        node[D_SPREAD, o, k] -= d_mean * margin
        for rival in range(rivals):
            earlier = scratch.rivals[rival]
            margin = (node[OUTCOME, o, earlier] - limit) / node[SPREAD, o, earlier]
            shortfall = 1 / (1 + math.exp(min(margin / FEASIBILITY_SOFTNESS, 100.0)))
            d_outcome = weight * scratch.feasible[1, rival] * shortfall / FEASIBILITY_SOFTNESS
            node[D_OUTCOME, o, earlier] += d_outcome / node[SPREAD, o, earlier]
            node[D_SPREAD, o, earlier] -= d_outcome * margin / node[SPREAD, o, earlier]
