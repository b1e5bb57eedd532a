"""The belief about one measured outcome: a process on the latent scale, and the way back to the user's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from telescope_app.domain.definition import OutcomeConstraint
from telescope_worker.belief.averaging import averaged
from telescope_worker.belief.fitting import SCOUTED_POINTS, Fit, Fitter
from telescope_worker.belief.likelihood import evaluate
from telescope_worker.belief.pooling import Pooled, Results
from telescope_worker.belief.process import Process
from telescope_worker.belief.screening import Doubt, Screened
from telescope_worker.belief.warping import Warped
from telescope_worker.space.axes import Array, Indices, Interval

# Three Gauss-Hermite nodes: exact where the warp is nearly quadratic, and not swayed by a tail that one outlier shaped.
NODES, WEIGHTS = np.array([-math.sqrt(3), 0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
NODES_AND_BAND = np.r_[NODES, -1.96, 1.96]
UNBOUNDED = (-math.inf, math.inf)
LARGEST_MISS = 3.0  # in standard errors
NEGLIGIBLE_NOISE, SLIGHT_NOISE = 1e-4, 6e-6  # latent variances; above the first, gains count in the posterior mean
NOISE_EVIDENCE = 2.0  # the log likelihood ratio at which inferred noise is more than the prior's guess


class Noise(NamedTuple):
    is_measured: bool  # replicates disagree, or errors were stated
    is_negligible: bool  # the fitted level is so low that a result can be taken at its word
    is_evident: bool  # it is not negligible, and is measured or needed for the fit, where fine ripples look the same


class Prediction(NamedTuple):
    mean: Array
    sd: Array
    low: Array  # with `high`, the interval that holds 95%
    high: Array


@dataclass(frozen=True)
class OutcomeBelief:
    process: Process
    warped: Warped
    extent: Interval  # the range of what is physically possible, on the real assay
    noise: Noise
    pooled: Pooled  # the results that are believed, of every assay
    doubts: Sequence[Doubt]
    points_left_out: int  # of the real assay, for lack of room
    theta: Array  # the likeliest hyperparameters

    @classmethod
    def of(
        cls, fitter: Fitter, screened: Screened, extent: Interval = UNBOUNDED, foretold: Results | None = None
    ) -> Self:
        """Average around a fit. The ends that readings have `foretold` join it as results with their own errors."""
        fit, data = screened.fit, screened.fit.warped.data
        if foretold is not None and len(foretold.values):
            values, task = foretold.values, foretold.task
            latent, (expected, sd) = fit.warped.forward(values, task), fit.predict(foretold.X)
            # A reading may be a slip too. The more it contradicts finished runs, the less it counts (Student's t).
            # The fit is too sure of a trend far from its results, so the prior's hyperparameters have a say as well.
            unfitted = Process.of(data, fitter.prior.normal.mode[None], fit.known_noises)
            sd = np.maximum(sd, unfitted.predict(foretold.X)[1])
            doubt = ((latent - expected) / LARGEST_MISS) ** 2 - sd**2
            variances = np.maximum((foretold.errors * fit.warped.slope(values, task)) ** 2, doubt)
            data = data.with_readings(foretold.X, latent, variances)
        real = fit.pooled[fit.pooled.task == 0]
        is_level_known = not fitter.infer_noise or real.tells_noise_level
        process = averaged(data, fitter.prior, fit.theta, fit.known_noises, is_level_known)
        is_negligible = process.noises[0] <= NEGLIGIBLE_NOISE
        is_evident = not is_negligible and (real.shows_noise or _needs_noise(fitter, fit))
        noise = Noise(real.shows_noise, is_negligible, is_evident)
        return cls(process, fit.warped, extent, noise, fit.pooled, screened.doubts, screened.points_left_out, fit.theta)

    @property
    def points(self) -> Array:
        """The k x d places where the real assay has a result that is believed."""
        return self.pooled.X[self.pooled.task == 0]

    @property
    def measured(self) -> Array:
        """Those k results, in the user's units."""
        return self.pooled.mean[self.pooled.task == 0]

    @property
    def sign(self) -> float:
        """-1 where the latent scale reverses the order."""
        return math.copysign(1.0, self.warped.warps[0].scale)

    def has_units(self, task: int = 0) -> bool:
        """Whether anything tells how large the values of an assay are."""
        return task in self.pooled.task or (task == 0 and self.process.model.foreknowledge is not None)

    def to_latent(self, value: float) -> float:
        return float(self.warped.warps[0].forward(np.array(value)))

    def to_units(self, latent: Array) -> Array:
        """Return latent values of the real assay in the user's units, and within the outcome's range."""
        return self.warped.warps[0].inverse(latent).clip(*self.extent)

    def smoother(self, stretch: float) -> Process:
        """Return the likeliest member with lengthscales so many times longer."""
        data = self.warped.data
        theta = self.theta + math.log(stretch) * (np.arange(len(self.theta)) < data.model.metric.size)
        return Process.of(data, theta[None], self.process.noises)

    def inside(self, limit: OutcomeConstraint, points: Array) -> tuple[Array, Array]:
        """Return how far inside a limit k x d points are predicted to lie, and its error, on the latent scale."""
        mean, sd = self.process.predict(points)
        return (mean - self.to_latent(limit.value)) * self.sign * (1 if limit.op == ">=" else -1), sd

    def mean(self, points: Array) -> Array:
        """Return the mean that `predict` gives on the real assay. A large model's small errors hardly move it."""
        if self.process.is_large or (self.warped.warps[0].is_linear and self.extent == UNBOUNDED):
            return self.to_units(self.process.mean(points))
        mean, sd = self.process.predict(points)
        return _centre(self.to_units(mean[:, None] + sd[:, None] * NODES))

    def predict(self, points: Array) -> Prediction:
        """Return the distribution of the noise-free outcome at k x d points, on the assay that each names."""
        return self._summary(*self.process.predict(points), self.process.model.task_of(points))

    def mean_and_draws(self, points: Array, scores: Array) -> Array:
        """Return (1 + S) x k values: the means that `predict` gives, and the draws that have these normal scores."""
        (mean, sd), task = self.process.predict(points), self.process.model.task_of(points)
        draws = self.warped.inverse(mean[:, None] + sd[:, None] * scores, task).T
        return np.vstack([self._summary(mean, sd, task).mean, np.where(task == 0, draws.clip(*self.extent), draws)])

    def leave_one_out(self) -> Prediction:
        """Return the distribution of each of the real assay's values, noise included, given all the others."""
        real, (mean, sd) = np.flatnonzero(self.pooled.task == 0), self.process.leave_one_out()
        return self._summary(mean[real], sd[real], 0 * real)

    def _summary(self, mean: Array, sd: Array, task: Indices) -> Prediction:
        """What lies beyond the range counts as at its end. The error is not cut: passing an end is no proof of it."""
        low, high = np.where(task[:, None] == 0, self.extent, UNBOUNDED).T[:, :, None]
        free = self.warped.inverse(mean[:, None] + sd[:, None] * NODES_AND_BAND, task)
        free[~np.array([self.has_units(each) for each in range(len(self.warped.warps))])[task]] = np.nan
        nodes, band = np.hsplit(free.clip(low, high), [len(NODES)])
        error = np.sqrt((free[:, : len(NODES)] - _centre(free[:, : len(NODES)])[:, None]) ** 2 @ WEIGHTS)
        return Prediction(_centre(nodes), np.minimum(error, (high - low)[:, 0] / 2), *np.sort(band).T)


def _centre(nodes: Array) -> Array:
    """Measured from the middle node, equal values keep every digit."""
    return nodes[:, 1] + (nodes - nodes[:, 1:2]) @ WEIGHTS


def _needs_noise(fitter: Fitter, fit: Fit) -> bool:
    """Test the fitted noise against next to none, by their likelihood ratio."""
    data = fit.warped.data.first(SCOUTED_POINTS)
    if not fitter.infer_noise or not len(data.y) or math.exp(fit.theta[-data.model.tasks]) <= NEGLIGIBLE_NOISE:
        return False
    clean = fit.theta.copy()
    clean[-data.model.tasks] = math.log(SLIGHT_NOISE)
    return evaluate(clean, data)[0] - evaluate(fit.theta, data)[0] > NOISE_EVIDENCE
