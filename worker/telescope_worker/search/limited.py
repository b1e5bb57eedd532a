"""The best open point by a score, among those where no slack is negative.

On the edge of a limit, a better point often takes two moves at once: one that gains and breaks the limit, and one that
mends it. So the search also follows the points that lead when breaking a limit costs little.
"""

from collections.abc import Sequence

import numpy as np

from lookahead.stepping import MOST_STEPS
from telescope_worker.search.polish import Score, polish_within
from telescope_worker.search.survey import WHOLE_GRID, Seen, Survey, apart, around, first_pool
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

# Prices of falling short by one, where the score and the slacks both vary by about one. The first picks the answer.
PENALTIES = (1e3, 1.0)
FOLLOWED, CLIMBED = 16, 2  # points under each penalty: by coarse steps, and along the smooth coordinates
ROUNDS = 3  # of both in turn
MOST_NEIGHBOURS = 2_000  # in one step. Where a point has very many, fewer points are followed
KEPT = 512  # points under each penalty, since one with thousands of categories takes a lot of memory


def maximize_within(
    score: Score, slacks: Sequence[Score], domain: Domain, centres: Array, rng: np.random.Generator
) -> Array:
    """One row, or none if no point is open. If it finds none within the limits, one that falls least short."""
    if not slacks:
        return Survey(score, domain, centres, rng).polished().points[:1]
    domain = domain.pruned(lambda points: score(points) - PENALTIES[0] * _shortfall(slacks, points), rng)
    front = _Front(score, slacks, domain, first_pool(domain, centres, rng))
    if domain.size > WHOLE_GRID and len(front.best):
        for _ in range(ROUNDS):
            front.step()
            front.climb(rng)
    return front.best


def _shortfall(slacks: Sequence[Score], points: Array) -> Array:
    return np.sum([np.maximum(-slack(points), 0) for slack in slacks], axis=0)


class _Front:
    """The better of the open points judged so far. None is judged, stepped from or climbed from twice."""

    def __init__(self, score: Score, slacks: Sequence[Score], domain: Domain, pool: Array) -> None:
        self.score, self.slacks, self.domain = score, slacks, domain
        self._points, self._losses = pool[:0], np.empty((0, len(PENALTIES)))
        self._judged, self._stepped, self._climbed = Seen(), Seen(), Seen()
        self.add(pool)

    @property
    def best(self) -> Array:
        return self._rankings()[0][:1]

    def add(self, points: Array) -> None:
        points = self._judged.admit(points[self.domain.is_open(points)])
        if not len(points):
            return
        shortfalls = _shortfall(self.slacks, points)
        losses = np.vstack([self._losses, np.outer(shortfalls, PENALTIES) - self.score(points)[:, None]])
        kept = np.unique(np.argsort(losses, axis=0, kind="stable")[:KEPT])
        self._points, self._losses = np.vstack([self._points, points])[kept], losses[kept]

    def step(self) -> None:
        """Move the leaders' coarse parameters one at a time, until that finds no new leader."""
        if not (moves := len(self.domain.neighbours(self.best))):
            return
        count = int(np.clip(MOST_NEIGHBOURS // (moves * len(PENALTIES)), 1, FOLLOWED))
        for _ in range(MOST_STEPS):
            leaders = [self._coarsely_distinct(ranked, count) for ranked in self._rankings()]
            if not len(starts := self._stepped.admit(np.vstack(leaders))):
                return
            self.add(self.domain.neighbours(starts))

    def climb(self, rng: np.random.Generator) -> None:
        """Take the leaders along their smooth coordinates to the best points within the limits."""
        if self.domain.smooth.any():
            leaders = [apart(ranked, CLIMBED) for ranked in self._rankings()]
            for start in self._climbed.admit(np.vstack(leaders)):
                summit = polish_within(self.score, self.slacks, start[None], self.domain)
                rounded = self._climbed.admit(self.domain.snap(summit))
                self.add(rounded)
                if len(rounded) and not np.allclose(rounded, summit):  # rounding to a step may have crossed the edge
                    self.add(around(rounded, self.domain, rng))

    def _rankings(self) -> list[Array]:
        """The points, best first, under each penalty."""
        return [self._points[np.argsort(losses, kind="stable")] for losses in self._losses.T]

    def _coarsely_distinct(self, ranked: Array, count: int) -> Array:
        """The best point at each of the best few settings of the coarse parameters."""
        firsts = np.unique(ranked[:, ~self.domain.smooth], axis=0, return_index=True)[1]
        return ranked[np.sort(firsts)[:count]]
