"""What one more result is expected to add to the incumbents: improvement, or hypervolume with several objectives.

Both kinds take the O x ... x k latent means and standard deviations of the goal's inputs.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import log_ndtr

from lookahead.rewards import Hypervolume, Improvement, Reward, expected_gain
from telescope_app.domain.expressions import Columns
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.draws import tamed, wide_scores
from telescope_worker.goal.incumbents import Incumbents
from telescope_worker.space.axes import Array, Indices
from telescope_worker.space.domain import Domain

# All three are in standard deviations of an outcome. A bar far above the data would leave every point without a chance.
HIGHEST_BAR, BELOW_ALL_DATA, FAR_BELOW = 1.0, 3.0, 100.0
REFERENCE_MARGIN = 0.25  # without a worst acceptable value: how far the reference lies beyond the front's worst end
VANISHING = 1e-200
DRAWS, SURVEYED = 128, 64


@dataclass(frozen=True)
class ClosedForm:
    """For objectives and limits on measured outcomes. It counts on the latent scale, as the compiled search does.

    The reward reads *channels*: each objective, then each limit, turned so that it is met above its bar.
    """

    reward: Reward
    inputs: Indices  # the input behind each channel; O stands for the viability
    signs: Array

    @classmethod
    def of(cls, appraisal: Appraisal, incumbents: Incumbents, noisy: bool) -> Self:
        goal, viability = appraisal.goal, appraisal.belief.viability
        count, outcomes = len(goal.objectives), appraisal.belief.outcomes
        inputs = [goal.inputs.index(each.name) for each in goal.objectives]
        beliefs, signs, bars = [appraisal.inputs[index] for index in inputs], [1.0] * count, []
        limits = [(goal.inputs.index(each.name), outcomes[each.name], each.op, each.value) for each in goal.limits]
        for index, outcome, op, value in limits + ([(len(goal.inputs), viability, ">=", 0.0)] if viability else []):
            sign = outcome.sign * (1 if op == ">=" else -1)
            reached = (sign * outcome.process.y).max() if len(outcome.process.y) else 0.0
            inputs.append(index)
            signs.append(sign)
            bars.append(float(min(sign * outcome.to_latent(value), reached + HIGHEST_BAR)))

        def latent(values: list[float | None]) -> Array:
            return np.array([own.to_latent(value) for own, value in zip(beliefs, np.array(values, float), strict=True)])

        def utilities(latent: Array) -> Array:
            return np.where(np.isnan(centres), latent, -np.abs(latent - centres))

        centres = latent([each.target for each in goal.objectives])
        targets = [None if np.isnan(each) else each for each in centres.tolist()]
        mean, sd = incumbents.mean[inputs[:count]].T, incumbents.sd[inputs[:count]].T
        worst = utilities(latent([each.worst_acceptable for each in goal.objectives]))
        ceilings = np.where(np.isnan(centres), latent([each.extent[each.sign > 0] for each in beliefs]), np.inf)
        reward = _reward(utilities(mean) - sd * ~incumbents.tried[:, None], incumbents, worst, ceilings)
        aims = {"target": targets[0]} if count == 1 else {"targets": targets}
        return cls(replace(reward, limits=bars, noisy=noisy, **aims), np.array(inputs), np.array(signs))

    def channels(self, values: Array) -> Array:
        """Return the channels of (O + 1) x k values, as k x channels."""
        return values[self.inputs].reshape(len(self.inputs), -1).T

    def after(self, parameters: Columns, mean: Array) -> Self:
        """Return it once k runs have come out at these means."""
        return replace(self, reward=self.reward.after(self.channels(mean) * self.signs))

    def log_gain(self, parameters: Columns, mean: Array, sd: Array) -> Array:
        """Where the gain underflows, points still rank by how near they come and by how little is known of them."""
        means, sds, limits = self.channels(mean) * self.signs, self.channels(sd), self.reward.limits
        gain, first = expected_gain(self.reward, means, sds), len(self.inputs) - len(limits)
        logs = np.log(gain.clip(min=VANISHING))
        if (gone := gain <= VANISHING).any():
            if isinstance(self.reward, Improvement):
                aim = self.reward.best_f if self.reward.target is None else self.reward.target
                logs[gone] -= 2 * np.log1p(((means[gone, 0] - aim) / sds[gone, 0]) ** 2)
            log_feasible = log_ndtr((means[gone, first:] - limits) / sds[gone, first:]).sum(axis=1)
            logs[gone] += np.log(sds[gone, 0] / 100) + log_feasible
        return logs.reshape(mean.shape[1:])


@dataclass(frozen=True)
class Sampled:
    """For a goal with formulas: the measured outcomes are drawn, and the formulas applied to each draw.

    This is composite expected improvement (Astudillo and Frazier, 2019). It counts in `scales` of the utilities.
    """

    appraisal: Appraisal
    reward: Reward
    scales: Array  # J: how widely each utility varies across the space
    margin_scales: Array  # L

    @classmethod
    def of(cls, appraisal: Appraisal, incumbents: Incumbents, domain: Domain) -> Self:
        goal, values = appraisal.goal, appraisal.draws(domain.sample(SURVEYED, np.random.default_rng(0)), 8)
        scales, margin_scales = spreads(goal.utilities(values)), spreads(goal.margins(values))
        worst, ceilings = goal.worst_acceptable / scales, goal.ceilings / scales
        reward = _reward(incumbents.utilities / scales, incumbents, worst, ceilings)
        return cls(appraisal, reward, scales, margin_scales)

    def after(self, parameters: Columns, mean: Array) -> Self:
        """Return it once k runs have come out at these means."""
        utilities, margins = self._judged(parameters, mean[: len(self.appraisal.inputs)])
        counts = (margins >= 0) & np.isfinite(utilities).all(axis=0)
        return replace(self, reward=self.reward.after(utilities.T[counts])) if counts.any() else self

    def log_gain(self, parameters: Columns, mean: Array, sd: Array) -> Array:
        """Where no draw gains, points rank by how near their draws come, and by how little is known."""
        inputs = len(self.appraisal.inputs)
        scores, weights = wide_scores(inputs, DRAWS if inputs else 8)
        scores = scores.reshape(*scores.shape, *[1] * (mean.ndim - 1))
        utilities, margins = self._judged(parameters, mean[:inputs, None] + sd[:inputs, None] * scores)
        is_met = (margins >= 0) & ~np.isnan(utilities).any(axis=0)
        utilities, gains = tamed(utilities), np.zeros(is_met.shape)
        if isinstance(self.reward, Improvement):
            gains[is_met] = (utilities[0, is_met] - self.reward.best_f).clip(min=0)
            margins = np.minimum(margins, utilities[0] - self.reward.best_f)
        elif (is_met := is_met & (np.moveaxis(utilities, 0, -1) > self.reward.reference).all(axis=-1)).any():
            met = utilities[:, is_met].T
            gains[is_met] = expected_gain(self.reward, met, np.full(met.shape, 1e-12))
        gain = np.tensordot(weights, gains, 1)
        nearness = np.nan_to_num(margins[: len(weights) // 4], nan=-FAR_BELOW).max(axis=0).clip(-FAR_BELOW, 0)
        rest = np.log(VANISHING * (sd[:inputs].sum(axis=0) + 1e-9) / 100) + 10 * nearness
        return np.where(gain > VANISHING, np.log(gain.clip(min=VANISHING)), rest)

    def leads(self, parameters: Columns, latent: Array, uniform: Array) -> Array:
        """Return by how much each of O x ... x k draws beats the incumbents. A hypervolume also reads `uniform`."""
        utilities, margins = self._judged(parameters, latent)
        if isinstance(self.reward, Improvement):
            leads = utilities[0] - self.reward.best_f
        else:
            leads = self.reward.leads(utilities, uniform)
        return np.where((margins >= 0) & (leads > 0), leads, 0.0)

    def _judged(self, parameters: Columns, latent: Array) -> tuple[Array, Array]:
        """Return the J x ... scaled utilities, and the least scaled margin."""
        values, goal = self.appraisal.values(parameters, latent), self.appraisal.goal
        utilities, margins = (goal.utilities(values).T / self.scales).T, (goal.margins(values).T / self.margin_scales).T
        return utilities, margins.min(axis=0, initial=np.inf)


def _reward(utilities: Array, incumbents: Incumbents, worst: Array, ceilings: Array) -> Reward:
    """Return the standard that k x J utilities set, each of which varies by about 1."""
    worst = worst.clip(utilities.min(axis=0) - FAR_BELOW, utilities.max(axis=0) + HIGHEST_BAR)
    front, floor = utilities[incumbents.on_front], utilities.min(axis=0) - BELOW_ALL_DATA
    if utilities.shape[1] == 1:
        return Improvement(float(np.fmax(utilities[incumbents.feasible].max(initial=floor[0]), worst[0])))
    inferred = front.min(axis=0) - REFERENCE_MARGIN * np.maximum(np.ptp(front, axis=0), 1.0) if len(front) else floor
    return Hypervolume(front, np.where(np.isnan(worst), inferred, worst), ceilings=ceilings)


def spreads(values: Array) -> Array:
    """Return each row's standard deviation by its quartiles, which a pole does not sway; 1 if it is constant."""
    spreads = []
    for row in values:
        finite = row[np.isfinite(row)] if np.isfinite(row).any() else np.zeros(1)
        middle, whole = np.ptp(np.quantile(finite, [0.25, 0.75])), np.ptp(np.quantile(finite, [0.01, 0.99]))
        spreads.append(max(middle / 1.35, whole / 20) or finite.std() or 1.0)
    return np.array(spreads)
