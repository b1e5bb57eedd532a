"""While a category is untried, at least every other run tries one.

A model that has seen only dead catalysts takes a trace of product for a peak, and expects no more of the other labels.
"""

import numpy as np

from telescope_app.domain.search.targets import Target
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.plan import Plan, Reason, joint_count
from telescope_worker.space.axes import CategoryAxis
from telescope_worker.space.filtered import Filtered


class Untried(Reason):
    LABEL = "This point tries a category that no run has used yet, since the model cannot tell what it is worth."


def try_a_new_label(campaign: Campaign, plain: Acquisition, rng: np.random.Generator) -> Plan | None:
    """The parameter with the fewest untried labels comes first. The search chooses the label, and all else."""
    if joint_count(campaign) > 1:
        return None
    for name, labels, was_latest_new in sorted(_untried(campaign), key=lambda each: len(each[1])):
        domain = Filtered(campaign.domain, [_one_of(name, labels)])
        if not domain.is_empty and len(domain.open_points(rng)):
            return None if was_latest_new else Plan(plain, domain, reason=Untried.LABEL)
    return None


def _untried(campaign: Campaign) -> list[tuple[str, set[object], bool]]:
    """Each category's untried labels, and whether the latest run's was new.

    A label that failed, was abandoned or is known from an earlier campaign counts as tried. Left out are the assay, and
    any parameter whose changeover has a price, which the search weighs for itself.
    """
    snapshot, definition = campaign.snapshot, campaign.definition
    elsewhere = [each.parameters for source in snapshot.sources for each in source.measurements] + snapshot.abandoned
    visited = elsewhere + [each.parameters for each in snapshot.measurements] + campaign.pending
    earlier, latest = visited[:-1], visited[-1]
    exempt = set(definition.cost.change if definition.cost else ())
    exempt |= {definition.fidelity.parameter} if definition.fidelity else set()
    found = []
    for axis in campaign.space.axes:
        if isinstance(axis, CategoryAxis) and axis.name not in exempt:
            tried = {point.get(axis.name) for point in earlier}
            if labels := set[object](axis.values) - tried - {latest.get(axis.name)}:
                found.append((axis.name, labels, latest.get(axis.name) not in tried))
    return found


def _one_of(name: str, labels: set[object]) -> Target:
    return Target([name], lambda columns: np.array([(label in labels) - 0.5 for label in columns[name]]), None)
