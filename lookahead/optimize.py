"""The entry point for BoTorch users."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import torch
from botorch.models import SingleTaskGP
from torch import Tensor

from lookahead.costs import Changeover, CostModel
from lookahead.domain import Array, Box
from lookahead.models import read_model, to_array
from lookahead.result import Result
from lookahead.rewards import Improvement
from lookahead.search import search
from lookahead.strategy import Strategy


@dataclass(frozen=True, kw_only=True)
class Costs:
    """What runs cost, in any one unit. A run at x after one at w costs  run(x) + sum_j change[j] |x_j - w_j|.

    Attributes:
        run: The price of any run, or a function from k x d points (doubles on the CPU) to their k prices. Every
            price must be positive. The function needs no gradient.
        change: For each of the d inputs, what it costs to move it by one unit.
        previous: The d inputs of the run before, pending or not. Without it, the first run has no changeover.
    """

    run: float | Callable[[Tensor], Tensor] = 1.0
    change: Tensor | Sequence[float] | None = None
    previous: Tensor | Sequence[float] | None = None


def optimize_lookahead(
    model: SingleTaskGP,
    bounds: Tensor,
    *,
    best_f: float | Tensor,
    q: int = 1,
    X_pending: Tensor | None = None,
    strategy: Strategy = Strategy(),  # noqa: B008 (frozen)
    seed: int = 0,
    costs: Costs | None = None,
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
        costs: With these, the expected gain of all steps is divided by their expected cost. Each imagined run is
            charged from the run before it, and q points are charged in the order in which they are returned.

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
    cost_model = None if costs is None else read_costs(costs, d)
    result: Result = search(
        [posterior], reward, Box(box), q=q, pending=pending, strategy=strategy, seed=seed, costs=cost_model
    )
    dtype = bounds.dtype if bounds.is_floating_point() else torch.double
    return replace(result, candidates=torch.tensor(result.candidates, dtype=dtype, device=bounds.device))


def read_costs(costs: Costs, d: int) -> CostModel:
    """Check the costs of a model with d inputs, and return them in the search's terms."""
    rates = np.zeros(d) if costs.change is None else _finite_row("costs.change", costs.change, d)
    if (rates < 0).any():
        raise ValueError(f"costs.change is {rates.tolist()}; no change may have a negative cost")
    return CostModel(
        run=partial(_run_prices, costs.run),
        run_columns=np.arange(d if callable(costs.run) else 0),
        changeovers=[Changeover(np.array([j]), partial(np.dot, b=rates[[j]])) for j in np.flatnonzero(rates)],
        previous=None if costs.previous is None else _finite_row("costs.previous", costs.previous, d),
    )


def _run_prices(run: float | Callable[[Tensor], Tensor], points: Array) -> Array:
    if callable(run):
        prices = to_array(torch.as_tensor(run(torch.tensor(points))))
        if prices.shape not in ((len(points),), (len(points), 1)):
            raise ValueError(f"costs.run gave the shape {prices.shape} for {len(points)} points; give one price each")
    else:
        prices = np.full(len(points), float(run))
    prices = prices.ravel()
    if not (usable := np.isfinite(prices) & (prices > 0)).all():
        at = usable.argmin()
        raise ValueError(f"costs.run is {prices[at]} at {points[at].tolist()}; every price must be positive and finite")
    return prices


def _finite_row(name: str, values: Tensor | Sequence[float], d: int) -> Array:
    return _finite_rows(name, torch.as_tensor(values, dtype=torch.double).reshape(1, -1), d)[0]


def _finite_rows(name: str, tensor: Tensor, d: int) -> Array:
    rows = to_array(tensor)
    if rows.ndim != 2 or rows.shape[1] != d:
        raise ValueError(f"{name} has the shape {rows.shape}; it needs rows of the model's {d} inputs")
    if not np.isfinite(rows).all():
        raise ValueError(f"{name} holds a NaN or an infinity")
    return rows
