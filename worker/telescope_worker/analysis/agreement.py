"""How well each cheaper assay, earlier campaign and `expected` tracks the real outcome.

One measure serves all three: the correlation of its values with the believed outcome at the same settings. What the
belief does not know there counts against it, and so does what chance alone would give so few values.
"""

from typing import Any

import numpy as np
from scipy.special import expit

from telescope_app.domain.jobs import Agreement
from telescope_worker.belief.memory import Earlier
from telescope_worker.belief.outcome import OutcomeBelief
from telescope_worker.belief.priors import assays_of
from telescope_worker.belief.warp import is_constant
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.space.axes import Array

FEWEST = 5  # values on either side; with fewer, a correlation is little more than assumed
MOST_COMPARED, MOST_LISTED = 96, 400


def agreements(appraisal: Appraisal) -> list[Agreement]:
    found = []
    for name, outcome in appraisal.belief.outcomes.items():
        others: list[tuple[dict[str, Any], Array, Array]] = []
        for task, label in list(enumerate(assays_of(appraisal.goal.definition)))[1:]:
            if len((own := outcome.pooled[outcome.pooled.task == task]).mean) and outcome.has_units():
                values = outcome.sign * outcome.warped.forward(own.mean, own.task)
                others.append(({"name": label, "kind": "assay"}, own.X, values))
        known = outcome.process.model.foreknowledge
        if known and known.hunch:
            others.append(({"name": "expected", "kind": "expected"}, known.hunch.points, known.hunch.values))
        if known and known.recollection:
            ranked = sorted(known.recollection.campaigns, key=_relevance)
            chosen = {id(each.source): each for each in ranked}.values()  # the last of each source
            for source, foreign, X, values in sorted(chosen, key=lambda each: -len(each.values))[:MOST_LISTED]:
                others.append(({"name": source.name, "part": source.part | foreign}, X, values))
        for fields, X, values in others:
            too_early = min(len(values), len(outcome.points)) < FEWEST or is_constant(outcome.measured)
            correlation = _correlation(outcome, appraisal.as_real(X), values)
            found.append(Agreement(outcome=name, correlation=correlation, too_early=too_early, **fields))
    return found


def _relevance(campaign: Earlier) -> tuple[bool, int]:
    """A source is judged at this experiment's own labels if it has results enough there, or else where it has most."""
    return not campaign.foreign and len(campaign.values) >= FEWEST, len(campaign.values)


def _correlation(outcome: OutcomeBelief, points: Array, values: Array) -> float:
    rows = np.random.default_rng(0).permutation(len(values))[:MOST_COMPARED]
    if len(rows) < 3 or is_constant(values := values[rows]):
        return 0.0
    joint = outcome.process.at(points[rows])
    unknown = max(joint.variance.mean() - joint.covariance().mean(), 0.0)  # apart from a level that all points share
    shared = outcome.sign * np.mean((joint.mean - joint.mean.mean()) * (values - values.mean()))
    squared = shared**2 / (values.var() * (joint.mean.var() + unknown) + 1e-300)
    # The chance that there is any correlation at all: a chance agreement of few values is common.
    chance = expit(-(len(rows) - 1) / 2 * np.log1p(-min(squared, 1 - 1e-12)) - np.log(len(rows)))
    return float(np.sign(shared) * np.sqrt(min(squared, 1.0)) * chance)
