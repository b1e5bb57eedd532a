"""What one run may bring, in the user's units: its chance of beating the best so far, and by how much.

With several objectives the measure is the additive epsilon indicator: the least shift of the whole front that covers
the new result, with each objective in its own spread. With one objective that is the plain improvement.
"""

from typing import NamedTuple

import numpy as np

from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.draws import tamed, wide_scores
from telescope_worker.goal.improvement import spreads
from telescope_worker.goal.incumbents import Incumbents
from telescope_worker.space.axes import Array


class Prospects(NamedTuple):
    gains: Array  # J x k; none is more than an objective's range leaves above its best so far
    chances: Array  # k


def prospects(appraisal: Appraisal, incumbents: Incumbents, points: Array, draws: int) -> Prospects:
    """Judge the noise-free outcomes at k x d points. While no result is acceptable, any acceptable one is a gain."""
    goal, points = appraisal.goal, appraisal.as_real(points)
    front, pinned = incumbents.utilities[incumbents.on_front & incumbents.acceptable], incumbents.proven
    scores, weights = wide_scores(len(appraisal.inputs), draws)
    latent = np.empty((len(scores), len(weights), len(points)))
    for index, outcome in enumerate(appraisal.inputs):
        # A noisy incumbent's own uncertainty is no room for improvement.
        is_pinned = index in appraisal.objective_inputs and not outcome.noise.is_negligible
        mean, sd = outcome.process.believing(pinned[: len(pinned) * is_pinned], exactly=True).predict(points)
        latent[index] = mean + sd * scores[index, :, None]
    values, scales = appraisal.values(appraisal.parameters(points), latent), spreads(incumbents.utilities.T)
    utilities = goal.utilities(values)
    if goal.is_computed:
        utilities = tamed(utilities / scales[:, None, None]) * scales[:, None, None]
    utilities, worst = np.moveaxis(utilities, 0, -1), np.nan_to_num(goal.worst_acceptable, nan=-np.inf)
    counts = (goal.margins(values) >= 0).all(axis=0) & (utilities >= worst).all(axis=-1)
    shifts = np.where(counts, np.inf if len(front) else 1.0, 0.0)
    for member in front:
        shifts = np.fmin(shifts, ((utilities - member) / scales).max(axis=-1))
    room, viability = (goal.ceilings - front.max(axis=0, initial=-np.inf)).clip(min=0), appraisal.viability(points)
    gains = np.minimum(scales[:, None, None] * shifts.clip(min=0), room[:, None, None])
    return Prospects(weights @ gains * viability, (weights @ (shifts > 1e-12) * viability).clip(0, 1))
