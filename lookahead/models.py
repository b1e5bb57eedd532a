"""Reading a BoTorch model into a `Posterior`. What the closed-form updates would get wrong is refused by name."""

import math
from collections.abc import Sequence

import numpy as np
from botorch.models import SingleTaskGP
from botorch.models.transforms import Normalize, Standardize
from gpytorch.kernels import Kernel, MaternKernel, RBFKernel, ScaleKernel
from gpytorch.likelihoods import FixedNoiseGaussianLikelihood, GaussianLikelihood
from gpytorch.means import ConstantMean, Mean, ZeroMean
from torch import Tensor

from lookahead.domain import Array
from lookahead.errors import UnsupportedModel
from lookahead.posterior import Posterior


def to_array(tensor: Tensor) -> Array:
    return np.array(tensor.detach().double().cpu().numpy(), order="C")


def read_model(model: SingleTaskGP) -> Posterior:
    """Return the model's posterior, in the units that its user sees. The model is left in evaluation mode."""
    _require("model", model, SingleTaskGP)
    if model.training:
        model.eval()  # only then does it hold its inputs as transformed
    if model.num_outputs != 1 or model.batch_shape:
        raise UnsupportedModel(
            f"a model with {model.num_outputs} outputs and batch shape {tuple(model.batch_shape)} is not supported; "
            "use one output and no batch"
        )
    X, y = to_array(model.train_inputs[0]), to_array(model.train_targets)
    if not len(X):
        raise UnsupportedModel("a model without observations is not supported")
    lengthscale, outputscale, nu = _read_kernel(model.covar_module, X.shape[1])
    mean = _read_mean(model.mean_module)
    offset, width = _read_input_scaling(model, X.shape[1])
    centre, scale = _read_outcome_scaling(model)
    return Posterior.from_data(
        X=offset + width * X,
        y=centre + scale * y,
        noises=scale**2 * _read_noises(model, len(y)),
        lengthscale=width * lengthscale,
        outputscale=scale**2 * outputscale,
        mean=centre + scale * mean,
        nu=nu,
    )


def _require(role: str, part: object, *supported: type) -> None:
    # A subclass may override anything, so only the exact types pass.
    if type(part) not in supported:
        names = " or ".join(kind.__name__ for kind in supported)
        raise UnsupportedModel(f"the {role} {type(part).__name__} is not supported; use {names}")


def _read_kernel(kernel: Kernel, d: int) -> tuple[Array, float, float]:
    """Return the d lengthscales, the outputscale and nu."""
    outputscale = 1.0
    while type(kernel) is ScaleKernel:
        _require_plain(kernel, d)
        outputscale, kernel = outputscale * kernel.outputscale.item(), kernel.base_kernel
    _require("kernel", kernel, MaternKernel, RBFKernel)
    _require_plain(kernel, d)
    lengthscale = to_array(kernel.lengthscale).ravel()
    if len(lengthscale) not in (1, d):
        raise UnsupportedModel(f"a kernel with ard_num_dims={len(lengthscale)} is not supported on {d} inputs")
    return lengthscale * np.ones(d), outputscale, float(kernel.nu) if type(kernel) is MaternKernel else math.inf


def _require_plain(kernel: Kernel, d: int) -> None:
    """Refuse a kernel that stands for several, or that skips or reorders the d inputs."""
    _require_single("kernel", kernel, kernel.batch_shape)
    if kernel.active_dims is not None and kernel.active_dims.tolist() != list(range(d)):
        raise UnsupportedModel(
            f"the kernel {type(kernel).__name__} with active_dims {kernel.active_dims.tolist()} is not supported; "
            f"use all {d} inputs, in order"
        )


def _require_single(role: str, part: object, batch_shape: Sequence[int]) -> None:
    """Refuse a batch of parameters, which would be misread as one for each input or observation."""
    if math.prod(batch_shape) != 1:
        raise UnsupportedModel(
            f"the {role} {type(part).__name__} with batch_shape {tuple(batch_shape)} is not supported; use no batch"
        )


def _read_mean(mean: Mean) -> float:
    _require("mean", mean, ConstantMean, ZeroMean)
    _require_single("mean", mean, mean.batch_shape)
    return mean.constant.item() if type(mean) is ConstantMean else 0.0


def _read_noises(model: SingleTaskGP, n: int) -> Array:
    _require("likelihood", model.likelihood, GaussianLikelihood, FixedNoiseGaussianLikelihood)
    _require_single("likelihood", model.likelihood, model.likelihood.noise.shape[:-1])
    return to_array(model.likelihood.noise).ravel() * np.ones(n)


def _read_input_scaling(model: SingleTaskGP, d: int) -> tuple[Array, Array]:
    """Return the d offsets and widths that turn the model's inputs back into its user's."""
    offset, width = np.zeros(d), np.ones(d)
    transform = getattr(model, "input_transform", None)
    if transform is not None:
        _require("input transform", transform, Normalize)
        _require_single("input transform", transform, transform.offset.shape[:-2])
        if transform.reverse or not (transform.transform_on_train and transform.transform_on_eval):
            raise UnsupportedModel("a Normalize that is reversed, or skips training or evaluation, is not supported")
        columns = transform.indices.tolist() if hasattr(transform, "indices") else slice(None)
        offset[columns], width[columns] = to_array(transform.offset).ravel(), to_array(transform.coefficient).ravel()
    return offset, width


def _read_outcome_scaling(model: SingleTaskGP) -> tuple[float, float]:
    transform = getattr(model, "outcome_transform", None)
    if transform is None:
        return 0.0, 1.0
    _require("outcome transform", transform, Standardize)
    _require_single("outcome transform", transform, transform.means.shape[:-2])
    return transform.means.item(), transform.stdvs.item()
