"""The window of a recommendation: a box around it in which every limit is 95% sure to hold."""

from collections.abc import Callable

import numpy as np

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Point, is_numeric
from telescope_app.domain.feasibility import REPORTED_TOLERANCE
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.space.axes import Array, DiscreteAxis, Interval
from telescope_worker.variations.aggregate import Aggregate, Judged
from telescope_worker.variations.boxes import limits_of, probes, tolerance_box

RISK, DRAWS = 0.05, 512
FIRST_STEP, LAST_STEP = 1 / 64, 1 / 400  # of a face, as shares of the parameter's range
PROBES = 243  # at most, of the slab that a step adds


def window(appraisal: Appraisal, setting: Point, aggregate: Aggregate | None = None) -> dict[str, Interval] | None:
    """Return each numeric parameter's range; None without limits, or if the setting itself is not sure to meet them.

    Each face moves out in turn, by steps that double until one fails and then halve.
    """
    space, definition = appraisal.space, appraisal.goal.definition
    if not definition.outcome_constraints:
        return None
    cases = len(aggregate.cases) if aggregate else 1
    centre = space.encode([setting | (aggregate.cases.points[0] if aggregate else {})])
    numeric = [index for index, each in enumerate(definition.parameters) if each.name in setting and is_numeric(each)]
    free = [index for index in numeric if index not in space.deciding and space.axes[index].name != space.assay_name]

    def holds(box: Array) -> bool:
        points = probes(appraisal, box.mean(axis=0)[None], box[:1], box[1:], PROBES // cases)[0]
        return _keeps_the_rules(appraisal, points, aggregate) and _is_sure(appraisal, points, aggregate)

    box, tolerated = centre.repeat(2, axis=0), np.vstack(tolerance_box(space, centre))
    if not holds(box):
        return None
    box = _grown(tolerated if holds(tolerated) else box, [space.spans[index].start for index in free], holds)
    ends, ranges = space.decode_table(box), {}
    for index in numeric:
        axis, (low, high) = space.axes[index], ends[:, [index]]
        if isinstance(axis, DiscreteAxis) and not definition.parameters[index].tolerance:
            low, high = map(axis.level, axis.between(low - 1e-9 * np.abs(low), high + 1e-9 * np.abs(high)))
        own = float(setting[axis.name])
        ranges[axis.name] = min(float(f"{low[0]:.10g}"), own), max(float(f"{high[0]:.10g}"), own)
    return ranges


def _grown(box: Array, columns: list[int], holds: Callable[[Array], bool]) -> Array:
    steps = {(side, column): (FIRST_STEP, 2.0) for column in columns for side in (0, 1)}
    while steps:
        for (side, column), (step, growth) in list(steps.items()):
            if step < LAST_STEP or (box[side, column] >= 1 if side else box[side, column] <= 0):
                del steps[side, column]
                continue
            slab = box.copy()
            slab[1 - side, column] = box[side, column]
            slab[side, column] = np.clip(box[side, column] + (step if side else -step), 0, 1)
            if holds(slab):
                box[side, column] = slab[side, column]
            else:
                growth = 0.5
            steps[side, column] = step * growth, growth
    return box


def _is_sure(appraisal: Appraisal, points: Array, aggregate: Aggregate | None) -> bool:
    if aggregate:
        judged = Judged(aggregate, points, aggregate.cases.of_each(points[:, None]), DRAWS)
        margins = judged.over_cases(judged.by_case(judged.alternatives.draws)[1])
    else:
        margins = appraisal.goal.margins(appraisal.draws(points), limits_of(appraisal))
        margins = np.where(appraisal.viability(points) >= 0.5, margins, -1)  # no limit holds where no run can be made
    return bool((np.mean(margins >= 0, axis=1) >= 1 - RISK - 1 / DRAWS).all())


def _keeps_the_rules(appraisal: Appraisal, points: Array, aggregate: Aggregate | None) -> bool:
    """No box keeps an equality, such as a mixture's sum, so only the other rules bind it."""
    definition, space = appraisal.goal.definition, appraisal.space
    columns = space.columns(aggregate.cases.of_each(points).reshape(-1, points.shape[1]) if aggregate else points)
    held = [condition.holds(columns, REPORTED_TOLERANCE) for condition in vocabulary.conditions(definition)]
    for each in (each for each in definition.linear_constraints if each.op != "=="):
        total = sum(coefficient * np.nan_to_num(columns[name]) for name, coefficient in each.coefficients.items())
        held.append((total - each.value) * (1 if each.op == ">=" else -1) >= -REPORTED_TOLERANCE * np.abs(total))
    for rule in definition.at_most_constraints:
        held.append(np.count_nonzero([np.nan_to_num(columns[name]) for name in rule.of], axis=0) <= rule.at_most)
    return all(np.all(each) for each in held)
