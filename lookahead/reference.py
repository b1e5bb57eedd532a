"""A tree's value in plain torch: the readable statement of what `lookahead.kernels` computes. No search calls it.

The symbols are those of `lookahead.kernels`. Autograd supplies the gradient that the kernels derive by hand.
"""

import math
from itertools import combinations

import torch
from torch import Tensor
from torch.special import ndtr

from lookahead.kernels.gain import FEASIBILITY_SOFTNESS, BoxDecomposition
from lookahead.kernels.paths import Paths
from lookahead.kernels.posterior import Stack
from lookahead.optimize import Costs
from lookahead.tree import Tree

_FAR = 1e6  # stands in for an infinite edge, whose gradient would be NaN


def tree_value(tree: Tree, points: Tensor, costs: Costs | None = None) -> Tensor:
    """Return the value at P x d points: the expected gain, less the expected cost at the tree's price."""
    parts = [paths for paths in (tree.now, tree.later) if paths is not None]
    gain = torch.stack([paths_gain(tree.stack, tree.boxes, paths, points) for paths in parts]).sum()
    if costs is None or tree.pricing is None:
        return gain
    cost = torch.stack([paths_cost(costs, paths, points) for paths in parts]).sum()
    return gain - tree.pricing.price * cost + tree.pricing.offset


def paths_cost(costs: Costs, paths: Paths, points: Tensor) -> Tensor:
    """Return the weighted, discounted cost of S paths, on which each run is charged from the one before it."""
    runs = points[paths.members]
    first = runs[:, :1] if costs.previous is None else torch.as_tensor(costs.previous).expand_as(runs[:, :1])
    moves = runs.diff(dim=1, prepend=first).abs()
    price = costs.run(points)[paths.members] if callable(costs.run) else torch.full_like(runs[..., 0], costs.run)
    changeover = 0.0 if costs.change is None else moves @ torch.as_tensor(costs.change, dtype=points.dtype)
    return torch.tensor(paths.weights) @ (price + changeover) @ torch.tensor(paths.discounts)


def paths_gain(stack: Stack, boxes: BoxDecomposition, paths: Paths, points: Tensor) -> Tensor:
    """Return the weighted, discounted gain of S paths through P x d points."""
    z, length = torch.tensor(paths.z), paths.members.shape[1]
    points = points[paths.members]
    parts = [_posterior(stack, o, points) for o in range(len(stack.mean))]
    prior_mean, covariance = (torch.stack(part, dim=1).unsqueeze(1) for part in zip(*parts, strict=True))

    is_noisy = (torch.arange(length) < paths.observed) | boxes.noisy
    noise = torch.tensor(stack.noise)[:, None] * is_noisy  # O x K
    L = torch.linalg.cholesky(covariance + torch.diag_embed(noise))
    diagonal = L.diagonal(dim1=-2, dim2=-1)
    variance = diagonal**2 - noise
    std, outcome_std = (variance / diagonal,) * 2 if boxes.noisy else (variance.sqrt(), diagonal)
    mean = prior_mean + (L.tril(-1) @ z.unsqueeze(-1)).squeeze(-1)  # S x M x O x K, given the earlier outcomes
    outcome = mean + outcome_std * z

    gains = []
    for k in range(length):
        if paths.exact:
            gains.append(_gain(boxes, mean, std, outcome, k))
        else:
            reached = outcome[:, :, 0, :k]
            incumbent = torch.cat([torch.full_like(outcome[:, :, 0, :1], boxes.edges[0, 0]), reached], -1).amax(-1)
            gains.append((outcome[:, :, 0, k] - incumbent).relu())
    weights = torch.tensor(paths.weights[:, None] * paths.shares)
    return (weights * (torch.stack(gains, -1) @ torch.tensor(paths.discounts))).sum()


def _posterior(stack: Stack, o: int, points: Tensor) -> tuple[Tensor, Tensor]:
    """Return posterior o's S x K means and S x K x K covariances along S x K x d paths."""

    def prior(a: Tensor, b: Tensor) -> Tensor:
        return float(stack.outputscale[o]) * _correlation(
            ((a.unsqueeze(-2) - b.unsqueeze(-3)) ** 2).sum(-1), stack.nu[o]
        )

    scaled = (points - torch.tensor(stack.origin)) * torch.tensor(stack.inverse_lengthscale[o])
    whitened = prior(scaled, torch.tensor(stack.scaled_X[o])) @ torch.tensor(stack.whiten[o])
    return stack.mean[o] + whitened @ torch.tensor(stack.residual[o]), prior(scaled, scaled) - whitened @ whitened.mT


def _correlation(squared_distance: Tensor, nu: float) -> Tensor:
    if math.isinf(nu):
        return torch.exp(-squared_distance / 2)
    r = (2 * nu * squared_distance).clamp_min(1e-300).sqrt()
    return {0.5: torch.ones_like(r), 1.5: 1 + r, 2.5: 1 + r + r**2 / 3}[nu] * torch.exp(-r)


def _gain(boxes: BoxDecomposition, mean: Tensor, std: Tensor, outcome: Tensor, k: int) -> Tensor:
    """Return point k's S x M expected volumes in the boxes, less what the feasible points before it have taken."""
    objectives = len(boxes.targets)
    limits = torch.tensor(boxes.limits)[:, None]
    chance = ndtr((mean[:, :, objectives:] - limits) / std[:, :, objectives:]).prod(2)
    margin = (outcome[:, :, objectives:] - limits) / std[:, :, objectives:]
    feasible = torch.sigmoid(margin / FEASIBILITY_SOFTNESS).prod(2)

    volume = torch.zeros(mean.shape[:2], dtype=mean.dtype)
    for rivals in (list(subset) for size in range(k + 1) for subset in combinations(range(k), size)):
        parts = (-feasible[..., rivals]).prod(-1, keepdim=True)
        for j, target in enumerate(boxes.targets):
            edges = torch.tensor(boxes.edges[j]).clamp_max(_FAR)
            lower, upper = edges[boxes.lower[:, j]], edges[boxes.upper[:, j]]
            for rival in rivals:
                reached = outcome[:, :, j, rival, None]
                upper = torch.minimum(upper, reached if math.isnan(target) else -(reached - target).abs())
            point = (mean[:, :, j, k, None], std[:, :, j, k, None], target)
            parts = parts * (_excess(*point, lower) - _excess(*point, torch.maximum(lower, upper)))
        volume = volume + parts.sum(-1)
    return chance[..., k] * volume


def _excess(mean: Tensor, std: Tensor, target: float, level: Tensor) -> Tensor:
    """Return E[(utility - level)+]."""

    def ramp(start: Tensor | float) -> Tensor:
        z = (mean - start) / std
        return std * (z * ndtr(z) + torch.exp(-z * z / 2) / math.sqrt(2 * math.pi))

    if math.isnan(target):
        return ramp(level)
    width = (-level).relu()
    return ramp(target - width) - 2 * ramp(target) + ramp(target + width)
