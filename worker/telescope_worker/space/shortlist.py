"""A domain of a few chosen points."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain, Restriction


class Shortlist(Restriction):
    """A few valid points of a domain, as a grid of their own."""

    listed: Array

    def __init__(self, inner: Domain, points: Array) -> None:
        super().__init__(inner)
        self.listed, self.smooth, self.linear = points, np.zeros_like(inner.smooth), None

    def around(self, inner: Domain) -> Domain:
        return Shortlist(inner, self.listed[np.isclose(inner.snap(self.listed), self.listed).all(axis=1)])

    def _pruned(self, score: Callable[[Array], Array], rng: np.random.Generator) -> Domain:
        return self

    def near(self, centres: Array, spread: Array, rng: np.random.Generator) -> Array:
        return self.snap(centres)

    def neighbours(self, points: Array) -> Array:
        return points[:0]

    def snap(self, points: Array) -> Array:
        return self.listed[KDTree(self.listed).query(points)[1]]
