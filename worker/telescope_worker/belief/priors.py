"""What is assumed of an outcome before any of its values is seen. Variances are on the latent scale."""

import math
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Self

import numpy as np

from telescope_app.domain.definition import Definition, Value
from telescope_worker.belief.covariance import Basis, Covariance, Levels, MainEffects, Matern, Prior, Symmetric, Tasks
from telescope_worker.belief.pairs import Metric, Pairs
from telescope_worker.space.axes import Array, Indices
from telescope_worker.space.space import Space

if TYPE_CHECKING:
    from telescope_worker.belief.foreknowledge import Foreknowledge

LENGTHSCALES, VARIANCES = (5e-3, 100.0), (1e-3, 1e3)
# The product kernel's lengthscale, for each root of a parameter, and its variance. A mixed space lies in between.
SMOOTH, SMOOTH_LIMIT, LISTED_LENGTHSCALE, LISTED_VARIANCE = (0.4, 15.0), (0.2, 3.0), 0.4, 2.0
SMOOTH_EFFECTS, LISTED_EFFECTS, LEVEL_VARIANCE = 0.05, 8.0, 2.0  # the variance of all main effects, and of the level
ACROSS = (0.7, 0.7)  # in place of the listed variance and effects: the knowledge gradient explores without a firm prior
# Foreknowledge explains part of an outcome. The rest stays wide enough for results to contradict a wrong source.
FOREKNOWN_VARIANCE, FOREKNOWN_EFFECTS = 1.5, 3.0
PAIRS_AT_ONCE = 100_000  # times the parameters or the members, so that the temporaries stay in the cache


@dataclass(frozen=True)
class Model:
    """A Gaussian process prior, up to its hyperparameters. The first are the lengthscales and the smoothness."""

    metric: Metric
    covariance: Covariance
    has_slopes: bool  # some parameter is smooth, so a search can resolve it ever more finely
    tasks: int = 1
    foreknowledge: "Foreknowledge | None" = None  # it gives the mean

    @classmethod
    def of(
        cls,
        metric: Metric,
        *,
        is_table: bool,
        is_limit: bool = False,
        has_tasks: bool = True,
        foreknowledge: "Foreknowledge | None" = None,
    ) -> Self:
        """Compose an outcome's covariance.

        In a box of numbers, a variance well above the data's favours long lengthscales, under which effects nearly add
        up and an optimum is resolved from afar. Labels and tables get main effects instead. A limit is expected to be
        rougher than an objective, or its trend would rule out regions unseen.
        """
        space, size, count = metric.space, metric.size, len(metric.parameters)
        smooth = 0.0 if is_table else fmean(space.axes[index].smooth for index in metric.parameters)
        tasks = len(assays_of(space.definition)) if has_tasks else 1
        listed, effects = ACROSS if space.definition.across else (LISTED_VARIANCE, LISTED_EFFECTS)
        lengthscale, variance = SMOOTH_LIMIT if is_limit else SMOOTH
        if foreknowledge:
            variance = 3 * FOREKNOWN_VARIANCE
        lengthscale = lengthscale**smooth * LISTED_LENGTHSCALE ** (1 - smooth) * math.sqrt(count)
        variance = variance**smooth * (FOREKNOWN_VARIANCE if foreknowledge else listed) ** (1 - smooth)
        covariance: Covariance = Matern(
            Prior.log_normal(size, lengthscale, 0.5, LENGTHSCALES, common_spread=1.0),
            Prior.log_normal(1, variance, 1.3, VARIANCES),
        )
        if smooth == 1 and tasks == 1 and not foreknowledge and len(space.owner) == size:
            return cls(metric, covariance, True)
        # A label may matter far more than the first few results show, and is tried only if that is firmly expected.
        # Along a smooth parameter, long lengthscales say the same and resolve more.
        is_smooth = np.zeros(size, dtype=bool)
        is_smooth[metric.groups] = [space.axes[index].smooth and not is_table for index in metric.parameters]
        variances = np.where(is_smooth, SMOOTH_EFFECTS, FOREKNOWN_EFFECTS if foreknowledge else effects) / count
        covariance += MainEffects(Prior.log_normal(size, variances, np.where(is_smooth, 2.0, 0.5), (1e-8, 1e2), 0.6))
        if len(space.orders) > 1:
            covariance = Symmetric(covariance, space.orders)
        if foreknowledge:
            covariance += Basis(foreknowledge.basis, Prior.log_normal(1, 1.0, 1.0, VARIANCES))
        if tasks == 1:
            level = Levels(LEVEL_VARIANCE / (4 if foreknowledge else 1))
            return cls(metric, covariance + level, smooth > 0, 1, foreknowledge)
        # An assay is expected to track the real outcome, at a correlation of 0.8, but one in six runs against it.
        ones, task_of = np.ones(tasks - 1), partial(assay_at, space)
        correlations = Prior(1.1 * ones, np.diag(ones) / 1.1**2, -4 * ones, 4 * ones)
        covariance = Tasks(covariance, task_of, Prior.log_normal(tasks - 1, 1.0, 0.7, (0.02, 50.0)), correlations)
        return cls(metric, covariance + Levels(LEVEL_VARIANCE, task_of), smooth > 0, tasks, foreknowledge)

    @property
    def is_plain(self) -> bool:
        """Whether the compiled search can read it: one Matérn kernel on a box of numbers."""
        return isinstance(self.covariance, Matern)

    def task_of(self, points: Array) -> Indices:
        return assay_at(self.metric.space, points) if self.tasks > 1 else np.zeros(len(points), dtype=np.intp)

    def mean(self, points: Array) -> Array:
        """Return the prior mean at k x d points, apart from each task's constant."""
        return self.foreknowledge.mean(points) if self.foreknowledge else np.zeros(len(points))

    def between(self, theta: Array, left: Array, right: Array) -> Array:
        """Return the J x ... x k x m covariances of ... x k x d with ... x m x d points."""
        values = np.empty((len(theta), *left.shape[:-1], right.shape[-2]))
        width = math.prod(values.shape[2:]) * max(len(theta), len(self.metric.parameters))
        step = max(PAIRS_AT_ONCE // max(width, 1), 64 if left.ndim == 2 else 1)
        for rows in (slice(start, start + step) for start in range(0, len(left) if values.size else 0, step)):
            pairs = Pairs(self.metric, left[rows], right if right.ndim == 2 else right[rows])
            values[:, rows] = self.covariance.evaluate(theta, pairs)[0].reshape(len(theta), *pairs.shape)
        return values


def assay_at(space: Space, points: Array) -> Indices:
    """Return the task of each of k x d points, in an experiment with `fidelity`."""
    assert space.definition.fidelity
    axis = space.axes[index := space.index[space.definition.fidelity.parameter]]
    codes = axis.encode(np.array([axis.read(label) for label in assays_of(space.definition)], dtype=float))
    return np.abs(points[:, None, space.spans[index]] - codes).sum(axis=2).argmin(axis=1)


def assays_of(definition: Definition) -> list[Value]:
    """Return the label of each task. Without `fidelity` there is one task, whose label is empty."""
    if not (fidelity := definition.fidelity):
        return [""]
    parameter = next(each for each in definition.parameters if each.name == fidelity.parameter)
    return [fidelity.target, *(label for label in getattr(parameter, "values", ()) if label != fidelity.target)]
