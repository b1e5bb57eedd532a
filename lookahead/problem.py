"""What every part of one search shares."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from lookahead import sampling
from lookahead.ascent import Deadline
from lookahead.costs import CostModel
from lookahead.domain import Array, Domain, Indices, Linear, Mask
from lookahead.kernels.quasi_newton import Region
from lookahead.posterior import Posterior, stack
from lookahead.pricing import Pricing
from lookahead.rewards import Reward
from lookahead.strategy import Strategy
from lookahead.tree import Horizon, Tree

SAME_POINT = 1e-7  # in lengthscales


class Problem:
    """The posteriors, reward, domain and settings of a search, laid out for the kernels.

    Pending points are taken to come out at their means (Kriging believer), which keeps the outer samples
    low-dimensional.
    """

    def __init__(
        self,
        posteriors: Sequence[Posterior],
        reward: Reward,
        domain: Domain,
        q: int,
        pending: Array,
        strategy: Strategy,
        seed: int,
        costs: CostModel | None = None,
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

        low, high = bounds = np.array(domain.bounds, float)
        shortest = np.min([posterior.lengthscale for posterior in posteriors], axis=0)
        self.lengthscale = np.where(high > low, np.minimum(shortest, high - low), shortest)
        self.neighbourhood = 0.4 * self.lengthscale / len(low) ** 0.25  # the spread of points drawn around another
        self._finest = min(1.0, max(1e-4, (posteriors[0].noise / posteriors[0].outputscale) ** 0.5))
        linear = domain.linear or Linear(np.zeros((0, len(low))), np.zeros(0), np.zeros(0))
        rows = (np.array(part, float, order="C") for part in linear)
        self.region = Region(low, high, self.lengthscale * domain.smooth, *rows)

        self.pricing, self.is_order_costly = None, bool(costs and costs.changeovers)
        if costs:
            free = domain.smooth & ~self.region.rows.any(axis=0)
            tieable = np.array([each.columns[0] for each in costs.changeovers if free[each.columns[0]]], np.int64)
            self.pricing = Pricing(costs, bounds, domain.smooth, tieable)

    def tree(
        self, outer: int, inner: int, horizon: Horizon | None = None, sampler: sampling.Sampler | None = None
    ) -> Tree:
        """Return a tree on fresh samples."""
        horizon, sampler = horizon or self.horizon, sampler or self.sampler
        samples = sampler(self.rng, outer, inner, len(self.stack.mean), horizon.q, horizon.sampled)
        return Tree(self.stack, self.boxes, horizon, samples, self.pricing)

    def distances(self, a: Array, b: Array) -> Array:
        """Return the k x m distances between k x d and m x d points, in lengthscales."""
        return cdist(a / self.lengthscale, b / self.lengthscale)

    def local_scale(self, points: Array) -> Array:
        """Return each of ... x d points' distance to the nearest observation, in lengthscales and at most 1.

        The value is sharp close to an observation, so this is about how far it stays alike around the point.
        """
        nearest = self.distances(points.reshape(-1, points.shape[-1]), self.observed).min(axis=1)
        return nearest.clip(self._finest, 1).reshape(points.shape[:-1])

    def is_open(self, points: Array) -> Mask:
        """Tell which of k x d points could be the next run: open in the domain, not pending, and affordable."""
        is_open = self.domain.is_open(points) & (self.distances(points, self.pending) > SAME_POINT).all(axis=1)
        return is_open & self.is_affordable(points[:, None])

    def is_affordable(self, candidates: Array) -> Mask:
        """Tell which of H x q x d candidates the budget pays for."""
        if self.pricing is None or self.pricing.costs.budget == np.inf or not len(candidates):
            return np.ones(len(candidates), bool)
        return self.pricing.costs.along(candidates).sum(axis=1) <= self.pricing.costs.budget

    def can_suggest(self, batch: Array) -> bool:
        """Tell whether q x d points are open, distinct and affordable together."""
        distinct = (self.distances(batch, batch) <= SAME_POINT).sum() == len(batch)
        is_open = self.domain.is_open(batch) & (self.distances(batch, self.pending) > SAME_POINT).all(axis=1)
        return bool(is_open.all() and distinct and self.is_affordable(batch[None])[0])

    def held(self, origins: Array, points: Array) -> Array:
        """Return k x d valid points like these, but with less of a changeover from their origins."""
        assert self.pricing
        return self.domain.snap(self.pricing.costs.held(origins, points, self.domain.smooth, self.rng))

    def and_held(self, points: Array) -> Array:
        """Return k x d points and, if they have a changeover from the previous run, the same with less of it."""
        previous = self.pricing.costs.previous if self.pricing and self.is_order_costly else None
        return points if previous is None else np.concatenate([points, self.held(previous, points)])

    def align(self, batch: Array, like: Array) -> Array:
        """Order q x d points to match another batch's before the two are subtracted, unless their order matters."""
        if len(batch) == 1 or self.is_order_costly:
            return batch
        return batch[linear_sum_assignment(self.distances(like, batch) ** 2)[1]]

    def spread_out(self, candidates: Array, count: int, radius: float) -> Indices:
        """Return the first `count` of H x q x d candidates that lie `radius` local scales from those before them."""
        flat = (candidates / self.lengthscale).reshape(len(candidates), -1)
        gaps, radii = cdist(flat, flat), radius * self.local_scale(candidates).max(axis=1)
        free, chosen = np.ones(len(candidates), bool), list[int]()
        while len(chosen) < count and free.any():
            chosen.append(int(free.argmax()))
            free &= gaps[chosen[-1]] > np.minimum(radii, radii[chosen[-1]])
        return np.array(chosen)
