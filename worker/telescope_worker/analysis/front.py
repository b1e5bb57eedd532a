"""How far one more run may push out the Pareto front.

The measure is the additive epsilon indicator: the least shift of the whole front that covers the new result, with each
objective in standard deviations of its results. With one objective it is the plain improvement.
"""

from collections.abc import Callable

import moocore
import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from telescope_worker.analysis.standing import Standing
from telescope_worker.space.axes import Array
from telescope_worker.surrogate.surprises import utility

DRAWS = 128


def advance(standing: Standing, indices: list[int]) -> Callable[[Array], Array]:
    """From k points to J + 1 rows: the expected shift in each of these objectives' units, and the chance of any."""
    criteria, incumbents, acceptable = standing.criteria, standing.incumbents, standing.acceptable
    objectives, models = [criteria.objectives[j] for j in indices], [criteria.models[j] for j in indices]
    leading = moocore.is_nondominated(incumbents.utilities[acceptable], maximise=True)
    members, tried = incumbents.points[acceptable][leading], incumbents.tried[acceptable][leading]
    # A noisy member's own uncertainty is no room for improvement.
    posteriors = [model.posterior.condition_on_mean(members[tried], exactly=True) for model in models]
    scales = np.array([model.measured.std() for model in models])
    worst = np.array([utility(each, np.array(each.worst_acceptable, float)) for each in objectives]) / scales

    def drawn(points: Array, scores: Array) -> Array:
        """The k x S x J scaled utilities, for S x J standard normal scores."""
        columns = []
        for objective, model, posterior, score in zip(objectives, models, posteriors, scores.T, strict=True):
            if formula := standing.surrogates.formulas.get(objective.name):
                values = formula.mean(points)[:, None].repeat(len(score), axis=1)
            else:
                mean, sd = posterior.predict(points)
                values = model.warp.inverse(mean[:, None] + sd[:, None] * score).clip(*model.ensemble.limits)
            columns.append(utility(objective, values))
        return np.stack(columns, axis=-1) / scales

    front = drawn(members, np.zeros((1, len(indices))))[:, 0]
    scores = ndtri(qmc.Sobol(len(indices), seed=0).random(DRAWS))

    def at(points: Array) -> Array:
        results = drawn(points, scores)
        shifts = np.where((results < worst).any(axis=-1), 0.0, np.inf)
        for member in front:
            shifts = np.minimum(shifts, (results - member).max(axis=-1))
        shifts = np.fmax(shifts, 0.0)  # an undefined formula gains nothing
        rows = np.vstack([scales[:, None] * shifts.mean(axis=1), (shifts > 0).mean(axis=1)])
        return rows * criteria.feasibility(points)

    return at
