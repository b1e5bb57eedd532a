"""What is told to users about an outcome, in their units: its mean, and how far from that the truth may lie."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from telescope_worker.space.axes import Array
from telescope_worker.surrogate.config import SurrogateConfig
from telescope_worker.surrogate.member import BAND, UNBOUNDED, EnsembleMember, Prediction

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Ensemble:
    """A tempered Bayesian model average.

    The members' average gives the mean. Their alternatives give its error, which a fit alone understates.
    """

    members: list[EnsembleMember]
    config: SurrogateConfig
    noise_levels: tuple[float, ...] = ()  # other noise variances that the alternatives try
    limits: tuple[float, float] = UNBOUNDED  # the range of what is physically possible

    @cached_property
    def alternatives(self) -> list[EnsembleMember]:
        """The members' noisier and rougher variants. A large model has none: its data settle the question."""
        if len(self.members[0].posterior.y) > self.config.most_averaged:
            return self.members
        return [
            alternative for each in self.members for alternative in each.alternatives(self.noise_levels, self.config)
        ]

    def mean(self, points: Array) -> Array:
        """The mean that `predict` gives, at a fraction of its cost."""
        return self._average([each.unwarped(*each.posterior.predict(points), self.limits) for each in self.members])

    def predict(self, points: Array) -> Prediction:
        """The distribution of the noise-free outcome at k x d points."""
        return self._mixed(lambda each: each.unwarped(*each.posterior.predict(points), self.limits))

    def predict_warped(self, points: Array) -> tuple[Array, Array]:
        """A sole member's mean and its error, on its own scale."""
        [(mean, _)], others = self._of_members_and_alternatives(lambda each: each.posterior.predict(points))
        means, sds = np.array(others).transpose(1, 0, 2)
        squared_errors = sds**2 + (means - mean) ** 2
        return mean, np.sqrt(np.average(squared_errors, axis=0, weights=[each.weight for each in self.alternatives]))

    def leave_one_out(self) -> Prediction:
        """The distribution of each of the real assay's values, noise included, given all the others."""
        real = self.members[0].posterior.is_real

        def held_out(member: EnsembleMember) -> Prediction:
            mean, sd = member.posterior.leave_one_out()
            return member.unwarped(mean[real], sd[real], self.limits)

        return self._mixed(held_out)

    def _mixed(self, predict: Callable[[EnsembleMember], Prediction]) -> Prediction:
        own, others = self._of_members_and_alternatives(predict)
        mean, sd, low, high = around(self._average(own), others, [each.weight for each in self.alternatives])
        widest = (self.limits[1] - self.limits[0]) / 2  # no distribution within a range has a larger deviation
        return Prediction(mean, np.minimum(sd, widest), low.clip(*self.limits), high.clip(*self.limits))

    def _of_members_and_alternatives(
        self, ask: Callable[[EnsembleMember], Answer]
    ) -> tuple[list[Answer], list[Answer]]:
        """A large model is its own alternative, and too slow to ask twice."""
        own = [ask(each) for each in self.members]
        return own, own if self.alternatives is self.members else [ask(each) for each in self.alternatives]

    def _average(self, predictions: list[Prediction]) -> Array:
        means = [each.mean for each in predictions]
        return np.average(means, axis=0, weights=[each.weight for each in self.members]).clip(*self.limits)


def around(mean: Array, predictions: list[Prediction], weights: list[float]) -> Prediction:
    """The spread of a mixture about `mean`. Its parts' distances from that add to the error, and widen the interval."""
    average = partial(np.average, axis=0, weights=weights)
    means, sds, lows, highs = np.array(predictions).transpose(1, 0, 2)
    disagreement = average((means - mean) ** 2)
    below, above = (np.sqrt(average((ends - means) ** 2) + BAND[1] ** 2 * disagreement) for ends in (lows, highs))
    return Prediction(mean, np.sqrt(average(sds**2) + disagreement), mean - below, mean + above)
