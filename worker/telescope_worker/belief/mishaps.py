"""Finding wrong values, such as a dead vial or a slipped decimal, so that the model can leave them out.

The rule is a contamination model. A result is either what the others predict, or a mishap whose miss is equally likely
to be of any order of magnitude. It is doubted if the mishap is likelier, and the miss is large enough to matter.
Replicates give the prediction where there are enough of them, and otherwise the Gaussian process does. As in relevance
pursuit (Ament et al., 2024), candidates come from closed-form leave-one-out errors, and a refit decides.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import t as student

from telescope_worker.belief.fitting import SCOUTED_POINTS, Fit, Fitter
from telescope_worker.belief.pooling import Pooled
from telescope_worker.space.axes import Array, Indices, Mask

# A result is a mishap about one time in fifty, and its miss then lies anywhere in three decades either way. This is
# the density of that in the logarithm of the miss.
MISHAP_DENSITY = 1.5e-3
LEAST_MISHAP = 0.3  # in standard deviations of the other results: a smaller miss would hardly move the answer
MISFIT_DEGREES = 4.0  # of Student's t for an honest miss. Real screens have hits that no neighbour foretells
FEWEST_JUDGED, FEWEST_LEVELS = 6, 5  # points of a task, and different values: with fewer, nothing is known of the scale
LARGEST_SHARE = 1 / 6  # of the points may be doubted at once
MOST_DEGREES = 30  # of Student's t: even among many replicates, ordinary errors have heavier tails than a normal's
# Misses, in standard errors; see `_worth_a_refit` and `pursue`.
MODEST, CLEAR, UNMISTAKABLE = 4.0, 7.0, 10.0
STIFF_POINTS = 100  # a fit to so many shows nearly every mishap as a clear miss
SMOOTH_NOISE = 0.02  # of the prior variance
ROUNDS = 3


def is_likelier_wrong(scores: Array, degrees: Array | Indices) -> Mask:
    """Whether misses of so many standard errors are likelier to be mishaps than errors of Student's t."""
    sizes = np.maximum(np.abs(scores), 1.0)
    return student.logpdf(sizes, np.minimum(degrees, MOST_DEGREES)) + np.log(sizes) < math.log(MISHAP_DENSITY)


@dataclass(frozen=True)
class Yardstick:
    """For each of some values: the scales against which a miss is measured, taken from the others in its task."""

    spread: Array  # their standard deviation; infinite if they take too few values to have a scale
    resolution: Array  # the smallest step between two values, below which a rounded reading says nothing

    @classmethod
    def of(cls, values: Array, task: Indices, counted: Mask | None = None) -> "Yardstick":
        counted = np.ones(len(values), dtype=bool) if counted is None else counted
        spread, resolution = np.full(len(values), np.inf), np.zeros(len(values))
        for index in np.unique(task):
            rows, others = task == index, values[(task == index) & counted]
            if len(levels := np.unique(values[rows])) >= FEWEST_LEVELS and (n := len(others)) > 2:
                own = counted[rows] * (values[rows] - others.mean()) ** 2 * n / (n - 1)
                spread[rows] = np.sqrt(np.maximum(n * others.var() - own, 0) / (n - counted[rows]))
                resolution[rows] = np.diff(levels).min()
        return cls(spread, resolution)


def pursue(fitter: Fitter, pooled: Pooled, warm_start: Array | None) -> tuple[Fit, Indices]:
    """The likeliest fit that leaves some rows out as mishaps, and those rows."""
    whole = fitter.fit(pooled, warm_start)
    if len(pooled.mean) > SCOUTED_POINTS:
        # Among so many points a few cannot bend the fit enough to hide, and refits are dear.
        rows = _outlying(whole, np.where(pooled.is_disputed, MODEST, UNMISTAKABLE))
        return _without(fitter, whole, rows) if len(rows) else whole, rows
    thresholds = np.where(pooled.is_disputed, MODEST, _worth_a_refit(len(pooled.mean)))
    rows = np.union1d(_outlying(whole, thresholds), _outlying(_smoothed(fitter, whole), thresholds))
    best = whole.log_evidence, whole, rows[:0]
    for _ in range(ROUNDS):
        if not len(rows):
            break
        fit = _without(fitter, whole, rows)
        scores, misses, is_wrong = _judged(fit, pooled, rows)
        evidence = fit.log_evidence + np.log(MISHAP_DENSITY / misses).sum() if is_wrong.all() else -np.inf
        if evidence > best[0]:
            best = evidence, fit, rows
        # An honest result can look odd once it is left out, and be carried along by a real mishap.
        kept = is_wrong & (scores > UNMISTAKABLE) if is_wrong.all() else is_wrong
        rows = rows[:0] if kept.all() else rows[kept]
    return best[1:]


def _worth_a_refit(points: int) -> float:
    """The leave-one-out error that makes a result a candidate.

    A fit to few points bends around a mishap, which then shows as a modest miss. The more points there are, the less
    one can bend it, and the more often an honest one is missed modestly and would cost a refit for nothing.
    """
    return max(MODEST, CLEAR * math.sqrt(min(points / STIFF_POINTS, 1)))


def _without(fitter: Fitter, whole: Fit, rows: Indices) -> Fit:
    return fitter.fit(whole.pooled[np.delete(np.arange(len(whole.pooled.mean)), rows)], whole.theta)


def _judged(fit: Fit, pooled: Pooled, rows: Indices) -> tuple[Array, Array, Mask]:
    """By how many standard errors a fit misses rows that it has not seen, by how much, and which are wrong."""
    left_out, counted = pooled[rows], np.ones(len(pooled.mean), dtype=bool)
    counted[rows] = False
    yardstick = Yardstick.of(pooled.mean, pooled.task, counted)
    mean, sd = fit.predict(left_out.X)
    misses = np.abs(left_out.mean - fit.warped.inverse(mean, left_out.task))
    least_error = np.maximum(np.sqrt(np.nan_to_num(left_out.stated)), yardstick.resolution[rows] / 2)
    most = np.divide(misses, least_error, out=np.full(len(rows), np.inf), where=least_error > 0)
    scores = np.minimum(np.abs(fit.warped.forward(left_out.mean, left_out.task) - mean) / sd, most)
    matters = misses > LEAST_MISHAP * yardstick.spread[rows]
    # No misfit of the model would explain why a result contradicts its own replicate.
    degrees = np.where(left_out.is_disputed, counted.sum(), MISFIT_DEGREES)
    return scores, misses, matters & is_likelier_wrong(scores, degrees)


def _smoothed(fitter: Fitter, fit: Fit) -> Fit:
    """A stiff, noisy fit without a warp. The likeliest one may have bent itself around a wrong value."""
    mode, data = fitter.prior.normal.mode, fit.linear.data
    stiff = fitter.with_noise(mode, SMOOTH_NOISE * math.exp(mode[data.model.metric.size]))
    noisy = replace(data, takes_noise=np.ones(len(data.y), dtype=bool))
    return replace(fit, warped=replace(fit.linear, data=noisy), theta=stiff)


def _outlying(fit: Fit, thresholds: Array) -> Indices:
    """Rosner's test: drop the worst-predicted row again and again, up to the last that stood out from the rest."""
    pooled = fit.pooled
    may_go = (np.bincount(pooled.task)[pooled.task] >= FEWEST_JUDGED) & ~pooled.is_confirmed
    if not may_go.any():
        return np.empty(0, dtype=int)
    y, errors, left = fit.process.y, _LeaveOneOut(fit), np.ones(len(pooled.mean), dtype=bool)
    dropped, standing_out = list[int](), 0
    while len(dropped) < min(LARGEST_SHARE * len(y) - 0.5, standing_out + 5):
        misses = np.abs(pooled.mean - fit.warped.inverse(y - left * errors.misses, pooled.task))
        matters = may_go & left & (misses > LEAST_MISHAP * Yardstick.of(pooled.mean, pooled.task, left).spread)
        if not matters.any():
            break
        worst = int(np.where(matters, errors.squared_scores, -1).argmax())
        dropped.append(worst)
        if errors.studentized(worst) > thresholds[worst]:
            standing_out = len(dropped)
        errors.drop(worst)
        left[worst] = False
    return np.array(dropped[:standing_out], dtype=int)


class _LeaveOneOut:
    """Leave-one-out errors as rows are dropped. With P the precision matrix, row i is missed by (P y)[i] / P[i, i].

    Dropping a row, like freeing a task's mean, takes one rank from P, so P itself is never formed.
    """

    def __init__(self, fit: Fit) -> None:
        process, data = fit.process, fit.warped.data
        self._whiten, self._removed = process.whiten[0], np.empty((0, len(data.y)))
        self._y, self._weights = data.y - process.constants[0, data.task], self._whiten @ process.residual[0]
        self._diagonal = np.einsum("ij,ij->i", self._whiten, self._whiten)
        for members in data.membership.T:
            if members.any():
                self._free(members)

    @property
    def misses(self) -> Array:
        return self._weights / np.maximum(self._diagonal, 1e-12)

    @property
    def squared_scores(self) -> Array:
        return self._weights * self.misses

    def studentized(self, row: int) -> float:
        """The row's miss, in standard errors whose overall scale is estimated from the other rows."""
        own, degrees = float(self.squared_scores[row]), len(self._y) - len(self._removed) - 1
        return math.sqrt(own * max(degrees, 0) / max(float(self._y @ self._weights) - own, 1e-12))

    def drop(self, row: int) -> None:
        self._free(np.eye(1, len(self._y), row)[0])

    def _free(self, direction: Array) -> None:
        column = self._whiten @ (direction @ self._whiten) - (self._removed @ direction) @ self._removed
        column /= math.sqrt(max(float(direction @ column), 1e-12))
        self._removed = np.vstack([self._removed, column])
        self._diagonal, self._weights = self._diagonal - column**2, self._weights - column * (column @ self._y)
