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

from telescope_worker.space.axes import Array, Indices, Mask
from telescope_worker.surrogate.config import SurrogateConfig
from telescope_worker.surrogate.fitting import Fit, Fitter
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.pooling import Pooled
from telescope_worker.surrogate.priors import prior_mode

FEWEST_JUDGED, FEWEST_LEVELS = 6, 5  # points of a view, and different values: with fewer, nothing is known of the scale
LARGEST_SHARE = 1 / 6  # of the points may be doubted at once
MOST_DEGREES = 30  # of Student's t: even among many replicates, ordinary errors have heavier tails than a normal's
# Misses, in standard errors; see `_worth_a_refit` and `pursue`.
MODEST, CLEAR, UNMISTAKABLE = 4.0, 7.0, 10.0
STIFF_POINTS = 100  # a fit to so many shows nearly every mishap as a clear miss
SMOOTH_NOISE = 0.02  # of the outputscale
ROUNDS = 3


def is_likelier_wrong(scores: Array, degrees: Array | Indices, config: SurrogateConfig) -> Mask:
    """Whether misses of so many standard errors are likelier to be mishaps than errors of Student's t."""
    sizes = np.maximum(np.abs(scores), 1.0)
    return student.logpdf(sizes, np.minimum(degrees, MOST_DEGREES)) + np.log(sizes) < math.log(config.mishap_density)


@dataclass(frozen=True)
class Yardstick:
    """For each of some values: the scales against which a miss is measured, taken from the others in its view."""

    spread: Array  # their standard deviation; infinite if they take too few values to have a scale
    resolution: Array  # the smallest step between two values, below which a rounded reading says nothing

    @classmethod
    def of(cls, values: Array, view: Indices, counted: Mask | None = None) -> "Yardstick":
        counted = np.ones(len(values), dtype=bool) if counted is None else counted
        spread, resolution = np.full(len(values), np.inf), np.zeros(len(values))
        for index in np.unique(view):
            rows, others = view == index, values[(view == index) & counted]
            if len(levels := np.unique(values[rows])) >= FEWEST_LEVELS and (n := len(others)) > 2:
                own = counted[rows] * (values[rows] - others.mean()) ** 2 * n / (n - 1)
                spread[rows] = np.sqrt(np.maximum(n * others.var() - own, 0) / (n - counted[rows]))
                resolution[rows] = np.diff(levels).min()
        return cls(spread, resolution)


def pursue(fitter: Fitter, pooled: Pooled, warm_start: Hyperparameters | None) -> tuple[Fit, Indices]:
    """The likeliest fit that leaves some rows out as mishaps, and those rows."""
    whole, config = fitter.fit(pooled, warm_start), fitter.kernel.config
    if len(pooled.mean) > config.scouted_points:
        # Among so many points a few cannot bend the fit enough to hide, and refits are dear.
        rows = _outlying(whole, np.where(pooled.is_disputed, MODEST, UNMISTAKABLE))
        return _without(fitter, whole, rows) if len(rows) else whole, rows
    thresholds = np.where(pooled.is_disputed, MODEST, _worth_a_refit(len(pooled.mean)))
    rows = np.union1d(_outlying(whole, thresholds), _outlying(_smoothed(whole), thresholds))
    best = whole.log_evidence, whole, rows[:0]
    for _ in range(ROUNDS):
        if not len(rows):
            break
        fit = _without(fitter, whole, rows)
        scores, misses, is_wrong = _judged(fit, pooled, rows)
        evidence = fit.log_evidence + np.log(config.mishap_density / misses).sum() if is_wrong.all() else -np.inf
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
    return fitter.fit(whole.pooled[np.delete(np.arange(len(whole.pooled.mean)), rows)], whole.hyperparameters)


def _judged(fit: Fit, pooled: Pooled, rows: Indices) -> tuple[Array, Array, Mask]:
    """By how many standard errors a fit misses rows that it has not seen, by how much, and which are wrong."""
    config, left_out, counted = fit.warped.data.kernel.config, pooled[rows], np.ones(len(pooled.mean), dtype=bool)
    counted[rows] = False
    yardstick = Yardstick.of(pooled.mean, pooled.view, counted)
    mean, sd = fit.predict(left_out.X, left_out.view)
    misses = np.abs(left_out.mean - fit.inverse(mean, left_out.view))
    least_error = np.maximum(np.sqrt(np.nan_to_num(left_out.stated)), yardstick.resolution[rows] / 2)
    most = np.divide(misses, least_error, out=np.full(len(rows), np.inf), where=least_error > 0)
    scores = np.minimum(np.abs(fit.forward(left_out.mean, left_out.view) - mean) / sd, most)
    matters = misses > config.least_mishap * yardstick.spread[rows]
    # No misfit of the model would explain why a result contradicts its own replicate.
    degrees = np.where(left_out.is_disputed, counted.sum(), config.misfit_degrees)
    return scores, misses, matters & is_likelier_wrong(scores, degrees, config)


def _smoothed(fit: Fit) -> Fit:
    """A stiff, noisy fit without a warp. The likeliest one may have bent itself around a wrong value."""
    linear, mode = fit.candidates[-1], prior_mode(fit.warped.data.kernel)
    noise = math.log(SMOOTH_NOISE) + mode.log_outputscale
    stiff = mode._replace(log_noise=noise, log_view_noises=np.full_like(mode.log_view_noises, noise))
    noisy = replace(linear.data, takes_noise=np.ones(len(linear.data.y), dtype=bool))
    return replace(fit, warped=replace(linear, data=noisy), hyperparameters=stiff)


def _outlying(fit: Fit, thresholds: Array) -> Indices:
    """Rosner's test: drop the worst-predicted row again and again, up to the last that stood out from the rest."""
    pooled, least = fit.pooled, fit.warped.data.kernel.config.least_mishap
    may_go = (np.bincount(pooled.view)[pooled.view] >= FEWEST_JUDGED) & ~pooled.is_confirmed
    if not may_go.any():
        return np.empty(0, dtype=int)
    y, errors, left = fit.posterior.y, _LeaveOneOut(fit), np.ones(len(pooled.mean), dtype=bool)
    dropped, standing_out = list[int](), 0
    while len(dropped) < min(LARGEST_SHARE * len(y) - 0.5, standing_out + 5):
        misses = np.abs(pooled.mean - fit.inverse(y - left * errors.misses, pooled.view))
        matters = may_go & left & (misses > least * Yardstick.of(pooled.mean, pooled.view, left).spread)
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

    Dropping a row, like freeing a view's mean, takes one rank from P, so P itself is never formed.
    """

    def __init__(self, fit: Fit) -> None:
        posterior = fit.posterior
        self._whiten, self._removed = posterior.whiten, np.empty((0, len(posterior.y)))
        self._y, self._diagonal = posterior.y - posterior.mean, np.einsum("ij,ij->i", self._whiten, self._whiten)
        self._weights = self._whiten @ posterior.residual
        for members in fit.warped.data.membership.T:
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
