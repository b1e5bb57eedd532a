"""What is assumed of an outcome before any of its values is seen. Variances are on the latent scale."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, Self

import numpy as np

from telescope_app.domain.definition import Definition, Value
from telescope_worker.belief.covariance import Basis, Covariance, MainEffects, Matern, Prior, Symmetric, Tasks
from telescope_worker.belief.pairs import Metric, Pairs
from telescope_worker.knob import K
from telescope_worker.space.axes import Array, Indices

if TYPE_CHECKING:
    from telescope_worker.belief.foreknowledge import Foreknowledge

LENGTHSCALES, VARIANCES = (5e-3, 100.0), (1e-3, 1e3)
PAIRS_AT_ONCE = 400_000  # times the parameters or the members, so that the temporaries stay in the cache


@dataclass(frozen=True)
class Model:
    """A Gaussian process prior, up to its hyperparameters."""

    metric: Metric
    covariance: Covariance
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
        """Compose an outcome's covariance. A limit is expected to be rougher, or a trend would rule out too much."""
        space, size = metric.space, metric.size
        smooth = 0.0 if is_table else fmean(space.axes[index].smooth for index in metric.parameters)
        tasks = len(assays_of(space.definition)) if has_tasks else 1
        orders = space.orders
        # A variance well above the data's favours long lengthscales, which resolve a smooth optimum from afar.
        lengthscale, variance = (0.2, 3.0) if is_limit else (0.4, 15.0)
        lengthscale = lengthscale**smooth * K("TL", 0.4) ** (1 - smooth) * math.sqrt(len(metric.parameters))
        variance = variance**smooth * K("TV", 0.7) ** (1 - smooth)
        if foreknowledge:
            variance = variance ** K("FP", 0) * K("FV", 1)
        covariance: Covariance = Matern(
            Prior.log_normal(size, lengthscale, 0.5, LENGTHSCALES, common_spread=1.0 if smooth else K("TCS", 1.0)),
            Prior.log_normal(1, variance, 1.3 if smooth else K("TVS", 1.3), VARIANCES),
        )
        if smooth == 1 and tasks == 1 and len(orders) == 1 and not foreknowledge and len(space.owner) == size:
            return cls(metric, covariance)
        main = K("MV", 0.7) * (K("FV", 1) if foreknowledge else 1) / len(metric.parameters)
        covariance += MainEffects(Prior.log_normal(size, main, K("MS", 0.8), (1e-6, 1e2), common_spread=K("MCS", 1.0)))
        if len(orders) > 1:
            covariance = Symmetric(covariance, orders)
        if foreknowledge:
            covariance += Basis(foreknowledge.basis, Prior.log_normal(1, 1.0, 1.0, VARIANCES))
        model = cls(metric, covariance, foreknowledge)
        if tasks > 1:
            # An assay is expected to track the real outcome, at a correlation of 0.8, but one in six runs against it.
            correlations = Prior(
                np.full(tasks - 1, 1.1), np.eye(tasks - 1) / 1.1**2, *np.outer([-4, 4], np.ones(tasks - 1))
            )
            covariance = Tasks(
                covariance, model._assay_at, Prior.log_normal(tasks - 1, 1, 0.7, (0.02, 50)), correlations
            )

        def levels(points: Array) -> Array:
            return np.eye(tasks)[model._assay_at(points) * (tasks > 1)]

        return cls(metric, covariance + Basis(levels, Prior.log_normal(1, 2.0, 0.1, VARIANCES)), foreknowledge)

    @property
    def is_plain(self) -> bool:
        """Whether the compiled search can read it: one Matérn kernel on a box of numbers."""
        return isinstance(self.covariance, Matern)

    @cached_property
    def tasks(self) -> int:
        parts = getattr(self.covariance, "parts", ())
        return len(assays_of(self.metric.space.definition)) if parts and isinstance(parts[0], Tasks) else 1

    def task_of(self, points: Array) -> Indices:
        return self._assay_at(points) if self.tasks > 1 else np.zeros(len(points), dtype=np.intp)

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

    def _assay_at(self, points: Array) -> Indices:
        space = self.metric.space
        if (fidelity := space.definition.fidelity) is None:
            return np.zeros(len(points), dtype=np.intp)
        axis = space.axes[index := space.index[fidelity.parameter]]
        codes = axis.encode(np.array([axis.read(label) for label in assays_of(space.definition)], dtype=float))
        return np.abs(points[:, None, space.owner == index] - codes).sum(axis=2).argmin(axis=1)


def assays_of(definition: Definition) -> list[Value]:
    """Return the label of each task. Without `fidelity` there is one task, whose label is empty."""
    if not (fidelity := definition.fidelity):
        return [""]
    parameter = next(each for each in definition.parameters if each.name == fidelity.parameter)
    return [fidelity.target, *(label for label in getattr(parameter, "values", ()) if label != fidelity.target)]
