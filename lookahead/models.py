"""Reading a BoTorch model into a `Posterior`. What the closed-form updates would get wrong is refused by name."""

import math

import numpy as np
from botorch.models import SingleTaskGP
from botorch.models.transforms import Normalize, Standardize
from gpytorch.kernels import Kernel, MaternKernel, RBFKernel, ScaleKernel
from gpytorch.likelihoods import FixedNoiseGaussianLikelihood, GaussianLikelihood
from gpytorch.means import ConstantMean, ZeroMean
from torch import Tensor

from lookahead.domain import Array
from lookahead.errors import UnsupportedModel
from lookahead.posterior import Posterior


def to_array(tensor: Tensor) -> Array:
    return np.array(tensor.detach().double().cpu().numpy(), order="C")


def read_model(model: SingleTaskGP) -> Posterior:
    """The model's posterior, in the units that its user sees. Leaves the model in evaluation mode."""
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
    _require("mean", model.mean_module, ConstantMean, ZeroMean)
    mean = model.mean_module.constant.item() if type(model.mean_module) is ConstantMean else 0.0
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
    outputscale = 1.0
    while kernel.active_dims is None and type(kernel) is ScaleKernel:
        outputscale, kernel = outputscale * kernel.outputscale.item(), kernel.base_kernel
    if kernel.active_dims is not None and kernel.active_dims.tolist() != list(range(d)):
        raise UnsupportedModel(f"the kernel {type(kernel).__name__} with active_dims is not supported")
    _require("kernel", kernel, MaternKernel, RBFKernel)
    nu = float(kernel.nu) if type(kernel) is MaternKernel else math.inf
    return to_array(kernel.lengthscale).ravel() * np.ones(d), outputscale, nu


def _read_noises(model: SingleTaskGP, n: int) -> Array:
    _require("likelihood", model.likelihood, GaussianLikelihood, FixedNoiseGaussianLikelihood)
    return to_array(model.likelihood.noise).ravel() * np.ones(n)


def _read_input_scaling(model: SingleTaskGP, d: int) -> tuple[Array, Array]:
    offset, width = np.zeros(d), np.ones(d)
    transform = getattr(model, "input_transform", None)
    if transform is not None:
        _require("input transform", transform, Normalize)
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
    return transform.means.item(), transform.stdvs.item()
