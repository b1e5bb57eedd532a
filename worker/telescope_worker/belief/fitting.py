"""The search for an outcome's likeliest warp and hyperparameters."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.stats import rankdata

from telescope_worker.belief.likelihood import Hyperprior, Training, evaluate, maximize_posterior
from telescope_worker.belief.pooling import Pooled
from telescope_worker.belief.priors import Model
from telescope_worker.belief.process import Process
from telescope_worker.belief.warp import Preference, is_constant
from telescope_worker.belief.warping import Warped, warped_candidates
from telescope_worker.space.axes import Array

# The cost of a fit is cubic in the distinct points, so the costlier stages see fewer of them.
SCOUTED_POINTS, FITTED_POINTS, MODELLED_POINTS = 200, 600, 2_000
FITTED_GAPS = 4_000_000  # pairs times parameters, which bounds a fit's memory
SCOUTING_EVALUATIONS, REFINING_EVALUATIONS, CONTINUING_EVALUATIONS = 80, 16, 2
HEAVY_NOISE = 0.1
SAME_MODE = 0.5  # in each log hyperparameter: a warm start this near would only end where the fresh one did
CLEARLY_LIKELIER = 1.0  # in log posterior density; near a tie, the choice would flip between two fits from ask to ask


@dataclass(frozen=True)
class Fit:
    """The likeliest hyperparameters for pooled values, under one choice of warps."""

    pooled: Pooled
    warped: Warped
    theta: Array
    log_evidence: float  # the log posterior density of the scouted points, in the user's units
    linear: Warped  # the same values without a shape

    @cached_property
    def known_noises(self) -> Array:
        """For each task, the variance of a new result that stated errors and replicates imply."""
        data, single = self.warped.data, self.warped.data.known * self.pooled.count
        return np.array([np.median(single[rows]) if rows.any() else 0.0 for rows in data.membership.T > 0])

    @cached_property
    def process(self) -> Process:
        """The posterior under these hyperparameters alone, by which wrong values are judged."""
        data = self.warped.data
        fitted = np.exp(self.theta[-data.model.tasks :]) * (data.takes_noise @ data.membership > 0)
        return Process.of(data, self.theta[None], self.known_noises + fitted)

    def unless_beaten(self, rival: "Fit", by: float = 0.0) -> "Fit":
        return rival if rival.log_evidence > self.log_evidence + by else self

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Return the latent mean and standard deviation of a new result at each point."""
        mean, sd = self.process.predict(points)
        return mean, np.sqrt(sd**2 + self.process.noise_at(points))


@dataclass(frozen=True)
class Fitter:
    """Everything that the fits of one outcome share."""

    model: Model
    preference: Preference
    infer_noise: bool = True

    @cached_property
    def prior(self) -> Hyperprior:
        return Hyperprior.of(self.model)

    def modelled(self, pooled: Pooled) -> Pooled:
        """Return the points that the belief holds. Every beginning has each task's best and a sample of the rest."""
        turn = np.empty(len(pooled.mean), dtype=int)
        if len(turn) <= SCOUTED_POINTS:
            return pooled
        for task in np.unique(pooled.task):
            badness = self.preference.badness(pooled.mean[pooled.task == task])
            rank, lot = rankdata(badness, "ordinal") - 1, np.random.default_rng(0).permutation(len(badness))
            turn[pooled.task == task] = rankdata(np.minimum(10 * rank, lot), "ordinal")
        return pooled[np.argsort(turn, kind="stable")[:MODELLED_POINTS]]

    def with_noise(self, theta: Array, variance: float) -> Array:
        return np.where(self.prior.shape > 0, math.log(variance), theta)

    def fit(self, pooled: Pooled, warm_start: Array | None = None) -> Fit:
        """Return the maximum a posteriori. A fresh start always competes, so a warm one cannot trap the descent."""
        fresh, model = self.prior.normal.mode, self.model
        first, *others = warped_candidates(pooled, model, self.preference, self.infer_noise)
        linear = others[-1] if others else first
        if all(is_constant(pooled.mean[pooled.task == task]) for task in np.unique(pooled.task)):
            # The likelihood would conclude that the outcome never varies, and so that no place is worth a try.
            return Fit(pooled, first, fresh, 0.0, linear)

        def scout(warped: Warped, start: Array) -> Fit:
            loss, theta = maximize_posterior(warped.data.first(SCOUTED_POINTS), self.prior, start, SCOUTING_EVALUATIONS)
            return Fit(pooled, warped, theta, warped.log_jacobian(SCOUTED_POINTS) - loss, linear)

        best = scout(first, fresh)
        if others:
            best = best.unless_beaten(scout(linear, best.theta))
        if warm_start is None or len(warm_start) != len(fresh):  # then try shorter waves, and less noise
            warm_start = fresh - (np.arange(len(fresh)) < model.metric.size) - 6 * (self.prior.shape > 0)
        if model.has_slopes and np.abs(warm_start - best.theta)[self.prior.shape == 0].max() > SAME_MODE:
            best = best.unless_beaten(scout(best.warped, warm_start))
        # Descent from little noise can end at short waves through each value, where a noisy trend is likelier. That
        # cannot be so if heavy noise alone would cost more than this fit does.
        is_poor = best.log_evidence < best.warped.log_jacobian(SCOUTED_POINTS)
        if self.infer_noise and is_poor and best.theta[-model.tasks] < math.log(HEAVY_NOISE / 2):
            best = best.unless_beaten(scout(best.warped, self.with_noise(fresh, HEAVY_NOISE)), by=CLEARLY_LIKELIER)
        fitted = min(FITTED_POINTS, math.isqrt(FITTED_GAPS // len(model.metric.parameters)))
        if min(len(pooled.mean), fitted) <= SCOUTED_POINTS:
            return best
        return replace(best, theta=self._refined(best.warped.data.first(fitted), best.theta, warm_start))

    def _refined(self, data: Training, scouted: Array, warm_start: Array) -> Array:
        """Descend briefly on more points than were scouted, and more briefly still from where the last ask ended."""
        if evaluate(warm_start, data)[0] < evaluate(scouted, data)[0]:
            return maximize_posterior(data, self.prior, warm_start, CONTINUING_EVALUATIONS)[1]
        return maximize_posterior(data, self.prior, scouted, REFINING_EVALUATIONS)[1]
