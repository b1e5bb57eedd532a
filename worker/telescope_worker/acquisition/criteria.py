"""An experiment's objectives and limits in the engine's terms: posteriors to maximize, and others to keep above a bar.

    k points      J objectives      O posteriors: the objectives first, then the limits

Everything is on the warped scale. A utility is higher when better: the value itself, or minus its miss of a target.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from lookahead.posterior import Posterior
from telescope_app.domain.definition import Objective
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.means import Mean
from telescope_worker.surrogate.outcome import OutcomeModel
from telescope_worker.surrogate.surrogates import Surrogates

# In standard deviations of the outcome. A bar higher above the data gives every point a chance of zero,
# so the search aims here first.
HIGHEST_BAR = 1.0


class Limit(NamedTuple):
    """A limit that is met where the posterior is at or above `value`."""

    posterior: Posterior
    value: float


@dataclass(frozen=True)
class Criteria:
    """An objective or a limit whose outcome has no model yet is left out."""

    surrogates: Surrogates
    objectives: list[Objective]
    objective_posteriors: list[Posterior]
    targets: list[float | None]
    limits: list[Limit]  # on outcomes, and last the viability, if a run has proved infeasible

    @classmethod
    def of(cls, surrogates: Surrogates) -> Self:
        objectives = [each for each in surrogates.definition.objectives if each.name in surrogates.outcomes]
        models = [surrogates.outcomes[each.name] for each in objectives]
        targets = [_warped(model, each.target) for model, each in zip(models, objectives, strict=True)]
        return cls(surrogates, objectives, [model.posterior for model in models], targets, _limits(surrogates))

    def with_lower_prior_mean(self, errors: float) -> Self:
        """Far from the data, each objective lies so many standard errors lower. A target may lie either way."""
        pairs = zip(self.objective_posteriors, self.targets, strict=True)
        lowered = [each.with_lower_mean(errors) if errors and target is None else each for each, target in pairs]
        return replace(self, objective_posteriors=lowered)

    def with_std_scaled(self, scale: float) -> Self:
        """Each objective's standard deviation counts for this share of itself."""
        return replace(self, objective_posteriors=[each.with_std_scaled(scale) for each in self.objective_posteriors])

    @property
    def models(self) -> list[OutcomeModel]:
        """The model of each objective."""
        return [self.surrogates.outcomes[each.name] for each in self.objectives]

    @property
    def posteriors(self) -> list[Posterior]:
        return self.objective_posteriors + [limit.posterior for limit in self.limits]

    @property
    def bars(self) -> list[float]:
        """The value of each limit that a search aims for."""
        return [min(limit.value, limit.posterior.y.max() + HIGHEST_BAR) for limit in self.limits]

    @property
    def worst_acceptable(self) -> Array:
        """The J utilities below which a result counts for nothing; NaN where none is set."""
        pairs = zip(self.models, self.objectives, strict=True)
        return self.utilities(np.array([[_warped(model, each.worst_acceptable) for model, each in pairs]], float))[0]

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The k x O posterior means, and their standard deviations."""
        mean, sd = np.array([each.predict(points) for each in self.posteriors]).transpose(1, 2, 0)
        return mean, sd

    def expected_utilities(self, points: Array) -> Array:
        """The k x J utilities of the posterior means."""
        return self.utilities(np.column_stack([Mean(each)(points) for each in self.objective_posteriors]))

    def utilities(self, means: Array) -> Array:
        """The k x J utilities of k x O means."""
        targets, values = np.array(self.targets, dtype=float), means[:, : len(self.targets)]
        return np.where(np.isnan(targets), values, -np.abs(values - targets))

    def margins(self, points: Array) -> Array:
        """How far inside each outcome limit the points lie, in standard deviations. Viability is no such limit."""
        return _scores(self.limits[: len(self.limits) - bool(self.surrogates.viability)], points)

    def feasibility(self, points: Array) -> Array:
        """The probability that a run at each point can be made and meets every limit."""
        return ndtr(_scores(self.limits, points)).prod(axis=1)


def _scores(limits: list[Limit], points: Array) -> Array:
    scores = np.empty((len(points), len(limits)))
    for column, limit in enumerate(limits):
        mean, sd = limit.posterior.predict(points)
        scores[:, column] = (mean - limit.value) / sd
    return scores


def _warped(model: OutcomeModel, value: float | None) -> float | None:
    return None if value is None else model.warped(value)


def _limits(surrogates: Surrogates) -> list[Limit]:
    limits = []
    for constraint in surrogates.definition.outcome_constraints:
        if model := surrogates.outcomes.get(constraint.name):
            value = model.warped(constraint.value)
            upright = model.meets_above(constraint)
            limits.append(Limit(model.posterior, value) if upright else Limit(model.posterior.negated(), -value))
    if surrogates.viability:
        limits.append(Limit(surrogates.viability.posterior, surrogates.viability.warped(0.0)))
    return limits
