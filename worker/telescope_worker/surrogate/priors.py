"""The priors on the hyperparameters, and the descent to their maximum a posteriori."""

import math
from functools import partial

import numpy as np
from scipy.optimize import Bounds, minimize

from telescope_worker.space.axes import Array
from telescope_worker.surrogate.hyperparameters import Hyperparameters, filled_vector
from telescope_worker.surrogate.likelihood import Kernel, Training, evaluate

LENGTHSCALE_RANGE, OUTPUTSCALE_RANGE, NOISE_RANGE = (5e-3, 100.0), (1e-3, 1e3), (1e-12, 4.0)
VIEW_NOISE_RANGE, VIEW_SCALE_RANGE, VIEW_DISTANCE_RANGE = (1e-8, 4.0), (0.02, 50.0), (1e-3, 10.0)
LEANING_SPREAD, FARTHEST_LEANING = 1.5, 6.0


def prior_mode(kernel: Kernel) -> Hyperparameters:
    config, lengthscale = kernel.config, kernel.prior.lengthscale * math.sqrt(kernel.parameters)
    noise, view_noise = config.noise_shape / config.noise_rate, config.view_noise_shape / config.view_noise_rate
    medians = np.log([lengthscale, kernel.prior.outputscale, noise, view_noise, 1.0, config.view_distance])
    return Hyperparameters.filled(kernel.parameters, kernel.views, *medians, 0.0)


def maximize_posterior(data: Training, start: Hyperparameters, evaluations: int) -> tuple[float, Hyperparameters]:
    """The lowest loss, priors included, that L-BFGS-B reaches from `start`, and the hyperparameters there."""
    kernel, config, n = data.kernel, data.kernel.config, len(data.y)
    unpack = partial(Hyperparameters.from_vector, parameters=kernel.parameters, views=kernel.views)
    mode, precision = prior_mode(kernel).to_vector(), _normal_precision(kernel)
    gamma_shape = _vector(kernel, 0, 0, config.noise_shape, config.view_noise_shape, 0, 0, 0)
    # The likelihood changes slowly with the logarithm of a variance, so those take longer strides.
    stride = _vector(kernel, 1, 2, 4, 4, 1, 1, 2)

    def objective(position: Array) -> tuple[float, Array]:
        offset = position * stride - mode
        loss, slopes, _ = evaluate(unpack(position * stride), data)
        normal_slope, gamma_slope = precision @ offset, gamma_shape * np.expm1(offset)
        loss += float(offset @ (normal_slope / 2 - gamma_shape) + gamma_slope.sum())
        return loss / n, (slopes.to_vector() + normal_slope + gamma_slope) * stride / n

    low, high = (side / stride for side in _bounds(kernel))
    options = {"maxfun": evaluations, "ftol": 1e-5, "gtol": 0.03 / n, "maxls": 8}
    position = np.clip(start.to_vector() / stride, low, high)
    found = minimize(objective, position, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options)
    return float(found.fun) * n, unpack(found.x * stride)


def _vector(kernel: Kernel, *values: float) -> Array:
    return filled_vector(kernel.parameters, kernel.views, *values)


def _normal_precision(kernel: Kernel) -> Array:
    """The inverse covariance of the normal priors. The noises have gamma priors instead."""
    config, p = kernel.config, kernel.parameters
    spreads = config.view_scale_spread, config.view_distance_spread, LEANING_SPREAD
    precision = np.diag(
        _vector(kernel, config.own_spread, kernel.prior.outputscale_spread, np.inf, np.inf, *spreads) ** -2
    )
    # The lengthscales also share a common spread, which Sherman and Morrison's formula inverts.
    precision[:p, :p] -= (config.common_spread / config.own_spread) ** 2 / (
        config.own_spread**2 + p * config.common_spread**2
    )
    return precision


def _bounds(kernel: Kernel) -> tuple[Array, Array]:
    ranges = [
        LENGTHSCALE_RANGE,
        OUTPUTSCALE_RANGE,
        NOISE_RANGE,
        VIEW_NOISE_RANGE,
        VIEW_SCALE_RANGE,
        VIEW_DISTANCE_RANGE,
    ]
    lows, highs = np.log(ranges).T
    low, high = _vector(kernel, *lows, -FARTHEST_LEANING), _vector(kernel, *highs, FARTHEST_LEANING)
    low[: kernel.parameters] = np.log(np.maximum(LENGTHSCALE_RANGE[0], kernel.shortest))
    return low, high
