"""Averaging over hyperparameters, since few results cannot tell which are right and the likeliest are too sure.

Members are weighted by their tempered posterior density, as none of them is the true model. Along a smooth parameter
half of them have a rougher kernel: under noise a smooth one rounds off a sharp peak, and is sure that it is right.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import rq, solve_triangular
from scipy.special import softmax

from telescope_worker.belief.covariance import ROUGH_NU
from telescope_worker.belief.likelihood import Hyperprior, Training
from telescope_worker.belief.process import Process
from telescope_worker.space.axes import Array

MOST_AVERAGED = 100  # results in a box of numbers; more of them settle its kernel and its noise
TEMPERING, PLAIN_TEMPERING, LEAST_WEIGHT = 3.0, 2.0, 0.02
# How many draws there are at so many results. They thin out as the mode grows surer and a prediction dearer.
DRAWN_AT, DRAWS = (30, 40, 60, 90), (16, 12, 6, 0)
# The log odds of the fitted noise against each other level, at so many results. A few say little against noise, but
# many must be allowed to rule it out, or a clean function would never be resolved finely.
RESULTS, FITTED_LOG_ODDS = (9, 21), (-1.0, 3.0)
WIDEST_LOG_NOISE = 2.0  # the standard deviation of the draws, where the likelihood is flat
NOISE_LEVELS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
DIFFERENCE = 1e-5


def averaged(data: Training, prior: Hyperprior, mode: Array, known_noises: Array, is_noise_known: bool) -> Process:
    """Return the posterior. `known_noises` is the part of a new result's variance, in each task, that is not fitted."""
    tasks, is_plain = data.model.tasks, data.model.is_plain
    theta, log_proposal = _box_members(data, mode, is_noise_known) if is_plain else _laplace_draws(data, prior, mode)
    members = Process.of(data, theta, known_noises)
    log_weights = members.log_likelihoods - prior.loss(theta)[0] - log_proposal
    weights = softmax(log_weights / (PLAIN_TEMPERING if is_plain else TEMPERING))
    kept = weights >= min(LEAST_WEIGHT, weights.max())
    process = members.of_members(kept, weights)
    is_fitted = (data.takes_noise @ data.membership > 0) | ~data.membership.any(axis=0)
    process = replace(process, noises=process.noises + np.exp(process.weights @ theta[kept, -tasks:]) * is_fitted)
    return _merged_by_kernel(process) if is_plain else process


def _laplace_draws(data: Training, prior: Hyperprior, mode: Array) -> tuple[Array, Array]:
    """Return the mode and draws from Laplace's approximation around it, with their log densities under that.

    The curvature is the prior's plus Fisher's information, so with few results the draws are nearly the prior's.
    """
    if not (count := int(np.interp(len(data.y) * len(data.model.metric.space.orders), DRAWN_AT, DRAWS)) // 2):
        return mode[None], np.zeros(1)
    matrices = data.covariances(mode + DIFFERENCE * np.eye(len(mode) + 1, len(mode), -1))
    whiten = Process.of(data, mode[None], np.zeros(data.model.tasks)).whiten[0]
    slopes = (whiten.T @ (matrices[1:] - matrices[0]) @ whiten).reshape(len(mode), -1) / DIFFERENCE
    precision = prior.normal.precision + slopes @ slopes.T / 2 + np.diag((prior.shape > 0) / WIDEST_LOG_NOISE**2)
    scores = np.random.default_rng(0).standard_normal((count, len(mode)))
    scores = np.vstack([np.zeros(len(mode)), scores, -scores]) * (prior.normal.low < prior.normal.high)
    variances, directions = np.linalg.eigh(precision)
    theta = mode + scores @ (directions / np.sqrt(variances.clip(min=1e-2))) @ directions.T
    theta = theta.clip(prior.normal.low, prior.normal.high)
    if data.model.has_slopes:
        theta[1::2, data.model.metric.size] = ROUGH_NU
    return theta, -(scores**2).sum(axis=1) / 2


def _box_members(data: Training, mode: Array, is_noise_known: bool) -> tuple[Array, Array]:
    """Return the mode at other levels of noise too, which a fit to few results underrates, and each as a rough twin."""
    if len(data.y) > MOST_AVERAGED:
        return mode[None], np.zeros(1)
    noises = np.r_[mode[-1], [] if is_noise_known else np.log(NOISE_LEVELS)]
    theta = np.tile(mode, (2, len(noises), 1))
    theta[:, :, -1], theta[1, :, data.model.metric.size] = noises, ROUGH_NU
    log_odds = np.interp(len(data.y), RESULTS, FITTED_LOG_ODDS) * (np.arange(len(noises)) == 0)
    return theta.reshape(-1, len(mode)), -np.tile(log_odds, 2)


def _merged_by_kernel(process: Process) -> Process:
    """Return the same process with one member for each smoothness."""
    nus = process.theta[:, process.model.metric.size]
    groups = [nus == each for each in np.unique(nus)]
    parts = zip(*(_merged(process.of_members(each, process.weights)) for each in groups), strict=True)
    theta, whiten, residual, constants = map(np.array, parts)
    weights = np.array(groups) @ process.weights
    return replace(process, theta=theta, weights=weights, whiten=whiten, residual=residual, constants=constants)


def _merged(process: Process) -> tuple[Array, Array, Array, Array]:
    """Return the fields of one member with the mean and covariance of all these, which share their kernel.

    The covariance is k(a, b) - k(a, X) M k(X, b), where M is the mean of the members' K^-1 less the covariance of their
    coefficients K^-1 y. M must have a Cholesky factor, so no dispute can take back all that the results explain.
    """
    weights, whitens, constant = process.weights, process.whiten, process.weights @ process.constants
    if len(weights) == 1:
        return process.theta[0], whitens[0], process.residual[0], constant
    coefficients = np.einsum("jab,jb->ja", whitens, (process.y - constant) @ whitens)
    whiten = rq(np.hstack(list(whitens * np.sqrt(weights)[:, None, None])), mode="economic")[0]
    disputes = solve_triangular(whiten, (coefficients - weights @ coefficients).T * np.sqrt(weights))
    directions, sizes, _ = np.linalg.svd(disputes, full_matrices=False)
    shrinkage = directions * (1 - np.sqrt((1 - sizes**2).clip(min=0.01)))
    whiten = np.ascontiguousarray(rq(whiten - whiten @ shrinkage @ directions.T, mode="r"))
    return process.theta[0], whiten, solve_triangular(whiten, weights @ coefficients), constant
