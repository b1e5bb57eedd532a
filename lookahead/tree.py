"""The sampled look-ahead value as a function of every point in the tree of fantasies (the one-shot formulation).

A tree's P points are its *candidate*, the q points to measure now, then one *fantasy batch* for each of N outer
samples: the next batch, or with three steps the second point and M third ones. Maximizing over all P at once gives

    max_x  qEI(x) + discount * sum_i w_i max_batch (the batch's expected gain, given outcome i at x).

With costs, each point's gain is net of its cost at the price of `lookahead.pricing`. One evaluation takes
O(P n^2 + N M k^2) for n observations and k points along a path.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lookahead.domain import Array, Indices
from lookahead.kernels.gain import BoxDecomposition
from lookahead.kernels.paths import Gradients, Paths, add_paths
from lookahead.kernels.posterior import Stack, pull_back
from lookahead.posterior import features_at
from lookahead.pricing import Lineage, Pricing
from lookahead.sampling import Samples

# Trees are evaluated together, as many as keep one array of features under this many numbers.
CHUNK = 2_000_000


@dataclass(frozen=True)
class Horizon:
    """The shape of a tree, apart from its numbers of samples."""

    q: int = 1
    steps: int = 1
    next_batch: int = 1
    discount: float = 1.0
    exact: bool = True  # integrate each point's gain in closed form, given the outcomes before it

    @property
    def sampled(self) -> int:
        """The points on a path, after the candidate, whose outcomes are sampled. With none, there are no levels."""
        return {1: 0, 2: self.next_batch - self.exact, 3: 1}[self.steps]

    def integrated(self) -> "Horizon":
        """Return the same horizon with every gain integrated exactly."""
        return replace(self, exact=True)

    def fantasy_batch_size(self, inner: int) -> int:
        """Return the number of points that belong to each outer sample."""
        return {1: 0, 2: self.next_batch, 3: 1 + inner}[self.steps]


class Evaluation(NamedTuple):
    """The values of R trees, net of their costs."""

    now: Array  # R
    later: Array  # R x N: each fantasy batch's weighted value
    gradient: Array  # R x P x d
    gains: Array  # R x P: each point's weighted gain, before costs
    costs: Array  # R x P: each point's weighted cost

    @property
    def value(self) -> Array:
        return self.now + self.later.sum(axis=1)


class Tree:
    """The value on one fixed set of samples, which makes it a smooth function of the points."""

    def __init__(
        self, stack: Stack, boxes: BoxDecomposition, horizon: Horizon, samples: Samples, pricing: Pricing | None = None
    ) -> None:
        self.stack, self.boxes, self.horizon, self.samples, self.pricing = stack, boxes, horizon, samples, pricing
        self.outer, self.inner = samples.inner.shares.shape
        q = horizon.q
        self.now = Paths(np.arange(q)[None], *samples.now, np.ones(1), np.ones(q), 0, horizon.exact or q == 1)
        self.later = self._later_paths() if horizon.steps > 1 else None

    def _later_paths(self) -> Paths:
        horizon, samples, q = self.horizon, self.samples, self.horizon.q
        length = q + (horizon.next_batch if horizon.steps == 2 else 2)
        z = np.zeros((*samples.inner.z.shape[:3], length))
        z[..., :q], z[..., q : q + horizon.sampled] = samples.outer[:, None], samples.inner.z
        batches = q + np.arange(self.outer * horizon.fantasy_batch_size(self.inner)).reshape(self.outer, -1)
        if horizon.steps == 2:
            discounts = np.array([0.0] * q + [horizon.discount] * horizon.next_batch)
            members = _after_candidate(q, batches)
            return Paths(members, z, samples.inner.shares, samples.weights, discounts, q, horizon.exact)
        pairs = np.stack([batches[:, 0].repeat(self.inner), batches[:, 1:].ravel()], axis=1)
        discounts = np.array([0.0] * q + [horizon.discount, horizon.discount**2])
        weights = (samples.weights[:, None] * samples.inner.shares).ravel()
        z, shares = z.reshape(len(pairs), 1, -1, length), np.ones((len(pairs), 1))
        return Paths(_after_candidate(q, pairs), z, shares, weights, discounts, q + 1, True)

    @cached_property
    def lineage(self) -> Lineage:
        """The order of the runs: each path's points follow one another."""
        members = (self.later or self.now).members
        parents, weights = np.full(members.max() + 1, -1), np.zeros(members.max() + 1)
        parents[members[:, 1:]] = members[:, :-1]
        for paths in filter(None, (self.now, self.later)):
            np.add.at(weights, paths.members, paths.weights[:, None] * paths.discounts)
        return Lineage(parents, weights, [np.unique(column) for column in members.T])

    def evaluate(self, points: Array) -> Evaluation:
        """Evaluate R trees on these samples, at R x P x d points."""
        trees, size, d = points.shape
        together = max(1, CHUNK // (size * self.stack.residual.size))
        if trees > together:
            parts = [self.evaluate(points[start : start + together]) for start in range(0, trees, together)]
            return Evaluation(*map(np.concatenate, zip(*parts, strict=True)))
        at = features_at(self.stack, points.reshape(-1, d))
        sums = Gradients(
            np.zeros(at.scaled.shape), np.zeros(at.mean.shape), np.zeros(at.whitened.shape), np.zeros(trees * size)
        )
        now = add_paths(self.stack, self.boxes, at, self.now, trees, sums)[:, 0]
        later = np.zeros((trees, 0))
        if self.later is not None:
            later = add_paths(self.stack, self.boxes, at, self.later, trees, sums)
            later = later.reshape(trees, self.outer, -1).sum(axis=2) if self.horizon.steps == 3 else later
        gradient = pull_back(self.stack, at, sums.scaled, sums.mean, sums.whitened).reshape(points.shape)
        free = Evaluation(now, later, gradient, sums.credit.reshape(trees, size), np.zeros((trees, size)))
        return self._charged(free, points, self.pricing) if self.pricing else free

    def _charged(self, free: Evaluation, points: Array, pricing: Pricing) -> Evaluation:
        costs, q = pricing.weighted_costs(points, self.lineage), self.horizon.q
        later = costs[:, q:].reshape(len(costs), self.outer, -1).sum(axis=2) if self.later else 0.0
        return Evaluation(
            now=free.now - pricing.price * costs[:, :q].sum(axis=1) + pricing.offset,
            later=free.later - pricing.price * later,
            gradient=free.gradient - pricing.price * pricing.cost_gradient(points, self.lineage),
            gains=free.gains,
            costs=costs,
        )

    def first_step(self) -> "Tree":
        """Return the tree of the candidate alone."""
        return Tree(self.stack, self.boxes, replace(self.horizon, steps=1), self.samples, self.pricing)

    def fantasy_batches(self, points: Array) -> Array:
        """Return all but the candidates of R x P x d points, as R x N x batch size x d."""
        return points[:, self.horizon.q :].reshape(len(points), self.outer, -1, points.shape[2])

    def join(self, candidates: Array, fantasy_batches: Array) -> Array:
        """Return R x q x d candidates and their fantasy batches as R x P x d points."""
        return np.concatenate([candidates, fantasy_batches.reshape(len(candidates), -1, candidates.shape[2])], axis=1)

    def coarse(self, points: Array, antithetic: bool) -> tuple["Tree", Array]:
        """Return the tree on half the inner samples, and these R x P x d points laid out for it."""
        batches = self.fantasy_batches(points)
        if self.horizon.steps == 2:
            halves = [batches, batches]
        else:
            halves = [np.concatenate([batches[:, :, :1], part], axis=2) for part in np.split(batches[:, :, 1:], 2, 2)]
        tree = Tree(self.stack, self.boxes, self.horizon, self.samples.coarse(antithetic), self.pricing)
        return tree, self.join(points[:, : self.horizon.q], np.stack(halves[: 1 + antithetic], axis=2))


def _after_candidate(q: int, tails: Indices) -> Indices:
    """Return S paths, each of the q points of the candidate and then a row of `tails`."""
    return np.concatenate([np.tile(np.arange(q), (len(tails), 1)), tails], axis=1)
