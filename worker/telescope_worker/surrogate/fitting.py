"""The search for an outcome's likeliest warp and hyperparameters."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lookahead.posterior import Posterior, Views
from telescope_worker.space.axes import Array, Indices
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.likelihood import Kernel, Training, evaluate
from telescope_worker.surrogate.pooling import Pooled
from telescope_worker.surrogate.priors import maximize_posterior, prior_mode
from telescope_worker.surrogate.warp import Preference, Warp, is_constant
from telescope_worker.surrogate.warping import Warped, each_view, warped_candidates

SCOUTING_EVALUATIONS, REFINING_EVALUATIONS, CONTINUING_EVALUATIONS = 80, 16, 2
HEAVY_NOISE = 0.1
CLEARLY_LIKELIER = 1.0  # in log posterior density; near a tie, the choice would flip between two fits from ask to ask
FEWEST_TO_REVERSE = 3  # values of a view, and of the real outcome


@dataclass(frozen=True)
class Fit:
    """Hyperparameters for pooled values under one choice of warps."""

    pooled: Pooled
    warped: Warped
    hyperparameters: Hyperparameters
    log_evidence: float  # the log posterior density of the scouted points, in the user's units
    candidates: list[Warped]  # all that competed; the last is linear
    reversed_views: tuple[int, ...] = ()  # those that fall as the real outcome rises

    @cached_property
    def warps(self) -> list[Warp]:
        """For each view, the map onto the posterior's scale: its own offset and scale are folded in."""
        pairs = zip(self.warped.warps, self._means, self.hyperparameters.scales, strict=True)
        return [warp.rescaled(1 / scale, self._means[0] - mean / scale) for warp, mean, scale in pairs]

    @cached_property
    def posterior(self) -> Posterior:
        """The posterior given every point. Its `noise` is that of one new result."""
        data, fit, kernel = self.warped.data, self.hyperparameters, self.warped.data.kernel
        outputscale, scales = math.exp(fit.log_outputscale), fit.scales
        floor, next_noises = kernel.config.noise_floor * outputscale, self._next_noises() / scales**2
        posterior = Posterior.from_data(
            X=data.X,
            y=(data.y - self._means[data.view]) / scales[data.view] + self._means[0] if kernel.views else data.y,
            noises=data.noises(fit) / scales[data.view] ** 2 + floor,
            lengthscale=kernel.lengthscales(fit),
            outputscale=outputscale,
            mean=float(self._means[0]),
            nu=kernel.nu,
            views=Views(data.view, fit.positions, next_noises[1:] + floor) if kernel.views else None,
        )
        return replace(posterior, noise=float(next_noises[0]) + floor)

    def predict(self, points: Array, view: Indices) -> tuple[Array, Array]:
        """The mean and standard deviation of a new result at each point, in its own view and on the warped scale."""
        posterior, mean, variance = self.posterior, np.empty(len(points)), np.empty(len(points))
        for index in np.unique(view).tolist():
            mean[view == index], sd = posterior.predict(points[view == index], index)
            variance[view == index] = sd**2 + (
                posterior.views.noise[index - 1] if posterior.views and index else posterior.noise
            )
        return mean, np.sqrt(variance)

    def forward(self, values: Array, view: Indices) -> Array:
        return each_view([warp.forward for warp in self.warps], view, values)

    def inverse(self, warped: Array, view: Indices) -> Array:
        return each_view([warp.inverse for warp in self.warps], view, warped)

    @cached_property
    def _means(self) -> Array:
        data = self.warped.data
        return evaluate(self.hyperparameters, data.first(data.kernel.config.fitted_points)).means

    def _next_noises(self) -> Array:
        data, fit = self.warped.data, self.hyperparameters
        noises = np.exp(np.r_[fit.log_noise, fit.log_view_noises])
        for view in np.unique(data.view):
            rows = data.view == view
            noises[view] *= data.takes_noise[rows].any()
            noises[view] += np.median((data.known * self.pooled.count)[rows])
        return noises


@dataclass(frozen=True)
class Fitter:
    """Everything that the fits of one outcome share."""

    kernel: Kernel
    preference: Preference
    infer_noise: bool = True
    proxies: int = 0  # how many of the views are cheap assays; those after them are earlier campaigns
    is_quick: bool = False  # one descent on few points will do, as for an outcome that is only recorded

    def modelled(self, pooled: Pooled) -> Pooled:
        """The points that the model holds. Every beginning has each view's best ones and a fair sample of the rest."""
        config, turn = self.kernel.config, np.empty(len(pooled.mean), dtype=int)
        if len(turn) <= config.scouted_points:
            return pooled
        for view in np.unique(pooled.view):
            badness = self.preference.badness(pooled.mean[pooled.view == view])
            rank, lot = _ranks(badness), np.random.default_rng(0).permutation(len(badness))
            turn[pooled.view == view] = _ranks(np.minimum(10 * rank, lot))
        order = np.argsort(turn, kind="stable")
        order = order[(pooled.view[order] <= self.proxies) | (turn[order] < config.source_points)]
        return pooled[order[: config.scouted_points if self.is_quick else config.modelled_points]]

    def fit(self, pooled: Pooled, warm_start: Hyperparameters | None = None) -> Fit:
        """The maximum a posteriori. A fresh start always competes, so a warm one cannot trap the hyperparameters."""
        config, fresh = self.kernel.config, prior_mode(self.kernel)
        if all(is_constant(pooled.mean[pooled.view == view]) for view in np.unique(pooled.view)):
            # The likelihood would conclude that the outcome never varies, and so that no place is worth a try.
            candidates = self._candidates(pooled, ())
            return Fit(pooled, candidates[0], fresh, 0.0, candidates)
        reversed_views = self._reversed_views(pooled)
        candidates = self._candidates(pooled, reversed_views)
        if self.is_quick:
            loss, fit = self._scout(candidates[-1], warm_start or fresh)
            return Fit(pooled, candidates[-1], fit, -loss, candidates, reversed_views)
        loss, fit, chosen = min(((*self._scout(each, fresh), each) for each in candidates), key=lambda each: each[0])
        if warm_start is None:  # shorter waves, and less noise
            warm_start = fresh._replace(log_lengthscales=fresh.log_lengthscales - 1, log_noise=fresh.log_noise - 6)
        loss, fit = self._or_as_noise(
            *min((loss, fit), self._scout(chosen, warm_start), key=lambda each: each[0]), chosen
        )
        if len(pooled.mean) > config.scouted_points:
            fit = _refined(chosen.data.first(config.fitted_points), fit, warm_start)
        return Fit(pooled, chosen, fit, -loss, candidates, reversed_views)

    def _candidates(self, pooled: Pooled, reversed_views: tuple[int, ...]) -> list[Warped]:
        return warped_candidates(pooled, self.kernel, self.preference, reversed_views, self.infer_noise)

    def _scout(self, warped: Warped, start: Hyperparameters) -> tuple[float, Hyperparameters]:
        """Descend on the first points. The loss is in the user's units."""
        loss, fit = maximize_posterior(
            warped.data.first(self.kernel.config.scouted_points), start, SCOUTING_EVALUATIONS
        )
        return loss - warped.log_jacobian, fit

    def _or_as_noise(self, loss: float, fit: Hyperparameters, warped: Warped) -> tuple[float, Hyperparameters]:
        """Descent from little noise can end at short waves through each value, where a noisy trend is likelier."""
        if loss + warped.log_jacobian < 0 or not self.infer_noise:  # heavy noise alone would cost more than this
            return loss, fit
        rival = self._scout(warped, prior_mode(self.kernel)._replace(log_noise=math.log(HEAVY_NOISE)))
        return rival if rival[0] < loss - CLEARLY_LIKELIER else (loss, fit)

    def _reversed_views(self, pooled: Pooled) -> tuple[int, ...]:
        """The views that are clearly likelier upside down. A descent cannot change a sign, so each is tried in turn."""
        counts, chosen, fresh = np.bincount(pooled.view), tuple[int, ...](), prior_mode(self.kernel)
        config = self.kernel.config
        for view in (view for view in range(1, len(counts)) if min(counts[0], counts[view]) >= FEWEST_TO_REVERSE):
            pair = [self._candidates(pooled, each)[-1] for each in (chosen, (*chosen, view))]
            upright, turned = (evaluate(fresh, each.data.first(config.scouted_points)).loss for each in pair)
            if turned < upright:  # otherwise two descents are not worth their time
                upright, turned = (self._scout(each, fresh)[0] for each in pair)
                chosen += (view,) * (turned < upright - config.reversal_evidence)
        return chosen


def _refined(data: Training, scouted: Hyperparameters, warm_start: Hyperparameters) -> Hyperparameters:
    """A short descent on more points than were scouted. It is shorter still where it carries on from the last ask's."""
    if evaluate(warm_start, data).loss < evaluate(scouted, data).loss:
        return maximize_posterior(data, warm_start, CONTINUING_EVALUATIONS)[1]
    return maximize_posterior(data, scouted, REFINING_EVALUATIONS)[1]


def _ranks(values: Array | Indices) -> Indices:
    return np.argsort(np.argsort(values, kind="stable"))
