"""Outcomes that a formula computes from measured ones.

A search climbs a Gaussian process fitted to the computed values. The formula of its inputs' predictions is sharper,
and agrees with what users are told of those inputs, so that is what they are told of the outcome.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from telescope_app.domain.outcomes import computed_columns
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.ensemble import Ensemble
from telescope_worker.surrogate.exact import Formula
from telescope_worker.surrogate.member import BAND, Prediction
from telescope_worker.surrogate.outcome import OutcomeModel

DRAWS = 128
LEAST_ERROR = 1e-9  # on the warped scale, where a formula is flat


@dataclass(frozen=True)
class ComputedEnsemble(Ensemble):
    """Its members are the direct fit. The inputs' errors are taken to be independent."""

    formula: Formula = field(kw_only=True)
    inputs: dict[str, Ensemble] = field(kw_only=True)

    def mean(self, points: Array) -> Array:
        return self.predict(points).mean

    def predict(self, points: Array) -> Prediction:
        """The direct fit stands wherever the formula is undefined, and bounds it, since a ratio may have a pole."""
        direct, values = super().predict(points), self._drawn(points)
        is_defined = np.isfinite(values.sum(axis=1))
        values = np.where(is_defined[:, None], values, 0.0).clip(*self.limits)
        mean = values[:, 0].clip(direct.low, direct.high)
        low, high = np.quantile(values[:, 1:], [0.025, 0.975], axis=1)
        low, high = np.minimum(low, mean), np.maximum(high, mean)
        own = Prediction(mean, (high - low) / np.ptp(BAND), low, high)
        return Prediction(*np.where(is_defined, own, direct))

    def predict_warped(self, points: Array) -> tuple[Array, Array]:
        mean, _, low, high = self.predict(points)
        forward = self.members[0].warp.forward
        return forward(mean), np.maximum(np.abs(forward(high) - forward(low)) / np.ptp(BAND), LEAST_ERROR)

    def _drawn(self, points: Array) -> Array:
        """The k x (1 + DRAWS) values of the formula: first at its inputs' means, and then at draws from them."""
        uniform = qmc.Sobol(len(self.inputs), scramble=False).random(DRAWS) + 0.5 / DRAWS
        scores = np.vstack([np.zeros(len(self.inputs)), ndtri(uniform)])
        columns = {name: column[:, None] for name, column in self.formula.space.columns(points).items()}
        for (name, ensemble), score in zip(self.inputs.items(), scores.T, strict=True):
            mean, sd = ensemble.predict(points)[:2]
            columns[name] = (mean[:, None] + sd[:, None] * score).clip(*ensemble.limits)
        return computed_columns(self.formula.definition, columns)[self.formula.name]


def through_formula(direct: OutcomeModel, formula: Formula, inputs: dict[str, OutcomeModel]) -> OutcomeModel:
    """The same model, predicting by the formula once each input has a real result."""
    if not all(len(each.points) for each in inputs.values()):
        return direct
    own, ensembles = direct.ensemble, {name: each.ensemble for name, each in inputs.items()}
    ensemble = ComputedEnsemble(
        own.members, own.config, own.noise_levels, own.limits, formula=formula, inputs=ensembles
    )
    return replace(direct, ensemble=ensemble)
