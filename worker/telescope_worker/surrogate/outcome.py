"""The model of one outcome: fitted on a warped scale, and answering in the user's units."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lookahead.posterior import Posterior
from telescope_app.domain.definition import OutcomeConstraint
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.ensemble import Ensemble
from telescope_worker.surrogate.fitting import SCOUTING_EVALUATIONS, Fit, Fitter
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.likelihood import evaluate
from telescope_worker.surrogate.means import Mean
from telescope_worker.surrogate.member import UNBOUNDED, EnsembleMember, plausible
from telescope_worker.surrogate.noise import Evidence, Noise
from telescope_worker.surrogate.priors import maximize_posterior, prior_mode
from telescope_worker.surrogate.screening import Screened
from telescope_worker.surrogate.warp import Warp, is_constant

SLIGHT_NOISE, MODERATE_NOISE = 6e-6, 0.03


@dataclass(frozen=True)
class OutcomeModel:
    fitter: Fitter
    screened: Screened
    ensemble: Ensemble
    noise: Noise
    points: Array  # k x d: where the real assay has a result that is believed; none if only other views have
    measured: Array  # k: those results, in the user's units

    @classmethod
    def of(
        cls, fitter: Fitter, screened: Screened, limits: tuple[float, float] = UNBOUNDED, averaged: bool = False
    ) -> "OutcomeModel":
        """If `averaged`, several fits predict few noisy values together, since those cannot tell which is right."""
        fit, config = screened.fit, fitter.kernel.config
        real = fit.pooled[fit.pooled.view == 0]
        noise = Noise(
            Evidence.MEASURED if real.shows_noise else _evidence_of_fit(fit),
            is_negligible=fit.posterior.noise <= config.noisy_above,
            is_level_known=not fitter.infer_noise or real.tells_noise_level,
        )
        averaged &= noise.is_evident and len(real.mean) <= config.most_averaged and not fitter.kernel.views
        members = _members(fit) if averaged and not is_constant(real.mean) else [_member(fit)]
        noise_levels = () if noise.is_level_known or fitter.is_quick else config.noise_levels
        return cls(fitter, screened, Ensemble(members, config, noise_levels, limits), noise, real.X, real.mean)

    @property
    def posterior(self) -> Posterior:
        """The likeliest fit, which a search works with: on encoded points and warped values."""
        return self.screened.fit.posterior

    @cached_property
    def warped_mean(self) -> Mean:
        return Mean(self.posterior)

    @property
    def is_large(self) -> bool:
        """Whether a standard deviation is so dear that a search should ask for few."""
        return len(self.posterior.y) > self.fitter.kernel.config.fitted_points

    @property
    def warp(self) -> Warp:
        return self.screened.fit.warps[0]

    @property
    def hyperparameters(self) -> Hyperparameters:
        return self.screened.fit.hyperparameters

    @property
    def sign(self) -> float:
        """-1 where the warp reverses the order."""
        return self.fitter.preference.sign

    def warped(self, value: float) -> float:
        return float(self.warp.forward(np.array(value)))

    def meets_above(self, limit: OutcomeConstraint) -> bool:
        """Whether the warped values that meet a limit lie above it."""
        return (limit.op == ">=") == (self.sign > 0)

    def estimate(self, points: Array, view: int = 0) -> tuple[Array, Array]:
        """The mean and standard deviation of the noise-free outcome. NaN in a view with no result to give it units."""
        fit = self.screened.fit
        if fit.posterior.views and not (fit.pooled.view == view).any():
            return np.full(len(points), np.nan), np.full(len(points), np.nan)
        if fit.posterior.views and view:
            return EnsembleMember(fit.posterior, fit.warps[view]).unwarped(*fit.posterior.predict(points, view))[:2]
        return self.ensemble.predict(points)[:2]


def _member(fit: Fit) -> EnsembleMember:
    data = fit.warped.data
    inferred = math.exp(fit.hyperparameters.log_noise) * (data.takes_noise & (data.view == 0))
    return EnsembleMember(fit.posterior, fit.warps[0], inferred_noise=inferred)


def _members(found: Fit) -> list[EnsembleMember]:
    """Both kernels under every warp, weighted by how likely each is. `found` keeps waves that a fresh fit may miss."""
    members, scores, kernel = [], [], found.warped.data.kernel
    rbf_prior = kernel.prior._replace(lengthscale=kernel.config.rbf_lengthscale * kernel.prior.lengthscale)
    for warped in found.candidates:
        for data in (warped.data, replace(warped.data, kernel=replace(kernel, nu=math.inf, prior=rbf_prior))):
            fresh = prior_mode(data.kernel)._replace(log_noise=math.log(MODERATE_NOISE))
            fits = [maximize_posterior(data, start, SCOUTING_EVALUATIONS) for start in (fresh, found.hyperparameters)]
            loss, hyperparameters = min(fits, key=lambda each: each[0])
            members.append(_member(replace(found, warped=replace(warped, data=data), hyperparameters=hyperparameters)))
            scores.append(warped.log_jacobian - loss)
    return [each._replace(weight=share) for each, share in plausible(members, scores, kernel.config)]


def _evidence_of_fit(fit: Fit) -> Evidence:
    """A likelihood ratio test of the fitted noise against next to none."""
    data, config = fit.warped.data, fit.warped.data.kernel.config
    if fit.posterior.noise <= config.noisy_above:
        return Evidence.PRIOR
    scouted, clean = data.first(config.scouted_points), fit.hyperparameters._replace(log_noise=math.log(SLIGHT_NOISE))
    ratio = evaluate(clean, scouted).loss - evaluate(fit.hyperparameters, scouted).loss
    return Evidence.LIKELIHOOD if ratio > config.noise_evidence else Evidence.PRIOR
