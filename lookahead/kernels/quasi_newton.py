"""One step of projected L-BFGS for each of R independent problems, each over P points.

SciPy's L-BFGS-B spends longer on a step than a tree takes to evaluate, and knows no linear constraints.
"""

import math
from typing import NamedTuple

import numpy as np

from lookahead.domain import Array, Indices, Mask
from lookahead.kernels import compiled, leaf

MEMORY = 8
FIRST_MOVE, LONGEST_MOVE = 0.1, 0.6  # in steps, the unit of `Region.step`


class Region(NamedTuple):
    """A box, cut by row_low <= rows @ x <= row_high."""

    low: Array
    high: Array
    step: Array  # d: the natural length of each coordinate; zero for one that must not move
    rows: Array
    row_low: Array
    row_high: Array


class AscentState(NamedTuple):
    """The state of R ascents."""

    best: Array  # R x P x d: the last accepted points
    value: Array  # R, at best
    gradient: Array  # R x P x d at best, less its parts that point out of the region
    metric: Array  # R x P x d: a guess of the inverse curvature; zero holds a variable still
    direction: Array  # R x P x d
    length: Array  # R: the share of direction on trial
    moves: Array  # R x MEMORY x Pd
    changes: Array  # R x MEMORY x Pd: the fall of the gradient over each move
    remembered: Indices  # R
    progress: Array  # R: a running mean of the rise per step
    running: Mask  # R


@compiled
def project(point: Array, region: Region) -> None:
    """Move one point, in place, to the nearest in the region: coordinate ascent on the rows' multipliers."""
    low, high, step, rows, row_low, row_high = region
    free, multipliers = point.copy(), np.zeros(len(rows))
    for _ in range(100):
        largest_change = 0.0
        for r in range(len(rows)):
            shift, norm = -multipliers[r], 0.0
            for c in range(len(point)):
                norm += (rows[r, c] * step[c]) ** 2
            if norm == 0:
                continue
            # The row's total falls piecewise linearly with its multiplier; find where it enters its range.
            total, _ = _row_total(free, region, r, shift)
            goal = min(max(total, row_low[r]), row_high[r])
            below, above = -np.inf, np.inf
            for attempt in range(60):
                total, rate = _row_total(free, region, r, shift)
                if abs(total - goal) <= 1e-13 * math.sqrt(norm):
                    break
                below, above = (shift, above) if total > goal else (below, shift)
                shift += (total - goal) / (rate if rate > 0 else norm / 2.0 ** min(attempt, 30))
                if not below < shift < above:
                    shift = 0.5 * (below + above)
            if not math.isfinite(shift):
                continue
            for c in range(len(point)):
                free[c] -= shift * rows[r, c] * step[c] ** 2
            multipliers[r] += shift
            largest_change = max(largest_change, abs(shift) * math.sqrt(norm))
        if len(rows) == 1 or largest_change < 1e-12:
            break
    for c in range(len(point)):
        point[c] = min(max(free[c], low[c]), high[c])


@leaf
def _row_total(free: Array, region: Region, r: int, shift: float) -> tuple[float, float]:
    """Return row r's total once its multiplier has shifted, and the rate at which a further shift lowers it."""
    total = rate = 0.0
    for c in range(len(free)):
        weight = region.rows[r, c]
        moved = free[c] - shift * weight * region.step[c] ** 2
        total += weight * min(max(moved, region.low[c]), region.high[c])
        if region.low[c] < moved < region.high[c]:
            rate += (weight * region.step[c]) ** 2
    return total, rate


@compiled
def _keep_inside(points: Array, gradient: Array, region: Region) -> None:
    """Remove from a P x d gradient, in place, the parts that the region blocks."""
    low, high, step = region.low, region.high, region.step
    for p in range(len(points)):
        size = 0.0
        for c in range(len(step)):
            size = max(size, abs(gradient[p, c]) * step[c])
        if len(region.rows) and size > 1e-200:
            nudge, probe = 1e-5 / size, points[p].copy()
            for c in range(len(step)):
                probe[c] += nudge * step[c] ** 2 * gradient[p, c]
            project(probe, region)
            for c in range(len(step)):
                gradient[p, c] = (probe[c] - points[p, c]) / (nudge * step[c] ** 2) if step[c] > 0 else 0.0
        for c in range(len(step)):
            if points[p, c] >= high[c] if gradient[p, c] > 0 else points[p, c] <= low[c]:
                gradient[p, c] = 0.0


@leaf
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled
def _choose_direction(state: AscentState, r: int, step: Array) -> bool:
    """Set ascent r's direction by the two-loop recursion, cap its length, and return whether it leads anywhere."""
    gradient, metric, direction = state.gradient[r].ravel(), state.metric[r].ravel(), state.direction[r].ravel()
    moves, changes, newest = state.moves[r], state.changes[r], state.remembered[r] - 1
    size, depth = len(gradient), min(newest + 1, MEMORY)
    shares, curvatures = np.zeros(depth), np.zeros(depth)
    for i in range(size):
        direction[i] = gradient[i]
    for age in range(depth):
        slot = (newest - age) % MEMORY
        curvatures[age] = _dot(moves[slot], changes[slot])
        shares[age] = share = _dot(moves[slot], direction) / curvatures[age]
        for i in range(size):
            direction[i] -= share * changes[slot, i]
    scale = 1.0
    if depth:
        norm = 0.0
        for i in range(size):
            norm += metric[i] * changes[newest % MEMORY, i] ** 2
        scale = curvatures[0] / norm
    for i in range(size):
        direction[i] *= scale * metric[i]
    for age in range(depth - 1, -1, -1):
        slot = (newest - age) % MEMORY
        share = shares[age] - _dot(changes[slot], direction) / curvatures[age]
        for i in range(size):
            direction[i] += share * moves[slot, i]
    longest = 0.0
    for p in range(size // len(step)):
        squared = 0.0
        for c in range(len(step)):
            i = p * len(step) + c
            if gradient[i] == 0 or metric[i] == 0:
                direction[i] = 0.0
            else:
                squared += (direction[i] / step[c]) ** 2
        longest = max(longest, math.sqrt(squared))
    if not 0 < longest < np.inf:
        return False
    # Without a measured curvature, aim to raise the value by a small share.
    first = min(FIRST_MOVE / longest, 0.03 * abs(state.value[r]) / _dot(gradient, direction))
    state.length[r] = min(1.0, LONGEST_MOVE / longest) if depth else first
    return True


@compiled
def advance(
    state: AscentState, region: Region, trial: Array, active: Indices, values: Array, gradients: Array, tolerance: float
) -> None:
    """Accept or shorten each active problem's trial, given its value and gradient, and write the next into `trial`."""
    count, d = trial.shape[1:]
    for row in range(len(active)):
        r = active[row]
        best, tried, gradient = state.best[r].ravel(), trial[r].ravel(), state.gradient[r].ravel()
        first, rise, promised = state.value[r] == -np.inf, values[row] - state.value[r], 0.0
        for i in range(len(best)):
            promised += gradient[i] * (tried[i] - best[i])
        if first or rise > max(1e-4 * promised, 0.0):
            _keep_inside(trial[r], gradients[row], region)
            fresh, metric = gradients[row].ravel(), state.metric[r].ravel()
            curvature = 0.0
            for i in range(len(best)):
                curvature += (tried[i] - best[i]) * (gradient[i] - fresh[i])
            if not first and curvature > 1e-6 * promised:
                slot = state.remembered[r] % MEMORY
                for i in range(len(best)):
                    state.moves[r, slot, i] = tried[i] - best[i]
                    state.changes[r, slot, i] = gradient[i] - fresh[i]
                state.remembered[r] += 1
            for i in range(len(best)):
                best[i], gradient[i] = tried[i], fresh[i] if metric[i] > 0 else 0.0
            state.value[r] = values[row]
            state.progress[r] = 8 * tolerance * abs(values[row]) if first else 0.5 * (state.progress[r] + rise)
            state.running[r] = _choose_direction(state, r, region.step)
        elif promised <= 0 or (len(region.rows) > 0 and state.remembered[r] > 0 and state.length[r] < 0.1):
            # Moves remembered from another face of the region can turn a direction downhill. Start afresh.
            state.running[r], state.remembered[r] = state.remembered[r] > 0, 0
            state.running[r] &= _choose_direction(state, r, region.step)
        else:
            shrink = 0.5 * promised / (promised - rise) if math.isfinite(rise) else 0.1
            state.length[r] *= min(max(shrink, 0.1), 0.5)
            state.running[r] = promised > 0.01 * tolerance * abs(state.value[r])
        state.running[r] &= state.progress[r] >= tolerance * abs(state.value[r])
        for p in range(count if state.running[r] else 0):
            moved = False
            for c in range(d):
                trial[r, p, c] = state.best[r, p, c] + state.length[r] * state.direction[r, p, c]
                moved |= state.direction[r, p, c] != 0
            if len(region.rows) and moved:
                project(trial[r, p], region)
            for c in range(d):
                trial[r, p, c] = min(max(trial[r, p, c], region.low[c]), region.high[c])
