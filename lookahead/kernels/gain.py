"""What one experiment is expected to add, given the outcomes imagined before it on its path.

A batch's improvement is the sum of its points' gains, each over the best of those before it. Integrating each gain
exactly, given the earlier outcomes, makes the integrand smooth and leaves the last outcome unsampled.

An earlier point whose imagined outcome is itself an improvement is a *rival*: the volume that it took cannot be gained
again.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from lookahead.domain import Array, Indices
from lookahead.kernels import compiled, leaf

# Whether an imagined outcome is feasible is a logistic step this many standard deviations wide, so it has a gradient.
FEASIBILITY_SOFTNESS = 0.1

# Rows of a path's 6 x O x K `node` array: each point's conditional mean, standard deviation and imagined outcome,
# then the value's gradient in each.
MEAN, STD, OUTCOME, D_MEAN, D_STD, D_OUTCOME = range(6)


class BoxDecomposition(NamedTuple):
    """The region that would be an improvement, as B disjoint boxes in the utilities of J objectives."""

    edges: Array  # J x E, rising to infinity
    lower: Indices  # B x J, into edges
    upper: Indices  # B x J
    targets: Array  # J; the utility is -|f - target|, or f itself where this is NaN
    limits: Array  # O - J; a constraint is met at or above its limit
    noisy: bool  # count gains in the posterior mean, not in the noisy outcome
    simple: bool  # one objective to maximize and no constraint: the only box is [edges[0, 0], infinity)


_TAIL_END, _KNOTS_PER_UNIT = 30, 64


def _tail_spline() -> Array:
    """Tabulate t -> E[(Z - t)+] in cubic pieces, good to 1e-10. They are several times faster than erfc and exp."""
    t = np.arange(_TAIL_END * _KNOTS_PER_UNIT + 1) / _KNOTS_PER_UNIT
    value = np.exp(-0.5 * t * t) / math.sqrt(2 * math.pi) - t * ndtr(-t)
    slope = -ndtr(-t) / _KNOTS_PER_UNIT
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], axis=1)


_TAIL = _tail_spline()


@leaf
def excess(gap: float, std: float) -> tuple[float, float, float]:
    """Return the expected improvement E[(gap + std Z)+] for a standard normal Z, and its slopes in gap and std."""
    t = abs(gap) / std
    tail = chance = density = 0.0
    if t < _TAIL_END:
        piece = int(t * _KNOTS_PER_UNIT)
        u = t * _KNOTS_PER_UNIT - piece
        a, b, c, e = _TAIL[piece, 0], _TAIL[piece, 1], _TAIL[piece, 2], _TAIL[piece, 3]
        tail = a + u * (b + u * (c + u * e))
        chance = -_KNOTS_PER_UNIT * (b + u * (2 * c + 3 * u * e))
        density = tail + t * chance
    if gap > 0:
        return gap + std * tail, 1 - chance, density
    return std * tail, chance, density


@leaf
def _utility(outcome: float, target: float) -> float:
    return outcome if math.isnan(target) else -abs(outcome - target)


@leaf
def _utility_excess(mean: float, std: float, target: float, level: float) -> tuple[float, float, float, float]:
    """Return E[(utility - level)+], and its derivatives in mean, std and level."""
    if math.isnan(target):
        value, d_gap, d_std = excess(mean - level, std)
        return value, d_gap, d_std, -d_gap
    if level >= 0:
        return 0.0, 0.0, 0.0, 0.0
    # The tent over the target is a sum of three ramps.
    miss = abs(mean - target)
    near, peak, far = excess(-miss - level, std), excess(-miss, std), excess(-miss + level, std)
    side = -1.0 if mean > target else 1.0
    d_mean = side * (near[1] - 2 * peak[1] + far[1])
    return near[0] - 2 * peak[0] + far[0], d_mean, near[2] - 2 * peak[2] + far[2], far[1] - near[1]


class Scratch(NamedTuple):
    """Working space for `box_gain`, so that the innermost loops allocate nothing."""

    levels: Array  # J x (E + K): the edges, then the earlier points' utilities
    table: Array  # J x (E + K) x 5: `_utility_excess` at each level, then the volume's gradient in that excess
    feasible: Array  # 2 x K: each earlier point's soft feasibility, then the volume's gradient in its logarithm
    rivals: Indices  # K: the earlier points that took part of the region
    columns: Indices  # 2 x J: the level that caps each objective, and the top level of the current box
    sides: Array  # J: the expected gain along each side of the current box


@compiled
def scratch_for(boxes: BoxDecomposition, length: int) -> Scratch:
    """Allocate the working space for paths of this length."""
    objectives, edges = boxes.edges.shape
    levels = np.zeros((objectives, edges + length))
    for j in range(objectives):
        for e in range(edges):
            levels[j, e] = boxes.edges[j, e]
    table = np.zeros((objectives, edges + length, 5))
    rivals, columns = np.zeros(length, np.int64), np.zeros((2, objectives), np.int64)
    return Scratch(levels, table, np.zeros((2, length)), rivals, columns, np.zeros(objectives))


@leaf
def find_rivals(boxes: BoxDecomposition, node: Array, k: int, scratch: Scratch) -> int:
    """Note the points before k whose imagined outcomes are feasible improvements, and return how many there are."""
    objectives, edges = boxes.edges.shape
    count = 0
    for earlier in range(k):
        feasible = 1.0
        for o in range(objectives, node.shape[1]):
            margin = (node[OUTCOME, o, earlier] - boxes.limits[o - objectives]) / node[STD, o, earlier]
            feasible /= 1 + math.exp(min(-margin / FEASIBILITY_SOFTNESS, 100.0))
        for j in range(objectives):
            scratch.levels[j, edges + count] = _utility(node[OUTCOME, j, earlier], boxes.targets[j])
        for box in range(len(boxes.lower) if feasible > 1e-9 else 0):
            reached = True
            for j in range(objectives):
                reached &= scratch.levels[j, edges + count] > boxes.edges[j, boxes.lower[box, j]]
            if reached:
                scratch.rivals[count], scratch.feasible[0, count] = earlier, feasible
                count += 1
                break
    return count


@leaf
def _cap(subset: int, rivals: int, edges: int, scratch: Scratch) -> float:
    """Note the levels that a subset of the rivals (a bit for each) all reach, and return its signed feasibility."""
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
def _cut(boxes: BoxDecomposition, box: int, scratch: Scratch) -> bool:
    """Note a box's top levels under the caps, and return whether anything of it is left."""
    levels, columns = scratch.levels, scratch.columns
    for j in range(len(levels)):
        cap, top = columns[0, j], boxes.upper[box, j]
        if levels[j, cap] <= levels[j, boxes.lower[box, j]]:
            return False
        columns[1, j] = top if levels[j, top] <= levels[j, cap] else cap
    return True


@compiled
def add_box_gains(
    boxes: BoxDecomposition, means: Array, stds: Array, rivals: int, scratch: Scratch, share: float, gains: Array
) -> None:
    """Add `share` times `box_gain` to C gains, from O x C means and stds. Without gradients, the loops vectorize."""
    (objectives, edges), count = boxes.edges.shape, len(gains)
    table, product, volume = np.empty((objectives, edges + rivals, count)), np.empty(count), np.zeros(count)
    for j in range(objectives):
        for e in range(edges + rivals):
            target, level = boxes.targets[j], scratch.levels[j, e]
            for c in range(count):
                table[j, e, c] = _utility_excess(means[j, c], stds[j, c], target, level)[0]
    for subset in range(1 << rivals):
        factor = _cap(subset, rivals, edges, scratch)
        for box in range(len(boxes.lower)):
            if _cut(boxes, box, scratch):
                product[:] = factor
                for j in range(objectives):
                    bottom, top = boxes.lower[box, j], scratch.columns[1, j]
                    for c in range(count):
                        product[c] *= table[j, bottom, c] - table[j, top, c]
                for c in range(count):
                    volume[c] += product[c]
    for o in range(objectives, len(means)):
        for c in range(count):
            volume[c] *= excess(means[o, c] - boxes.limits[o - objectives], stds[o, c])[1]
    for c in range(count):
        gains[c] += share * volume[c]


@leaf
def _volume(boxes: BoxDecomposition, rivals: int, scratch: Scratch) -> float:
    """Return the expected volume gained in the boxes, less the rivals' parts by inclusion and exclusion."""
    _, table, feasible, _, columns, sides = scratch
    lower = boxes.lower
    objectives, edges = boxes.edges.shape
    volume = 0.0
    for subset in range(1 << rivals):
        factor, part = _cap(subset, rivals, edges, scratch), 0.0
        for box in range(len(lower)):
            product = factor if _cut(boxes, box, scratch) else 0.0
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
def box_gain(boxes: BoxDecomposition, node: Array, k: int, rivals: int, scratch: Scratch, weight: float) -> float:
    """Return point k's expected feasible gain in hypervolume, and add `weight` times its gradient to `node`.

    `find_rivals` comes first. With one objective the hypervolume is the improvement.
    """
    levels, table, feasible = scratch.levels, scratch.table, scratch.feasible
    objectives, edges = boxes.edges.shape
    chance = 1.0
    for o in range(objectives, node.shape[1]):
        margin = (node[MEAN, o, k] - boxes.limits[o - objectives]) / node[STD, o, k]
        chance *= 0.5 * math.erfc(-margin / math.sqrt(2))
    if chance < 1e-200:
        return 0.0
    for j in range(objectives):
        mean, std, target = node[MEAN, j, k], node[STD, j, k], boxes.targets[j]
        for e in range(edges + rivals):
            table[j, e, 0], table[j, e, 1], table[j, e, 2], table[j, e, 3] = _utility_excess(
                mean, std, target, levels[j, e]
            )
            table[j, e, 4] = 0.0
    for rival in range(rivals):
        feasible[1, rival] = 0.0
    volume = _volume(boxes, rivals, scratch)
    _add_gradient(boxes, node, k, rivals, scratch, weight * chance, volume)
    return chance * volume


@leaf
def _add_gradient(
    boxes: BoxDecomposition, node: Array, k: int, rivals: int, scratch: Scratch, weight: float, volume: float
) -> None:
    """Carry the gradients that `_volume` left in the scratch, and that of the chance of feasibility, to `node`."""
    table = scratch.table
    objectives, edges = boxes.edges.shape
    for j in range(objectives):
        for e in range(edges + rivals):
            node[D_MEAN, j, k] += weight * table[j, e, 4] * table[j, e, 1]
            node[D_STD, j, k] += weight * table[j, e, 4] * table[j, e, 2]
        for rival in range(rivals):
            earlier = scratch.rivals[rival]
            side = -1.0 if node[OUTCOME, j, earlier] > boxes.targets[j] else 1.0
            node[D_OUTCOME, j, earlier] += side * weight * table[j, edges + rival, 4] * table[j, edges + rival, 3]
    for o in range(objectives, node.shape[1]):
        limit = boxes.limits[o - objectives]
        margin = (node[MEAN, o, k] - limit) / node[STD, o, k]
        hazard = math.sqrt(2 / math.pi) * math.exp(-0.5 * margin**2) / math.erfc(-margin / math.sqrt(2))
        d_mean = weight * volume * hazard / node[STD, o, k]
        node[D_MEAN, o, k] += d_mean
        node[D_STD, o, k] -= d_mean * margin
        for rival in range(rivals):
            earlier = scratch.rivals[rival]
            margin = (node[OUTCOME, o, earlier] - limit) / node[STD, o, earlier]
            shortfall = 1 / (1 + math.exp(min(margin / FEASIBILITY_SOFTNESS, 100.0)))
            d_outcome = weight * scratch.feasible[1, rival] * shortfall / FEASIBILITY_SOFTNESS
            node[D_OUTCOME, o, earlier] += d_outcome / node[STD, o, earlier]
            node[D_STD, o, earlier] -= d_outcome * margin / node[STD, o, earlier]
