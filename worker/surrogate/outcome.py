"""The model of one outcome: fitted on a warped scale, and answering in the user's units."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from app.domain.definition import OutcomeConstraint
from lookahead.posterior import Posterior
from worker import tuning
from worker.space.axes import Array, CategoryAxis, Indices, Mask
from worker.space.space import Space
from worker.surrogate.ensemble import Ensemble
from worker.surrogate.likelihood import NOISE, OUTPUTSCALE, Training, evaluate, maximize_posterior, prior_mode
from worker.surrogate.member import EnsembleMember, plausible
from worker.surrogate.pooling import Pooled
from worker.surrogate.warp import Preference, Warp, candidate_warps, is_constant

# The cost is cubic in the points, so the costlier stages see fewer of them.
SCOUTED_POINTS, FITTED_POINTS, MODELLED_POINTS = 200, 600, 2_000
SCOUTING_EVALUATIONS, REFINING_EVALUATIONS = 80, 16
SLIGHT_NOISE, MODERATE_NOISE, HEAVY_NOISE = 6e-6, 0.03, 0.1
CLEARLY_LIKELIER = 1.0  # in log posterior density; near a tie, the fit would flip between two members from ask to ask


@dataclass(frozen=True)
class OutcomeModel:
    posterior: Posterior  # the likeliest fit, which a search works with: on encoded points and warped values
    warp: Warp
    ensemble: Ensemble
    sign: float  # -1 where the warp reverses the order
    measured: Array  # at the posterior's points, in the user's units
    theta: Array
    shows_noise: bool  # replicates disagree, or errors were stated
    needs_noise: bool  # there is much noise, and it is shown or the values cannot be explained without it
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
    prior: tuning.Prior,
    *,
    noisy: bool,
    warm_start: Array | None = None,
    shortest: Array | float = 0.0,
    averaged: bool = False,
) -> OutcomeModel:
    """If `averaged`, few noisy values are predicted by several fits together, since they cannot tell which is right."""
    stated = math.sqrt(np.nan_to_num(pooled.stated).mean())
    warps = candidate_warps(pooled.mean, preference, least_scale=2 * stated)
    order = _by_priority(warps[0].forward(pooled.mean), pooled, preference)[:MODELLED_POINTS]
    trainings = [_training(space, pooled, warp, order, prior, noisy, shortest) for warp in warps]
    jacobians = [np.log(warp.slope(pooled.mean[order[:SCOUTED_POINTS]])).sum() for warp in warps]
    if is_constant(pooled.mean):
        # The likelihood would conclude that the outcome never varies, and so that no place is worth a try.
        chosen, theta = 0, prior_mode(trainings[0])
    else:
        chosen, theta = _search(trainings, jacobians, warm_start)
    data, warp = trainings[chosen], warps[chosen]
    next_noise = np.median(data.known * pooled.count[order]) + noisy * math.exp(theta[NOISE])
    posterior = replace(
        _posterior(theta, data), noise=float(next_noise) + tuning.NOISE_FLOOR * math.exp(theta[OUTPUTSCALE])
    )
    shows_noise = pooled.shows_noise
    needs_noise = posterior.noise > tuning.NOISY_ABOVE and (shows_noise or _is_noise_evident(theta, data))
    members = [EnsembleMember(posterior, warp, inferred_noise=math.exp(theta[NOISE]))]
    if averaged and needs_noise and len(order) <= tuning.MOST_AVERAGED and not is_constant(pooled.mean):
        members = _members(trainings, warps, jacobians, theta)
    measured, left_out = pooled.mean[order], len(pooled.mean) - len(order)
    ensemble = Ensemble(members, noise_in_doubt=noisy and not pooled.tells_noise_level)
    return OutcomeModel(posterior, warp, ensemble, preference.sign, measured, theta, shows_noise, needs_noise, left_out)


def _posterior(theta: Array, data: Training) -> Posterior:
    return Posterior.from_data(
        X=data.X,
        y=data.y,
        noises=data.noises(theta),
        lengthscale=data.lengthscales(theta),
        outputscale=math.exp(theta[OUTPUTSCALE]),
        mean=evaluate(theta, data.subset(np.arange(min(len(data.y), FITTED_POINTS)))).mean,
        nu=data.nu,
    )


def _members(
    trainings: list[Training], warps: list[Warp], jacobians: list[float], found: Array
) -> list[EnsembleMember]:
    """Both kernels under every warp, weighted by how likely each is. `found` keeps waves that a fresh fit may miss."""
    members, scores = [], []
    for matern, warp, jacobian in zip(trainings, warps, jacobians, strict=True):
        prior = matern.prior._replace(lengthscale=tuning.RBF_LENGTHSCALE * matern.prior.lengthscale)
        for data in (matern, replace(matern, nu=math.inf, prior=prior)):
            fresh = prior_mode(data)
            fresh[NOISE] = math.log(MODERATE_NOISE)
            fits = [maximize_posterior(data, start, SCOUTING_EVALUATIONS) for start in (fresh, found)]
            loss, theta = min(fits, key=lambda fit: fit[0])
            members.append(EnsembleMember(_posterior(theta, data), warp, inferred_noise=math.exp(theta[NOISE])))
            scores.append(jacobian - loss)
    return [each._replace(weight=share) for each, share in plausible(members, scores)]


def _is_noise_evident(theta: Array, data: Training) -> bool:
    scouted, clean = data.subset(np.arange(min(len(data.y), SCOUTED_POINTS))), theta.copy()
    clean[NOISE] = math.log(SLIGHT_NOISE)
    return evaluate(clean, scouted).loss - evaluate(theta, scouted).loss > tuning.NOISE_EVIDENCE


def _search(trainings: list[Training], jacobians: list[float], warm_start: Array | None) -> tuple[int, Array]:
    """The most likely warp, and its hyperparameters. A fresh start always competes, so a warm one cannot trap them."""
    size, fresh = len(trainings[0].y), prior_mode(trainings[0])
    scouted = [data.subset(np.arange(min(size, SCOUTED_POINTS))) for data in trainings]
    fits = [maximize_posterior(data, fresh, SCOUTING_EVALUATIONS) for data in scouted]
    chosen = int(np.argmin([loss - jacobian for (loss, _), jacobian in zip(fits, jacobians, strict=True)]))
    if warm_start is None:
        warm_start = fresh - np.r_[np.ones(len(fresh) + OUTPUTSCALE), 0, 6, 0]  # shorter waves, and less noise
    warm = maximize_posterior(scouted[chosen], warm_start, SCOUTING_EVALUATIONS)
    theta = _or_as_noise(min(fits[chosen], warm, key=lambda fit: fit[0]), scouted[chosen])
    if size > SCOUTED_POINTS:
        data = trainings[chosen].subset(np.arange(min(size, FITTED_POINTS)))
        start = min(theta, warm_start, key=lambda each: evaluate(each, data).loss)
        _, theta = maximize_posterior(data, start, REFINING_EVALUATIONS)
    return chosen, theta


def _or_as_noise(fit: tuple[float, Array], data: Training) -> Array:
    """Descent from little noise can end at short waves through every value, where a trend under noise is likelier."""
    loss, theta = fit
    if loss < 0 or not data.noise_masks[0].any():  # heavy noise alone would cost more than this, or none is allowed
        return theta
    start = prior_mode(data)
    start[NOISE] = math.log(HEAVY_NOISE)
    rival_loss, rival = maximize_posterior(data, start, SCOUTING_EVALUATIONS)
    return rival if rival_loss < loss - CLEARLY_LIKELIER else theta


def _by_priority(warped: Array, pooled: Pooled, preference: Preference) -> Indices:
    """An order of the points in which every beginning holds the best ones, and a fair sample of the rest."""
    if len(warped) <= SCOUTED_POINTS:
        return np.arange(len(warped))
    badness = -warped if preference.centre is None else np.abs(pooled.mean - preference.centre)
    rank = np.argsort(np.argsort(badness, kind="stable"))
    return np.argsort(np.minimum(10 * rank, np.random.default_rng(0).permutation(len(warped))), kind="stable")


def _training(
    space: Space, pooled: Pooled, warp: Warp, rows: Indices, prior: tuning.Prior, noisy: bool, shortest: Array | float
) -> Training:
    X, values = pooled.X[rows], pooled.mean[rows]
    known = np.minimum(pooled.variances(warp.slope(pooled.mean), noisy)[rows], 1e6)
    noise_masks = np.array([np.full(len(rows), noisy), _unconfirmed(X, warp.outliers(values))], dtype=float)
    spacings = [axis.spacing / tuning.CATEGORY_DISTANCE if isinstance(axis, CategoryAxis) else 1 for axis in space.axes]
    stretch = np.array(spacings, dtype=float)[space.owner]
    return Training(X, warp.forward(values), known, noise_masks, space.owner, stretch, prior, shortest)


def _unconfirmed(X: Array, outliers: Mask) -> Mask:
    """Outliers whose nearest neighbour is ordinary. They may be botched runs, so their noise is fitted apart."""
    doubted = outliers.copy()
    if outliers.any():
        distances = cdist(X[outliers], X)
        distances[np.arange(len(distances)), np.flatnonzero(outliers)] = np.inf
        doubted[outliers] = ~outliers[distances.argmin(axis=1)]
    return doubted
