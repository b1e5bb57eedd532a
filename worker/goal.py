"""What an experiment is after, in the engine's terms: processes to maximize, limits to stay above, and a reward."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from botorch.utils.multi_objective import is_non_dominated
from scipy.special import ndtr

from app.domain.definition import Objective
from lookahead.posterior import Posterior
from lookahead.rewards import Hypervolume, Improvement, Reward
from worker import tuning
from worker.space.axes import Array, Mask
from worker.surrogate.outcome import OutcomeModel
from worker.surrogate.surrogates import Surrogates

NEARLY_VALID = 0.05  # in the unit cube: an observation this near the space stands for its nearest valid point
# These three are in standard deviations of the warped outcome.
BELOW_ALL_DATA, FAR_BELOW = 3.0, 100.0
WITHIN_REACH = 1.0  # a bar higher above the data gives every point a chance of zero, so the search aims here first
LEADERS = 8


@dataclass(frozen=True)
class Limit:
    """Met where the process is at or above `value`."""

    process: Posterior
    value: float


class Goal:
    """An objective or a limit whose outcome has no model yet is left out. A utility is higher when better."""

    def __init__(self, surrogates: Surrogates, caution: float = 0.0, doubt: float = 1.0) -> None:
        """A search may lower each objective's constant mean by `caution` errors, and scale its spread by `doubt`."""
        self.surrogates = surrogates
        self.objectives = [each for each in surrogates.definition.objectives if each.name in surrogates.outcomes]
        self.targets = [self._warped(each, each.target) for each in self.objectives]
        limits = _limits(surrogates)
        self.limits = [min(limit.value, limit.posterior.y.max() + WITHIN_REACH) for limit in limits]
        self.processes = [surrogates.outcomes[each.name].posterior for each in self.objectives]
        self._noisy = any(each.noise > tuning.NOISY_ABOVE for each in self.processes)
        if caution:  # a target may lie either way from the mean
            pairs = zip(self.processes, self.targets, strict=True)
            self.processes = [each.with_lower_mean(caution) if target is None else each for each, target in pairs]
        if doubt != 1:
            self.processes = [each.with_std_scaled(doubt) for each in self.processes]
        self.processes += [limit.posterior for limit in limits]
        self._floors = np.r_[np.full(len(self.objectives), -np.inf), [limit.value for limit in limits]]
        # The columns of the outcome limits. Viability, which comes after them, only steers the search.
        self._limited = slice(len(self.objectives), len(self.processes) - bool(surrogates.viability))

    @property
    def first_model(self) -> OutcomeModel:
        """Of the first objective."""
        return self.surrogates.outcomes[self.objectives[0].name]

    @cached_property
    def searched(self) -> list[Posterior]:
        """The processes that a search weighs gains by.

        A point beside a noisy incumbent shares its uncertainty, and cannot beat it by that. Pinning the incumbent
        at its mean takes the shared part out; otherwise the search would measure the same spot over and over.
        """
        utilities, feasible = self.reached
        # Below the worst acceptable value a point is no incumbent: the fixed bar is what has to be beaten.
        acceptable = feasible & ~(utilities < self._worst_acceptable()).any(axis=1)
        if not (self._noisy and (acceptable if len(self.objectives) == 1 else feasible).any()):
            return self.processes
        count = len(self.objectives)
        incumbents = self.leaders if count > 1 else self.leaders[:1]
        return [each.condition_on_mean(incumbents, exactly=True) for each in self.processes[:count]] + self.processes[
            count:
        ]

    def posterior(self, points: Array) -> tuple[Array, Array]:
        """Means and standard deviations: a row for each point, and a column for each process."""
        mean, sd = np.array([each.predict(points) for each in self.processes]).transpose(1, 2, 0)
        return mean, sd

    def utilities(self, means: Array) -> Array:
        targets, values = np.array(self.targets, dtype=float), means[:, : len(self.targets)]
        return np.where(np.isnan(targets), values, -np.abs(values - targets))

    def margins(self, mean: Array, sd: Array) -> Array:
        """How far inside each outcome limit the points lie, in standard deviations."""
        return ((mean - self._floors) / sd)[:, self._limited]

    def feasibility(self, mean: Array, sd: Array) -> Array:
        """The probability that a run can be made and meets every limit."""
        return ndtr((mean - self._floors) / sd).prod(axis=1)

    @cached_property
    def tried(self) -> Array:
        """The observed points that can still be had. Those far outside the space set no standard for it."""
        observed = np.unique(np.vstack([each.X for each in self.processes[: len(self.objectives)]]), axis=0)
        snapped = self.surrogates.space.snap(observed)
        coarse = ~self.surrogates.space.smooth & (observed >= 0) & (observed <= 1)
        near = ((np.abs(snapped - observed) <= NEARLY_VALID) | coarse).all(axis=1)
        return snapped[near] if near.any() else snapped

    @cached_property
    def reached(self) -> tuple[Array, Mask]:
        """The tried points' utilities, and which are feasible: by the posterior, as a noisy best is a lucky draw."""
        mean, sd = self.posterior(self.tried)
        # A value that was measured exactly at its limit meets it, on whichever side rounding leaves the mean.
        return self.utilities(mean), self.margins(mean, sd).min(axis=1, initial=np.inf) > -0.1

    @property
    def leaders(self) -> Array:
        """The tried points most worth searching around."""
        utilities, feasible = self.reached
        if len(self.objectives) > 1 and feasible.any():
            return self.tried[feasible][_is_pareto(utilities[feasible])]
        return self.tried[np.lexsort((-utilities[:, 0], ~feasible))[:LEADERS]]

    @cached_property
    def reward(self) -> Reward:
        utilities, feasible = self.reached
        worst = self._worst_acceptable().clip(utilities.min(axis=0) - FAR_BELOW, utilities.max(axis=0) + WITHIN_REACH)
        if len(self.objectives) == 1:
            best = utilities[feasible].max() if feasible.any() else utilities.min() - BELOW_ALL_DATA
            return Improvement(float(np.fmax(best, worst[0])), self.limits, self.targets[0], self._noisy)
        front = utilities[feasible][_is_pareto(utilities[feasible])]
        if len(front):
            inferred = front.min(axis=0) - tuning.REFERENCE_MARGIN * np.maximum(np.ptp(front, axis=0), 1.0)
        else:
            inferred = utilities.min(axis=0) - BELOW_ALL_DATA
        return Hypervolume(front, np.where(np.isnan(worst), inferred, worst), self.limits, self.targets, self._noisy)

    def _worst_acceptable(self) -> Array:
        """As utilities; NaN where none is set."""
        values = [self._warped(each, each.worst_acceptable) for each in self.objectives]
        return self.utilities(np.array([values], dtype=float))[0]

    def _warped(self, objective: Objective, value: float | None) -> float | None:
        return None if value is None else self.surrogates.outcomes[objective.name].warped(value)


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


def _is_pareto(utilities: Array) -> Mask:
    return is_non_dominated(torch.tensor(utilities)).numpy()
