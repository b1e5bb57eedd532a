"""Doubted results that would be the best if they were true. Each is a mishap or a discovery."""

import numpy as np

from telescope_app.domain.definition import Definition, Objective
from telescope_app.domain.jobs import Measurement
from telescope_worker.space.axes import Array, Indices
from telescope_worker.surrogate.surrogates import Surrogates


def surprises(surrogates: Surrogates) -> Indices:
    """The rows of `surrogates.observed` that are doubted, meet every limit, and are beaten by no believed result."""
    definition, observed = surrogates.definition, surrogates.observed
    if not (origins := surrogates.doubted()):
        return np.empty(0, dtype=int)
    utilities, is_doubted = measured_utilities(definition, observed.measurements), np.isin(observed.origin, origins)
    counts = (observed.view == 0) & ~np.isnan(utilities).any(axis=1)
    rivals, rows = utilities[counts & ~is_doubted], np.flatnonzero(counts & is_doubted)
    rows = rows[np.argsort(-utilities[rows, 0], kind="stable")]
    return rows[[not (rivals >= utilities[row]).all(axis=1).any() for row in rows]]


def measured_utilities(definition: Definition, measurements: list[Measurement]) -> Array:
    """The n x J results as reported, with higher better. NaN where one is unfinished or breaks a limit."""

    def column(name: str) -> Array:
        return np.array(
            [each.values.get(name, np.nan) if each.status == "ok" else np.nan for each in measurements], float
        )

    utilities = np.column_stack([utility(each, column(each.name)) for each in definition.objectives])
    for limit in definition.outcome_constraints:
        values = column(limit.name)
        utilities[~(values >= limit.value if limit.op == ">=" else values <= limit.value)] = np.nan
    return utilities


def utility(objective: Objective, values: Array) -> Array:
    """The values in the user's units, turned so that higher is better. For a target it is minus the miss."""
    if objective.target is not None:
        return -np.abs(values - objective.target)
    return -values if objective.goal == "minimize" else values
