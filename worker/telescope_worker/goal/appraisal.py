"""The belief, read through the goal. Suggestions, the best point, predictions and advice all start here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Self

import numpy as np
from scipy.special import ndtr

from telescope_app.domain.expressions import Columns, Expression
from telescope_app.domain.jobs import Estimate
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.belief.belief import Belief
from telescope_worker.belief.outcome import OutcomeBelief, Prediction
from telescope_worker.belief.process import Process
from telescope_worker.goal.draws import even_scores
from telescope_worker.goal.goal import Goal, divisors_of
from telescope_worker.space.axes import Array
from telescope_worker.space.space import Space

DRAWS = 256


@dataclass(frozen=True)
class Appraisal:
    belief: Belief
    goal: Goal

    @classmethod
    def of(cls, belief: Belief) -> Self:
        return cls(belief, Goal.of(belief.definition, belief.outcomes))

    @property
    def space(self) -> Space:
        return self.belief.space

    @cached_property
    def inputs(self) -> list[OutcomeBelief]:
        """The O beliefs on which the goal rests."""
        return [self.belief.outcomes[name] for name in self.goal.inputs]

    @cached_property
    def objective_inputs(self) -> list[int]:
        """The positions among those on which an objective rests."""
        names = {name for each in self.goal.objectives for name in inputs_of(self.goal.definition, each.name)}
        return [index for index, name in enumerate(self.goal.inputs) if name in names]

    @property
    def is_noisy(self) -> bool:
        """Whether the results of an objective show noise that matters."""
        return any(self.inputs[index].noise.is_evident for index in self.objective_inputs)

    @property
    def caution(self) -> float:
        """How many standard errors poorer than its mean a search takes an objective to be, far from the data.

        Most of a continuous box is far from any result, and its corners would draw a search away from good regions.
        A table or a blend has few corners, and often its best points in them, so it gets no such caution.
        """
        blended = {name for each in self.goal.definition.linear_constraints if each.op == "==" for name in each.names}
        share = fmean(axis.smooth and axis.name not in blended for axis in self.space.axes)
        return 0.0 if self.belief.snapshot.candidates else share

    def cautious(self) -> Self:
        """Return the appraisal by which runs are chosen. A target may lie either way, so it is not lowered."""
        lowered, outcomes = [each.name for each in self.goal.objectives if each.target is None], {}
        for name, outcome in self.belief.outcomes.items():
            process = outcome.process.for_search()
            outcomes[name] = replace(outcome, process=process.lowered(self.caution) if name in lowered else process)
        return replace(self, belief=replace(self.belief, outcomes=outcomes))

    def as_real(self, points: Array) -> Array:
        """Return the same settings on the real assay, on which alone a setting is judged."""
        if (fidelity := self.goal.definition.fidelity) is None:
            return points
        axis, points = self.space.axes[index := self.space.index[fidelity.parameter]], points.copy()
        points[:, self.space.spans[index]] = axis.encode(np.array([axis.read(fidelity.target)], dtype=float))
        return points

    def parameters(self, points: Array) -> Columns:
        """Return what formulas read of k x d points; nothing if there are none."""
        return self.space.columns(self.as_real(points)) if self.goal.definition.formulas else {}

    def moments(self, points: Array, processes: list[Process] | None = None) -> tuple[Array, Array]:
        """Return the O x k latent means and standard deviations, or those of other processes."""
        processes = [each.process for each in self.inputs] if processes is None else processes
        moments = np.array([each.predict(self.as_real(points)) for each in processes])
        mean, sd = moments.reshape(len(processes), 2, len(points)).swapaxes(0, 1)
        return mean, sd

    def values(self, parameters: Columns, latent: Array | Sequence[Array]) -> dict[str, Array]:
        """Return the goal's outcomes in the user's units, from O x ... x k latent values."""
        measured = {name: self.belief.outcomes[name].to_units(latent[row]) for row, name in enumerate(self.goal.inputs)}
        values = self.goal.values(parameters, measured or {"": np.zeros(np.shape(latent)[1:])})
        for divisor, sign in self._divisors if parameters else ():
            is_beyond = sign * divisor.evaluate({**parameters, **values}) < 0
            values |= {name: np.where(is_beyond, np.nan, values[name]) for name in self.goal.definition.formulas}
        return values

    @cached_property
    def _divisors(self) -> list[tuple[Expression, float]]:
        return divisors_of(self.goal.definition, self.belief.snapshot.measurements)

    def draws(self, points: Array, count: int = DRAWS) -> dict[str, Array]:
        """Return S x k evenly spread draws of the goal's noise-free outcomes."""
        (mean, sd), scores = self.moments(points), even_scores(len(self.inputs), count)
        return self.values(self.parameters(points), mean[:, None] + sd[:, None] * scores[:, :, None])

    def feasibility(self, points: Array, draws: int = 16 * DRAWS) -> Array:
        """Return the chance that the noise-free outcomes at k x d points meet every limit, draw by draw if need be."""
        if any(each.name not in self.belief.outcomes for each in self.goal.limits):
            return (self.goal.margins(self.draws(points, draws)) >= 0).all(axis=0).mean(axis=0)
        risks = {each.name: np.zeros((2, len(points))) for each in self.goal.limits}  # below, and above
        for limit in self.goal.limits:
            inside, sd = self.belief.outcomes[limit.name].inside(limit, self.as_real(points))
            side = int(limit.op == "<=")
            risks[limit.name][side] = np.maximum(risks[limit.name][side], ndtr(-inside / sd))
        return np.prod([np.ones(len(points)), *((1 - each.sum(axis=0)).clip(min=0) for each in risks.values())], axis=0)

    def viability(self, points: Array) -> Array:
        """Return the chance that a run can be made at each of k x d points."""
        if (viability := self.belief.viability) is None:
            return np.ones(len(points))
        mean, sd = viability.process.predict(points)
        return ndtr((mean - viability.to_latent(0.0)) / sd)

    def predict(self, name: str, points: Array) -> Prediction:
        """Return any outcome's distribution at k x d points, on the assay that each names. NaN where it is unknown.

        A formula's `mean` is its value at its inputs' means, and its error is from quantiles, as it may have a pole.
        """
        definition, outcomes = self.goal.definition, self.belief.outcomes
        if not outcomes.keys() >= set(inputs := inputs_of(definition, name)):
            return Prediction(*np.full((4, len(points)), np.nan))
        if name in outcomes:
            return outcomes[name].predict(points)
        scores = even_scores(len(inputs), DRAWS if inputs else 2)
        measured = {each: outcomes[each].mean_and_draws(points, own) for each, own in zip(inputs, scores, strict=True)}
        values = self.goal.values(self.space.columns(points), measured)[name]
        values = values + np.zeros((scores.shape[1] + 1, len(points)))
        low, high = np.quantile(np.where(np.isnan(values), values[0], values), [0.025, 0.975], axis=0)
        low, high = np.minimum(low, values[0]), np.maximum(high, values[0])
        return Prediction(values[0], (high - low) / 3.92, low, high)

    def estimates(self, points: Array) -> list[dict[str, Estimate]]:
        """Return all that can be predicted at each of k x d points."""
        estimates: list[dict[str, Estimate]] = [{} for _ in points]
        for name in self.goal.definition.outcome_names:
            means, sds = self.predict(name, points)[:2]
            for own, mean, sd in zip(estimates, means.tolist(), sds.tolist(), strict=True):
                if math.isfinite(mean + sd):
                    own[name] = Estimate(mean=mean, sd=sd)
        return estimates
