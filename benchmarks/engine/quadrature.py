"""The value of EI now plus 2-point EI next, without Monte Carlo and without any code of the engine.

The outer expectation is a Gauss-Legendre rule on each side of the incumbent. The 2-point EI is the closed form in
bivariate normal probabilities. Each inner maximum is searched for, so the value is a close lower bound.
"""

import math

import numpy as np
import torch
from torch import Tensor
from torch.special import ndtr

from benchmarks.engine.states import State

REACH = 5.5
NODES_PER_SIDE = 14
CLIMBING_STEPS = 50


def _legendre(count: int) -> tuple[Tensor, Tensor]:
    """On [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return torch.tensor((nodes + 1) / 2), torch.tensor(weights / 2)


_ANGLES, _ANGLE_WEIGHTS = _legendre(16)


def _density(z: Tensor) -> Tensor:
    return torch.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _both_below(h: Tensor, k: Tensor, correlation: Tensor) -> Tensor:
    """The bivariate normal distribution function, as an integral over the angle whose sine is the correlation."""
    top = torch.asin(correlation)
    sine, h1, k1 = torch.sin(top[..., None] * _ANGLES), h[..., None], k[..., None]
    curve = torch.exp((2 * h1 * k1 * sine - h1**2 - k1**2) / (2 * (1 - sine**2)))
    return ndtr(h) * ndtr(k) + top * (curve @ _ANGLE_WEIGHTS) / (2 * math.pi)


def one_point(gap: Tensor, variance: Tensor) -> Tensor:
    sd = variance.sqrt()
    return gap * ndtr(gap / sd) + sd * _density(gap / sd)


def two_points(gaps: Tensor, variances: Tensor, covariance: Tensor) -> Tensor:
    """E[max(0, Y1, Y2)], the pair along the last axis: the sum over i of E[Yi; Yi > 0 and Yi > the other]."""
    sd, covariance = variances.sqrt(), covariance[..., None]
    apart = (variances.sum(-1, keepdim=True) - 2 * covariance).clamp_min(1e-14).sqrt()
    rho = ((variances - covariance) / (sd * apart)).clamp(-0.9999, 0.9999)
    h, k, rest = gaps / sd, (gaps - gaps.flip(-1)) / apart, (1 - rho**2).sqrt()
    edges = _density(h) * ndtr((k - rho * h) / rest) + rho * _density(k) * ndtr((h - rho * k) / rest)
    return (gaps * _both_below(h, k, rho) + sd * edges).sum(-1)


class Quadrature:
    def __init__(self, state: State) -> None:
        self.state, self.best = state, max(state.y)
        self.X, y = torch.tensor(state.X, dtype=torch.double), torch.tensor(state.y, dtype=torch.double)
        self.lengthscale = torch.tensor(state.lengthscale, dtype=torch.double)
        self.precision = torch.linalg.inv(self._prior(self.X, self.X) + state.noise * torch.eye(len(y)).double())
        self.coefficients = self.precision @ (y - state.mean)
        points = torch.cat([self._around(self.X[y.argmax()], 2000), self._around(None, 6000)])
        mean, covariance = self._posterior(points[:, None])
        order = one_point(mean[:, 0] - self.best, covariance[:, 0, 0].clamp_min(1e-14)).argsort(descending=True)
        self.pool = points[torch.cat([order[:150], order[150:3000:15]])]

    def _around(self, centre: Tensor | None, count: int) -> Tensor:
        unit = torch.quasirandom.SobolEngine(self.X.shape[1], scramble=True, seed=count).draw(count, dtype=torch.double)
        return unit if centre is None else (centre + 1.2 * (unit - 0.5) * self.lengthscale).clamp(0, 1)

    def _prior(self, a: Tensor, b: Tensor) -> Tensor:
        squares = ((a.unsqueeze(-2) - b.unsqueeze(-3)) / self.lengthscale).square().sum(-1)
        r = math.sqrt(5) * (squares + 1e-30).sqrt()
        return self.state.outputscale * (1 + r + r**2 / 3) * torch.exp(-r)

    def _posterior(self, points: Tensor) -> tuple[Tensor, Tensor]:
        cross = self._prior(points, self.X)
        return self.state.mean + cross @ self.coefficients, self._prior(
            points, points
        ) - cross @ self.precision @ cross.mT

    def value(self, x: Tensor) -> float:
        mean, covariance = (part.squeeze() for part in self._posterior(x[None]))
        sd = (covariance + self.state.noise).sqrt()
        kink = float(((self.best - mean) / sd).clamp(-3, 3))
        nodes, weights = _legendre(NODES_PER_SIDE)
        z = torch.cat([kink - (kink + REACH) * nodes, kink + (REACH - kink) * nodes])
        weights = torch.cat([(kink + REACH) * weights, (REACH - kink) * weights]) * _density(z)
        incumbent = (mean + sd * z).clamp_min(self.best)

        def updated(points: Tensor) -> tuple[Tensor, Tensor]:
            """Each outcome's gaps to its incumbent, and the covariance that they share."""
            means, joint = self._posterior(torch.cat([points, x.expand_as(points[..., :1, :])], -2))
            shift = joint[..., -1, :-1] / sd
            gaps = means[..., :-1] + z[:, None] * shift - incumbent[:, None]
            return gaps, joint[..., :-1, :-1] - shift.unsqueeze(-1) * shift.unsqueeze(-2)

        pairs = self._greedy_pairs(torch.cat([self._around(x, 100), self.pool]), updated).requires_grad_()
        climber = torch.optim.Rprop([pairs], lr=0.05 * float(self.lengthscale.min()), maximize=True)
        reached = torch.zeros(len(z), dtype=torch.double)
        for _ in range(CLIMBING_STEPS):
            gaps, joint = updated(pairs)
            gain = two_points(gaps, joint.diagonal(dim1=-2, dim2=-1).clamp_min(1e-14), joint[..., 0, 1])
            reached = torch.maximum(reached, gain.detach().amax(0))
            pairs.grad = torch.autograd.grad(gain.sum(), pairs)[0].nan_to_num()
            climber.step()
            pairs.data.clamp_(0, 1)
        return float(one_point(mean - self.best, covariance.clamp_min(1e-14)) + weights @ reached)

    def _greedy_pairs(self, options: Tensor, updated) -> Tensor:
        """Two starting pairs for each outcome: the greedy one, and the best that is unlike it."""
        gaps, joint = updated(options)
        variances, rows = joint.diagonal().clamp_min(1e-14), torch.arange(len(gaps))
        alone, allowed, pairs = one_point(gaps, variances), torch.ones(gaps.shape, dtype=torch.bool), []
        for _ in range(2):
            first = alone.argmax(1)
            paired_gaps = torch.stack([gaps[rows, first, None].expand_as(gaps), gaps], -1)
            paired_variances = torch.stack([variances[first, None].expand_as(gaps), variances.expand_as(gaps)], -1)
            second = (two_points(paired_gaps, paired_variances, joint[first]) * allowed).argmax(1)
            pairs.append(options[torch.stack([first, second], 1)])
            allowed = torch.cdist(options[second] / self.lengthscale, options / self.lengthscale) > 0.7
        return torch.stack(pairs)
