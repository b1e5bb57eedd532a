"""Beside a smooth parameter, at least every other run tries an untried label, while there is one.

A belief that has seen only dead catalysts takes a trace of product for a peak, and could polish that for ever.
"""

from dataclasses import replace

import numpy as np

from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan
from telescope_worker.space.axes import Array, CategoryAxis, Mask
from telescope_worker.space.domain import Domain, Restriction

UNTRIED = "This point tries a category that no run has used yet, since the model cannot tell what it is worth."


def try_a_new_label(campaign: Campaign, plain: Plan, rng: np.random.Generator) -> Plan | None:
    """The search chooses the label. It weighs for itself the assay, a priced changeover, and what is foreknown."""
    snapshot, space, definition = campaign.snapshot, campaign.space, campaign.definition
    if (
        plain.count > 1
        or snapshot.candidates
        or not space.smooth.any()
        or any(each.process.model.foreknowledge for each in plain.gain.appraisal.inputs)
    ):
        return None
    exempt = {
        *(definition.cost.change if definition.cost else ()),
        definition.fidelity and definition.fidelity.parameter,
    }
    visited = snapshot.abandoned + [each.parameters for each in snapshot.measurements] + campaign.pending
    for axis in space.axes:
        if isinstance(axis, CategoryAxis) and axis.name not in exempt:
            *earlier, latest = (point.get(axis.name) for point in visited)
            untried = set(axis.values) - {*earlier, latest}
            domain = _OneOf(plain.domain, space.index[axis.name], [axis.read(each) for each in untried])
            if untried and len(domain.open_points(rng)):
                return replace(plain, domain=domain, reason=UNTRIED) if latest in earlier else None
    return None


class _OneOf(Restriction):
    """Closes the points at which a parameter has none of these labels."""

    def __init__(self, inner: Domain, index: int, labels: list[float]) -> None:
        super().__init__(inner)
        self._index, self._labels = index, labels

    def is_open(self, points: Array) -> Mask:
        has_one = np.isin(self.space.decode_table(points)[:, self._index], self._labels)
        return self.inner.is_open(points) & has_one & self.space.present(points)[:, self._index]
