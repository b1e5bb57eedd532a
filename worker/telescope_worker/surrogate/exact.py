"""Outcomes that are a formula of the parameters alone, and so need no measuring."""

from dataclasses import dataclass, field, replace

import numpy as np

from telescope_app.domain.definition import Definition
from telescope_app.domain.outcomes import computed_columns
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import WholeSpace
from telescope_worker.space.space import Space
from telescope_worker.surrogate.ensemble import Ensemble
from telescope_worker.surrogate.fitting import Fitter
from telescope_worker.surrogate.hyperparameters import Hyperparameters
from telescope_worker.surrogate.member import Prediction
from telescope_worker.surrogate.outcome import OutcomeModel
from telescope_worker.surrogate.pooling import pool
from telescope_worker.surrogate.results import Results, places_of
from telescope_worker.surrogate.screening import believe

EMULATED_POINTS = 96


@dataclass(frozen=True)
class Formula:
    definition: Definition
    space: Space
    name: str

    def mean(self, points: Array) -> Array:
        """The value at k x d points; NaN where it is undefined."""
        values = computed_columns(self.definition, self.space.columns(points))[self.name]
        return np.broadcast_to(values, len(points)).astype(float)

    def predict(self, points: Array) -> Prediction:
        values = self.mean(points)
        return Prediction(values, np.zeros(len(points)), values, values)


@dataclass(frozen=True)
class ExactEnsemble(Ensemble):
    """Whatever users are told comes from the formula. Its one member is the emulator."""

    formula: Formula = field(kw_only=True)

    def mean(self, points: Array) -> Array:
        return self.formula.mean(points)

    def predict(self, points: Array) -> Prediction:
        return self.formula.predict(points)

    def predict_warped(self, points: Array) -> tuple[Array, Array]:
        return self.members[0].warp.forward(self.mean(points)), np.zeros(len(points))


def emulate(formula: Formula, fitter: Fitter, runs: Results, warm_start: Hyperparameters | None) -> OutcomeModel:
    """The model of an objective that is known exactly.

    The search climbs only Gaussian processes, so it gets one fitted to the formula's values all over the space.
    """
    runs = runs[runs.view == 0]
    X = np.vstack([WholeSpace(formula.space).sample(EMULATED_POINTS, np.random.default_rng(0)), runs.X])
    view, values = np.zeros(len(X), dtype=int), np.r_[formula.mean(X[: len(X) - len(runs.X)]), runs.values]
    results = Results(X, view, places_of(X, view), view - 1, values, np.full(len(X), np.nan))
    fitter = replace(fitter, kernel=replace(fitter.kernel, views=0), infer_noise=False, is_quick=True)
    screened = believe(fitter, results[np.isfinite(values)], warm_start)
    model = OutcomeModel.of(fitter, replace(screened, points_left_out=0))
    ensemble = ExactEnsemble(model.ensemble.members, fitter.kernel.config, formula=formula)
    held = fitter.modelled(pool(runs)) if len(runs.X) else None
    return replace(
        model, ensemble=ensemble, points=held.X if held else runs.X, measured=held.mean if held else runs.values
    )
