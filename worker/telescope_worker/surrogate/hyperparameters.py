"""What a fit chooses, for p parameters and V views beside the real one.

Whatever is positive is held as its natural logarithm, since that is the scale of the priors and the descent.
"""

from typing import NamedTuple, Self

import numpy as np

from telescope_worker.space.axes import Array


class Hyperparameters(NamedTuple):
    """The same fields also hold a gradient, or one side of the bounds."""

    log_lengthscales: Array  # p
    log_outputscale: float
    log_noise: float  # a variance
    log_view_noises: Array  # V
    log_view_scales: Array  # V: how much more widely than the real outcome each view varies
    log_view_distances: Array  # V: how far each view lies from the real outcome, in lengthscales
    view_leanings: Array  # V (V - 1) / 2: how far each view lies in the direction of each one before it

    @classmethod
    def filled(cls, parameters: int, views: int, *values: float) -> Self:
        """Give each field one value throughout."""
        return cls.from_vector(filled_vector(parameters, views, *values), parameters, views)

    @classmethod
    def from_vector(cls, vector: Array, parameters: int, views: int) -> Self:
        rest = vector[parameters + 2 :]
        by_view = rest[:views], rest[views : 2 * views], rest[2 * views : 3 * views], rest[3 * views :]
        return cls(vector[:parameters], vector[parameters], vector[parameters + 1], *by_view)

    @classmethod
    def stored(cls, numbers: list[float], parameters: int, views: int) -> Self | None:
        """Read a warm start. It is passed over if it does not suit, as after a change to the experiment."""
        suits = len(numbers) == sum(_sizes(parameters, views)) and all(abs(number) < 50 for number in numbers)
        return cls.from_vector(np.array(numbers), parameters, views) if suits else None

    def to_vector(self) -> Array:
        """The form that the optimizer moves, and that is stored as a warm start."""
        return np.concatenate([self.log_lengthscales, self[1:3], *self[3:]])

    @property
    def scales(self) -> Array:
        """The scale of the real outcome, which is 1, and those of the V views."""
        return np.exp(np.r_[0.0, self.log_view_scales])

    @property
    def positions(self) -> Array:
        """The V x V places of the views in the hidden inputs. The real outcome lies at the origin."""
        directions = self._directions()
        return directions * (np.exp(self.log_view_distances) / np.linalg.norm(directions, axis=1))[:, None]

    def pull_back_positions(self, gradient: Array) -> tuple[Array, Array]:
        """Turn a gradient in `positions` into those in `log_view_distances` and in `view_leanings`."""
        directions = self._directions()
        lengths, distances = np.linalg.norm(directions, axis=1), np.exp(self.log_view_distances)
        outwards = (gradient * directions).sum(axis=1) / lengths
        sideways = (gradient - (outwards / lengths)[:, None] * directions) * (distances / lengths)[:, None]
        return distances * outwards, sideways[np.tri(len(lengths), k=-1, dtype=bool)] * np.cosh(self.view_leanings)

    def _directions(self) -> Array:
        directions = np.eye(len(self.log_view_distances))
        directions[np.tri(len(directions), k=-1, dtype=bool)] = np.sinh(self.view_leanings)
        return directions


def filled_vector(parameters: int, views: int, *values: float) -> Array:
    """The vector in which each field has one value throughout."""
    return np.array(values, dtype=float).repeat(_sizes(parameters, views))


def _sizes(parameters: int, views: int) -> list[int]:
    return [parameters, 1, 1, views, views, views, views * (views - 1) // 2]
