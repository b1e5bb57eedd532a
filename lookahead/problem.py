"""What every part of one search shares."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from lookahead import sampling
from lookahead.ascent import Deadline
from lookahead.domain import Array, Domain, Indices, Linear, Mask
from lookahead.kernels.quasi_newton import Region
from lookahead.posterior import Posterior, stack
from lookahead.rewards import Reward
from lookahead.strategy import Strategy
from lookahead.tree import Horizon, Tree

SAME_POINT = 1e-7  # in lengthscales


class Problem:
    """Pending points are taken to come out at their means, which keeps the outer samples low-dimensional."""

    def __init__(
        self,
        posteriors: Sequence[Posterior],
        reward: Reward,
        domain: Domain,
        q: int,
        pending: Array,
        strategy: Strategy,
        seed: int,
    ) -> None:
        self.deadline = Deadline(strategy.time_limit_s)
        if len(pending):
            reward = reward.after(np.stack([posterior.predict(pending)[0] for posterior in posteriors], axis=1))
            # A noisy measurement would leave its spot nearly as tempting as before, and a batch would pile up there.
            posteriors = [posterior.condition_on_mean(pending, exactly=reward.noisy) for posterior in posteriors]
        self.domain, self.pending, self.strategy = domain, pending, strategy
        self.rng = np.random.default_rng(seed % 2**64)
        self.stack, self.boxes, self.observed = stack(posteriors), reward.boxes(), posteriors[0].X
        if len(posteriors) != len(self.boxes.targets) + len(self.boxes.limits):
            raise ValueError("the reward needs one posterior for each objective and each limit")

        next_batch = 1 if strategy.steps != 2 else strategy.next_batch or 2
        exact = strategy.variance_reduction or next_batch == 1 or not self.boxes.simple
        self.horizon = Horizon(q, strategy.steps, next_batch, strategy.discount, exact)
        self.sampler: sampling.Sampler = sampling.stratified if strategy.variance_reduction else sampling.independent

        low, high = np.array(domain.bounds, float)
        shortest = np.min([posterior.lengthscale for posterior in posteriors], axis=0)
        self.lengthscale = np.where(high > low, np.minimum(shortest, high - low), shortest)
        self._finest = min(1.0, max(1e-4, (posteriors[0].noise / posteriors[0].outputscale) ** 0.5))
        linear = domain.linear or Linear(np.zeros((0, len(low))), np.zeros(0), np.zeros(0))
        rows = (np.array(part, float, order="C") for part in linear)
        self.region = Region(low, high, self.lengthscale * domain.smooth, *rows)

    def tree(
        self, outer: int, inner: int, horizon: Horizon | None = None, sampler: sampling.Sampler | None = None
    ) -> Tree:
        """A tree on fresh samples."""
        horizon, sampler = horizon or self.horizon, sampler or self.sampler
        samples = sampler(self.rng, outer, inner, len(self.stack.mean), horizon.q, horizon.sampled)
        return Tree(self.stack, self.boxes, horizon, samples)

    def distances(self, a: Array, b: Array) -> Array:
        return cdist(a / self.lengthscale, b / self.lengthscale)

    def local_scale(self, points: Array) -> Array:
        """How far the value stays alike around each point, in lengthscales: it is sharp close to an observation."""
        nearest = self.distances(points.reshape(-1, points.shape[-1]), self.observed).min(axis=1)
        return nearest.clip(self._finest, 1).reshape(points.shape[:-1])

    def is_open(self, points: Array) -> Mask:
        return self.domain.is_open(points) & (self.distances(points, self.pending) > SAME_POINT).all(axis=1)

    def can_suggest(self, batch: Array) -> bool:
        return bool(self.is_open(batch).all() and (self.distances(batch, batch) <= SAME_POINT).sum() == len(batch))

    def align(self, batch: Array, like: Array) -> Array:
        """A batch is a set: order its points to match another's before the two are subtracted."""
        return batch[linear_sum_assignment(self.distances(like, batch) ** 2)[1]] if len(batch) > 1 else batch

    def spread_out(self, candidates: Array, count: int, radius: float) -> Indices:
        """The first `count` of the H x q x d candidates that lie at least `radius` reaches from those before them."""
        flat = (candidates / self.lengthscale).reshape(len(candidates), -1)
        gaps, reach = cdist(flat, flat), radius * self.local_scale(candidates).max(axis=1)
        free, chosen = np.ones(len(candidates), bool), list[int]()
        while len(chosen) < count and free.any():
            chosen.append(int(free.argmax()))
            free &= gaps[chosen[-1]] > np.minimum(reach, reach[chosen[-1]])
        return np.array(chosen)
