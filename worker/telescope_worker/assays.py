"""The assays that an ask may use. A search looks at the real one; the others are proxies, tasks of the belief."""

from dataclasses import dataclass, replace

import numpy as np

from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_worker.belief.priors import assays_of
from telescope_worker.space.axes import Array, Mask
from telescope_worker.space.domain import Domain
from telescope_worker.space.rules import valid_domain
from telescope_worker.spending import Spending

PRICED_AT = 16  # points at which the assays' prices are compared
ROUNDING = 1e-7  # in the unit cube


@dataclass(frozen=True)
class Assay:
    """One value of the `fidelity` parameter. Without `fidelity` there is only the real assay."""

    task: int  # 0 for the real assay
    valid: Domain  # the points on this assay that keep every rule of the experiment and the ask
    columns: Mask  # d: the coordinates that name the assay
    code: Array  # what they hold on this assay

    def relabel(self, points: Array) -> Array:
        """Return k x d points with the same settings, on this assay."""
        points = points.copy()
        points[:, self.columns] = self.code
        return points

    def holds(self, points: Array) -> Mask:
        """Tell which of k x d points lie on this assay."""
        return np.abs(points[:, self.columns] - self.code).max(axis=1, initial=0) <= ROUNDING

    def allows(self, points: Array) -> Mask:
        """Tell which of k x d points on this assay keep its rules, which may differ from another's."""
        if not len(points):
            return np.zeros(0, dtype=bool)
        return np.abs(self.valid.snap(points) - points).max(axis=1) <= ROUNDING


def allowed_assays(snapshot: Snapshot, options: AskOptions) -> list[Assay]:
    """Return the assays that the rules of an ask leave, the real one first."""
    definition = snapshot.definition
    if definition.fidelity is None:
        valid = valid_domain(snapshot, options)
        return [Assay(0, valid, np.zeros(len(valid.smooth), dtype=bool), np.zeros(0))]
    name, allowed, refusals = definition.fidelity.parameter, [], []
    labels = [options.fixed[name]] if name in options.fixed else assays_of(definition)
    for task, label in ((task, label) for task, label in enumerate(assays_of(definition)) if label in labels):
        try:
            valid = valid_domain(snapshot, replace(options, fixed=options.fixed | {name: label}))
        except JobRefused as refusal:
            refusals.append(refusal)
            continue
        axis = valid.space.axes[index := valid.space.index[name]]
        code = axis.encode(np.array([axis.read(label)], float))[0]
        allowed.append(Assay(task, valid, valid.space.owner == index, code))
    if not allowed:
        valid_domain(snapshot, options)  # it blames only the rules that the user gave
        raise refusals[0]
    return allowed


def cheap_proxies(assays: list[Assay], spending: Spending) -> list[Assay]:
    """Return the proxies that a search may choose instead of the real assay, the cheapest first.

    A proxy gains nothing by itself, so the greedy method has no use for one.
    """
    real, *proxies = assays
    if real.task or not proxies or spending.definition.strategy.method == "myopic":
        return []
    sample = real.valid.sample(PRICED_AT, np.random.default_rng(0))
    prices = {each.task: spending.model.run(each.relabel(sample)) for each in assays}
    cheaper = [each for each in proxies if (prices[each.task] < prices[0]).any()]
    return sorted(cheaper, key=lambda each: prices[each.task].sum())
