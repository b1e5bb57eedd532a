"""Beside a smooth parameter, at least every other run tries an untried label, while there is one.

A belief that has seen only dead catalysts takes a trace of product for a peak, and could polish that for ever.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from telescope_app.domain.definition import Value
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan
from telescope_worker.space.axes import Array, CategoryAxis, Mask
from telescope_worker.space.domain import Gate
from telescope_worker.space.space import Space

UNTRIED = "This point tries a category that no run has used yet, since the model cannot tell what it is worth."


def try_a_new_label(campaign: Campaign, plain: Plan, rng: np.random.Generator) -> Plan | None:
    """Confine the search to untried labels. It weighs for itself assays, priced changeovers and what is foreknown."""
    snapshot, space, definition = campaign.snapshot, campaign.space, campaign.definition
    is_foreknown = any(each.process.model.foreknowledge for each in plain.gain.appraisal.inputs)
    if plain.count > 1 or snapshot.candidates or not space.smooth.any() or is_foreknown:
        return None
    exempt = {*(definition.cost.change if definition.cost else ()), space.assay_name}
    visited = snapshot.abandoned + [each.parameters for each in snapshot.measurements] + campaign.pending
    for axis in space.axes:
        if isinstance(axis, CategoryAxis) and axis.name not in exempt:
            *earlier, latest = (point.get(axis.name) for point in visited)
            untried = set(axis.values) - {*earlier, latest}
            domain = Gate(plain.domain, partial(_has_one_of, space, axis, untried))
            if untried and len(domain.open_points(rng)):
                return replace(plain, domain=domain, reason=UNTRIED) if latest in earlier else None
    return None


def _has_one_of(space: Space, axis: CategoryAxis, labels: set[Value], points: Array) -> Mask:
    index = space.index[axis.name]
    return np.isin(space.decode_table(points)[:, index], axis.read_all([*labels])) & space.present(points)[:, index]
