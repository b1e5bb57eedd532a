"""What is told to users about an outcome, in their units: one fit's prediction, or the average of several."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from lookahead.process import Process
from worker.model.warp import Warp
from worker.space.axes import Array

# Three Gauss-Hermite nodes: exact where the warp is nearly quadratic, and not swayed by a tail that one outlier shaped.
NODES, WEIGHTS = np.array([-math.sqrt(3), 0, math.sqrt(3)]), np.array([1, 4, 1]) / 6
BAND = np.array([-1.96, 1.96])


class Prediction(NamedTuple):
    mean: Array
    sd: Array
    low: Array  # with `high`, the interval that holds 95%
    high: Array


class Reading(NamedTuple):
    """One account of the data. All the readings of an outcome hold the same points, in the same order."""

    process: Process
    warp: Warp
    weight: float = 1.0

    def unwarped(self, mean: Array, sd: Array) -> Prediction:
        """Normal distributions on the warped scale, summed up in the user's units."""
        values = self.warp.inverse(mean[:, None] + sd[:, None] * NODES)
        centre = values[:, 1] + (values - values[:, 1:2]) @ WEIGHTS
        low, high = np.sort(self.warp.inverse(mean + sd * BAND[:, None]), axis=0)
        return Prediction(centre, np.sqrt((values - centre[:, None]) ** 2 @ WEIGHTS), low, high)


@dataclass(frozen=True)
class Belief:
    readings: list[Reading]

    def predict(self, points: Array) -> Prediction:
        """Of the noise-free outcome."""
        return self._mixed([each.unwarped(*each.process.predict(points)) for each in self.readings])

    def leave_one_out(self) -> Prediction:
        """Of each measured value, noise included, given all the others."""
        return self._mixed([each.unwarped(*each.process.leave_one_out()) for each in self.readings])

    def _mixed(self, predictions: list[Prediction]) -> Prediction:
        """Disagreement among the readings adds to the spread, and widens the interval by as much."""
        if len(predictions) == 1:
            return predictions[0]
        average = partial(np.average, axis=0, weights=[each.weight for each in self.readings])
        means, sds, lows, highs = np.array(predictions).transpose(1, 0, 2)
        mean = average(means)
        disagreement = average((means - mean) ** 2)
        below, above = (np.sqrt(average((ends - means) ** 2) + BAND[1] ** 2 * disagreement) for ends in (lows, highs))
        return Prediction(mean, np.sqrt(average(sds**2) + disagreement), mean - below, mean + above)
