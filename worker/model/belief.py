"""What is told to users about an outcome, in their units: its mean, and how far from that the truth may lie."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from worker import tuning
from worker.model.reading import BAND, Prediction, Reading
from worker.space.axes import Array


@dataclass(frozen=True)
class Belief:
    """The readings' average gives the mean. Their alternatives give its error, which a fit alone understates."""

    readings: list[Reading]
    noise_in_doubt: bool = False

    @cached_property
    def alternatives(self) -> list[Reading]:
        """Many points leave little doubt about the noise, and would make this slow."""
        if len(self.readings[0].process.y) > tuning.MOST_AVERAGED:
            return self.readings
        levels = tuning.NOISE_LEVELS if self.noise_in_doubt else ()
        return [alternative for each in self.readings for alternative in each.alternatives(levels)]

    def mean(self, points: Array) -> Array:
        """That of `predict`, at a fraction of its cost."""
        return self._average([each.unwarped(*each.process.predict(points)).mean for each in self.readings])

    def predict(self, points: Array) -> Prediction:
        """Of the noise-free outcome."""
        predictions = [each.unwarped(*each.process.predict(points)) for each in self.alternatives]
        return around(self.mean(points), predictions, [each.weight for each in self.alternatives])

    def warped_sd(self, points: Array) -> Array:
        """The error of a sole reading's mean, on its own scale."""
        (reading,) = self.readings
        means, sds = np.array([each.process.predict(points) for each in self.alternatives]).transpose(1, 0, 2)
        squared_errors = sds**2 + (means - reading.process.predict(points)[0]) ** 2
        return np.sqrt(np.average(squared_errors, axis=0, weights=[each.weight for each in self.alternatives]))

    def leave_one_out(self) -> Prediction:
        """Of each measured value, noise included, given all the others."""
        mean = self._average([each.unwarped(*each.process.leave_one_out()).mean for each in self.readings])
        predictions = [each.unwarped(*each.process.leave_one_out()) for each in self.alternatives]
        return around(mean, predictions, [each.weight for each in self.alternatives])

    def _average(self, means: list[Array]) -> Array:
        return means[0] if len(means) == 1 else np.average(means, axis=0, weights=[r.weight for r in self.readings])


def around(mean: Array, predictions: list[Prediction], weights: list[float]) -> Prediction:
    """The spread of a mixture about `mean`. Its parts' distances from that add to the error, and widen the interval."""
    average = partial(np.average, axis=0, weights=weights)
    means, sds, lows, highs = np.array(predictions).transpose(1, 0, 2)
    disagreement = average((means - mean) ** 2)
    below, above = (np.sqrt(average((ends - means) ** 2) + BAND[1] ** 2 * disagreement) for ends in (lows, highs))
    return Prediction(mean, np.sqrt(average(sds**2) + disagreement), mean - below, mean + above)
