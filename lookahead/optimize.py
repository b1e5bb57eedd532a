"""The entry point for BoTorch users."""

import math
from dataclasses import replace

import numpy as np
import torch
from botorch.models import SingleTaskGP
from torch import Tensor

from lookahead.domain import Array, Box
from lookahead.models import read_model, to_array
from lookahead.result import Result
from lookahead.rewards import Improvement
from lookahead.search import search
from lookahead.strategy import Strategy


def optimize_lookahead(
    model: SingleTaskGP,
    bounds: Tensor,
    *,
    best_f: float | Tensor,
    q: int = 1,
    X_pending: Tensor | None = None,
    strategy: Strategy = Strategy(),  # noqa: B008 (frozen)
    seed: int = 0,
) -> Result[Tensor]:
    """Choose the next q points by what they are expected to gain now and to make possible afterwards.

    By default this maximizes  EI(x) + E[ max over two more points of their qEI, once the outcome at x is known ].

    Args:
        model: A fitted single-output `SingleTaskGP` with a Matérn or RBF kernel, inferred or fixed noise, and at most
            the transforms `Normalize` and `Standardize`. The outcome is maximized.
        bounds: 2 x d lower and upper bounds, in the model's input units.
        best_f: The outcome to improve on, in the units of the model's posterior.
        q: How many points to choose jointly, at most 8.
        X_pending: k x d points that are being measured. They are taken to come out at their posterior means.
        strategy: The acquisition, the estimator and its accuracy.
        seed: The same seed gives the same point. No global random state is read or changed.

    Returns:
        A result whose `candidates` are q x d.

    Raises:
        UnsupportedModel: It names the part of the model that cannot be handled exactly.
        TooLarge: The strategy cannot fit in memory.
    """
    posterior = read_model(model)
    d = posterior.X.shape[1]
    box = _finite_rows("bounds", bounds, d)
    if len(box) != 2 or (box[0] > box[1]).any():
        raise ValueError(f"bounds is {box.tolist()}; it needs a row of lower bounds, then a row of upper ones")
    if not math.isfinite(best_f):
        raise ValueError(f"best_f is {best_f}; it must be finite")
    pending = None if X_pending is None else _finite_rows("X_pending", X_pending, d)
    reward = Improvement(float(best_f))
    result: Result = search([posterior], reward, Box(box), q=q, pending=pending, strategy=strategy, seed=seed)
    dtype = bounds.dtype if bounds.is_floating_point() else torch.double
    return replace(result, candidates=torch.tensor(result.candidates, dtype=dtype, device=bounds.device))


def _finite_rows(name: str, tensor: Tensor, d: int) -> Array:
    rows = to_array(tensor)
    if rows.ndim != 2 or rows.shape[1] != d:
        raise ValueError(f"{name} has the shape {rows.shape}; it needs rows of the model's {d} inputs")
    if not np.isfinite(rows).all():
        raise ValueError(f"{name} holds a NaN or an infinity")
    return rows
