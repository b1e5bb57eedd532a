"""The model of one outcome: fitted on a warped scale, and answering in the user's units."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from app.domain.definition import OutcomeConstraint
from lookahead.posterior import Posterior
from worker.space.axes import Array, CategoryAxis, Indices, Mask
from worker.space.space import Space
from worker.surrogate.config import Prior, SurrogateConfig
from worker.surrogate.ensemble import Ensemble
from worker.surrogate.hyperparameters import Hyperparameters
from worker.surrogate.likelihood import Training, evaluate, maximize_posterior, prior_mode
from worker.surrogate.member import EnsembleMember, plausible
from worker.surrogate.noise import Evidence, Noise
from worker.surrogate.pooling import Pooled
from worker.surrogate.warp import Preference, Warp, candidate_warps, is_constant

SCOUTING_EVALUATIONS, REFINING_EVALUATIONS = 80, 16
SLIGHT_NOISE, MODERATE_NOISE, HEAVY_NOISE = 6e-6, 0.03, 0.1
CLEARLY_LIKELIER = 1.0  # in log posterior density; near a tie, the choice would flip between two fits from ask to ask


@dataclass(frozen=True)
class OutcomeModel:
    posterior: Posterior  # the likeliest fit, which a search works with: on encoded points and warped values
    warp: Warp
    ensemble: Ensemble
    sign: float  # -1 where the warp reverses the order
    measured: Array  # at the posterior's points, in the user's units
    hyperparameters: Hyperparameters
    noise: Noise
    points_left_out: int

    def warped(self, value: float) -> float:
        return float(self.warp.forward(np.array(value)))

    def meets_above(self, limit: OutcomeConstraint) -> bool:
        """Whether the warped values that meet a limit lie above it."""
        return (limit.op == ">=") == (self.sign > 0)

    def estimate(self, points: Array) -> tuple[Array, Array]:
        """The mean and standard deviation of the noise-free outcome."""
        return self.ensemble.predict(points)[:2]


def fit_outcome(
    space: Space,
    pooled: Pooled,
    preference: Preference,
    prior: Prior,
    config: SurrogateConfig,
    *,
    infer_noise: bool,
    warm_start: Hyperparameters | None = None,
    shortest: Array | float = 0.0,
    averaged: bool = False,
) -> OutcomeModel:
    """If `averaged`, few noisy values are predicted by several fits together, since they cannot tell which is right."""
    stated = math.sqrt(np.nan_to_num(pooled.stated).mean())
    warps = candidate_warps(pooled.mean, preference, config, least_scale=2 * stated)
    order = _by_priority(warps[0].forward(pooled.mean), pooled, preference, config)[: config.modelled_points]
    X, values = pooled.X[order], pooled.mean[order]

    def training(warp: Warp) -> Training:
        known = np.minimum(pooled.variances(warp.slope(pooled.mean), infer_noise)[order], 1e6)
        masks = np.array([np.full(len(order), infer_noise), _unconfirmed(X, warp.outliers(values))], dtype=float)
        stretch = _stretch(space, config)
        return Training(X, warp.forward(values), known, masks, space.owner, stretch, prior, config, shortest)

    trainings = [training(warp) for warp in warps]
    jacobians = [np.log(warp.slope(values[: config.scouted_points])).sum() for warp in warps]
    if is_constant(pooled.mean):
        # The likelihood would conclude that the outcome never varies, and so that no place is worth a try.
        chosen, fit = 0, prior_mode(trainings[0])
    else:
        chosen, fit = _search(trainings, jacobians, warm_start)
    data, warp = trainings[chosen], warps[chosen]
    next_noise = np.median(data.known * pooled.count[order]) + infer_noise * math.exp(fit.log_noise)
    floor = config.noise_floor * math.exp(fit.log_outputscale)
    posterior = replace(_posterior(fit, data), noise=float(next_noise) + floor)
    noise = Noise(
        Evidence.MEASURED if pooled.shows_noise else _evidence_of_fit(fit, data, posterior.noise),
        is_negligible=posterior.noise <= config.noisy_above,
        is_level_known=not infer_noise or pooled.tells_noise_level,
    )
    members = [EnsembleMember(posterior, warp, inferred_noise=math.exp(fit.log_noise))]
    if averaged and noise.is_evident and len(order) <= config.most_averaged and not is_constant(pooled.mean):
        members = _members(trainings, warps, jacobians, fit)
    ensemble = Ensemble(members, config, () if noise.is_level_known else config.noise_levels)
    return OutcomeModel(posterior, warp, ensemble, preference.sign, values, fit, noise, len(pooled.mean) - len(order))


def _first(data: Training, count: int) -> Training:
    return data.subset(np.arange(min(len(data.y), count)))


def _posterior(fit: Hyperparameters, data: Training) -> Posterior:
    return Posterior.from_data(
        X=data.X,
        y=data.y,
        noises=data.noises(fit),
        lengthscale=data.lengthscales(fit),
        outputscale=math.exp(fit.log_outputscale),
        mean=evaluate(fit, _first(data, data.config.fitted_points)).mean,
        nu=data.nu,
    )


def _members(
    trainings: list[Training], warps: list[Warp], jacobians: list[float], found: Hyperparameters
) -> list[EnsembleMember]:
    """Both kernels under every warp, weighted by how likely each is. `found` keeps waves that a fresh fit may miss."""
    members, scores, config = [], [], trainings[0].config
    for matern, warp, jacobian in zip(trainings, warps, jacobians, strict=True):
        prior = matern.prior._replace(lengthscale=config.rbf_lengthscale * matern.prior.lengthscale)
        for data in (matern, replace(matern, nu=math.inf, prior=prior)):
            fresh = prior_mode(data)._replace(log_noise=math.log(MODERATE_NOISE))
            fits = [maximize_posterior(data, start, SCOUTING_EVALUATIONS) for start in (fresh, found)]
            loss, fit = min(fits, key=lambda each: each[0])
            members.append(EnsembleMember(_posterior(fit, data), warp, inferred_noise=math.exp(fit.log_noise)))
            scores.append(jacobian - loss)
    return [each._replace(weight=share) for each, share in plausible(members, scores, config)]


def _evidence_of_fit(fit: Hyperparameters, data: Training, variance: float) -> Evidence:
    """A likelihood ratio test of the fitted noise against next to none."""
    if variance <= data.config.noisy_above:
        return Evidence.PRIOR
    scouted, clean = _first(data, data.config.scouted_points), fit._replace(log_noise=math.log(SLIGHT_NOISE))
    ratio = evaluate(clean, scouted).loss - evaluate(fit, scouted).loss
    return Evidence.LIKELIHOOD if ratio > data.config.noise_evidence else Evidence.PRIOR


def _search(
    trainings: list[Training], jacobians: list[float], warm_start: Hyperparameters | None
) -> tuple[int, Hyperparameters]:
    """The most likely warp, and its hyperparameters. A fresh start always competes, so a warm one cannot trap them."""
    config, fresh = trainings[0].config, prior_mode(trainings[0])
    scouted = [_first(data, config.scouted_points) for data in trainings]
    fits = [maximize_posterior(data, fresh, SCOUTING_EVALUATIONS) for data in scouted]
    chosen = int(np.argmin([loss - jacobian for (loss, _), jacobian in zip(fits, jacobians, strict=True)]))
    if warm_start is None:  # shorter waves, and less noise
        warm_start = fresh._replace(log_lengthscales=fresh.log_lengthscales - 1, log_noise=fresh.log_noise - 6)
    warm = maximize_posterior(scouted[chosen], warm_start, SCOUTING_EVALUATIONS)
    fit = _or_as_noise(*min(fits[chosen], warm, key=lambda each: each[0]), scouted[chosen])
    if len(trainings[0].y) > config.scouted_points:
        data = _first(trainings[chosen], config.fitted_points)
        start = min(fit, warm_start, key=lambda each: evaluate(each, data).loss)
        _, fit = maximize_posterior(data, start, REFINING_EVALUATIONS)
    return chosen, fit


def _or_as_noise(loss: float, fit: Hyperparameters, data: Training) -> Hyperparameters:
    """Descent from little noise can end at short waves through every value, where a trend under noise is likelier."""
    if loss < 0 or not data.noise_masks[0].any():  # heavy noise alone would cost more than this, or none is allowed
        return fit
    start = prior_mode(data)._replace(log_noise=math.log(HEAVY_NOISE))
    rival_loss, rival = maximize_posterior(data, start, SCOUTING_EVALUATIONS)
    return rival if rival_loss < loss - CLEARLY_LIKELIER else fit


def _by_priority(warped: Array, pooled: Pooled, preference: Preference, config: SurrogateConfig) -> Indices:
    """An order of the points in which every beginning holds the best ones, and a fair sample of the rest."""
    if len(warped) <= config.scouted_points:
        return np.arange(len(warped))
    badness = -warped if preference.centre is None else np.abs(pooled.mean - preference.centre)
    rank = np.argsort(np.argsort(badness, kind="stable"))
    return np.argsort(np.minimum(10 * rank, np.random.default_rng(0).permutation(len(warped))), kind="stable")


def _stretch(space: Space, config: SurrogateConfig) -> Array:
    """Each column's lengthscale over its parameter's, which puts two categories `category_distance` apart."""
    spacings = [axis.spacing / config.category_distance if isinstance(axis, CategoryAxis) else 1 for axis in space.axes]
    return np.array(spacings, dtype=float)[space.owner]


def _unconfirmed(X: Array, outliers: Mask) -> Mask:
    """Outliers whose nearest neighbour is ordinary. They may be botched runs, so their noise is fitted apart."""
    lone = outliers.copy()
    if outliers.any():
        distances = cdist(X[outliers], X)
        distances[np.arange(len(distances)), np.flatnonzero(outliers)] = np.inf
        lone[outliers] = ~outliers[distances.argmin(axis=1)]
    return lone
