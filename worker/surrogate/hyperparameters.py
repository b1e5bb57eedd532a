"""What a fit chooses. Everything is a natural logarithm, since that is the scale of the priors and the descent."""

from typing import NamedTuple, Self

import numpy as np

from worker.space.axes import Array


class Hyperparameters(NamedTuple):
    """The same fields also hold a gradient, or one side of the bounds."""

    log_lengthscales: Array  # one for each parameter
    log_outputscale: float
    log_noise: float  # a variance, as is the next
    log_outlier_noise: float  # what a point that may be an outlier has on top

    @classmethod
    def from_vector(cls, vector: Array) -> Self:
        scalars = len(cls._fields) - 1
        return cls(vector[:-scalars], *vector[-scalars:])

    def to_vector(self) -> Array:
        """The form that the optimizer moves, and that is stored as a warm start."""
        return np.concatenate([self.log_lengthscales, self[1:]])
