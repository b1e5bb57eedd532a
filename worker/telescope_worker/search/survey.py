"""The best open points by any score: rank a wide sample, and then look ever closer around the best of it."""

import numpy as np

from lookahead.stepping import step_uphill
from telescope_worker.search.polish import Score, differenced, polish
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

WHOLE_GRID = 4_096
SAMPLED, NEARBY = 768, 256
ROUNDS, PARENTS, CHILDREN = 2, 32, 6  # in each round, so many points each get so many new ones around them
STARTS = 4


class Survey:
    """The distinct open points that have been scored, best first."""

    def __init__(self, score: Score, domain: Domain, centres: Array, rng: np.random.Generator) -> None:
        """Score all of a small grid, or else points from all over the domain and from around promising `centres`."""
        self._score, self._rng = score, rng
        self.domain = domain if domain.size <= WHOLE_GRID else domain.pruned(score, rng)
        self.points, self.scores, self._seen = centres[:0], np.empty(0), Seen()
        self.add(first_pool(self.domain, centres, rng))

    @property
    def is_complete(self) -> bool:
        return self.domain.size <= WHOLE_GRID or not len(self.points)

    def add(self, points: Array) -> Array:
        """Score further points, and return all."""
        points = self._seen.admit(points)
        if len(points := points[self.domain.is_open(points)]):
            scores = np.r_[self.scores, np.nan_to_num(self._score(points), nan=-np.inf)]
            order = np.argsort(-scores, kind="stable")
            self.points, self.scores = np.vstack([self.points, points])[order], scores[order]
        return self.points

    def narrowed(self) -> "Survey":
        """Scatter points around good ones. The scores must be logarithms: of the odds of being chosen for that."""
        for turn in range(0 if self.is_complete else ROUNDS):
            parents = self.drawn(PARENTS, power=2).repeat(CHILDREN, axis=0)
            spreads = 10 ** self._rng.uniform(-1.3, -0.6, (len(parents), 1)) / 3**turn
            self.add(self.domain.near(parents, spreads, self._rng))
        return self

    def polished(self) -> "Survey":
        """Climb from the best few points, by gradient where coordinates are smooth and by single steps elsewhere."""
        domain = self.domain
        if self.is_complete:
            return self
        summits = self._climb(apart(self.points, STARTS))
        if not domain.space.continuous[domain.smooth].all():  # rounding to a step may have lost some
            self.add(around(summits, domain, self._rng))
        if not domain.smooth.all():
            before = self.points[0]
            best = step_uphill(self.add, apart(self.points, STARTS), domain)
            if not np.array_equal(best[0], before):  # a step may have moved the smooth coordinates' optimum
                self._climb(best)
        return self

    def drawn(self, count: int, power: float) -> Array:
        """Draw points without replacement, at odds of exp(power * score), by the Gumbel top-k trick."""
        return self.points[np.argsort(-power * self.scores - self._rng.gumbel(size=len(self.scores)))[:count]]

    def _climb(self, starts: Array) -> Array:
        if self.domain.smooth.any():
            self.add(starts := self.domain.snap(polish(differenced(self._score, self.domain), starts, self.domain)))
        return starts


class Seen:
    def __init__(self) -> None:
        self._rows: set[int] = set()

    def admit(self, points: Array) -> Array:
        """Return the points that it has not seen before, each once."""
        new = {key: row for row, point in enumerate(points) if (key := hash(point.tobytes())) not in self._rows}
        self._rows.update(new)
        return points[list(new.values())]


def first_pool(domain: Domain, centres: Array, rng: np.random.Generator) -> Array:
    """Return open points: all of a small grid, or else some from all over the space and some around the centres."""
    if domain.size <= WHOLE_GRID:
        pool = domain.sample(WHOLE_GRID, rng)
    else:
        pool = np.vstack([domain.sample(SAMPLED, rng), domain.snap(centres), around(centres, domain, rng)])
    pool = pool[domain.is_open(pool)]
    return pool if len(pool) else domain.open_points(rng)


def around(centres: Array, domain: Domain, rng: np.random.Generator) -> Array:
    repeated = centres[rng.integers(len(centres), size=NEARBY)]
    return domain.near(repeated, 10 ** rng.uniform(-3, -0.6, (NEARBY, 1)), rng)


def apart(ranked: Array, count: int, radius: Array | float = 0.1) -> Array:
    """Return the best few points that are not next to a better one. The radius may differ between the columns."""
    rows, free = list[int](), np.ones(len(ranked), dtype=bool)
    while free.any() and len(rows) < count:
        rows.append(int(free.argmax()))
        free &= (np.abs(ranked - ranked[rows[-1]]) > radius).any(axis=1)
    return ranked[rows]
