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
from lookahead.tree import Tree

_FAR = 1e6  # stands in for an infinite edge, whose gradient would be NaN


def tree_value(tree: Tree, points: Tensor) -> Tensor:
    """At P x d points."""
    terms = [
        paths_value(tree.stack, tree.boxes, paths, points) for paths in (tree.now, tree.later) if paths is not None
    ]
    return torch.stack(terms).sum()


def paths_value(stack: Stack, boxes: BoxDecomposition, paths: Paths, points: Tensor) -> Tensor:
    z, length = torch.tensor(paths.z), paths.members.shape[1]
    parts = [_posterior(stack, o, points[paths.members]) for o in range(len(stack.mean))]
    prior_mean, covariance = (torch.stack(part, dim=1).unsqueeze(1) for part in zip(*parts, strict=True))

    noise = torch.tensor(stack.noise[:, :1]) * ((torch.arange(length) < paths.observed) | boxes.noisy)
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
            incumbent = torch.cat([torch.full_like(outcome[..., :1], boxes.edges[0, 0]), outcome[..., :k]], -1).amax(-1)
            gains.append((outcome[..., k] - incumbent).relu().squeeze(-1))
    weights = torch.tensor(paths.weights[:, None] * paths.shares)
    return (weights * (torch.stack(gains, -1) @ torch.tensor(paths.discounts))).sum()


def _posterior(stack: Stack, o: int, points: Tensor) -> tuple[Tensor, Tensor]:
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
    """Point k's expected volume in the boxes, less what the feasible points before it have taken: S x M."""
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
    """E[(utility - level)+]."""

    def ramp(start: Tensor | float) -> Tensor:
        z = (mean - start) / std
        return std * (z * ndtr(z) + torch.exp(-z * z / 2) / math.sqrt(2 * math.pi))

    if math.isnan(target):
        return ramp(level)
    width = (-level).relu()
    return ramp(target - width) - 2 * ramp(target) + ramp(target + width)
