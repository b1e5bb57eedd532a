"""Effects, importance and interactions, from one functional analysis of variance over the valid space.

Functions are drawn from the belief at a sample of valid points. Each is split by least squares into a sum of main
effects, and what is left into the interactions of pairs. Their scatter over the draws is their uncertainty.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from telescope_app.domain.jobs import Effect, Interaction
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.analysis.slices import MOST_LABELS, ticks_of
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.space.axes import AlikeAxis, Array, Indices, LabelsAxis
from telescope_worker.space.space import Space

DRAWS, KNOTS, BINS = 64, 9, 4  # functions; levels at which a number's effect is given; its parts in an interaction
MOST_PAIRED, MATTERS = 10, 0.02  # the most important parameters; the least share that is listed


class Decomposition(NamedTuple):
    effects: dict[str, list[Effect]]
    importance: dict[str, float]  # a parameter's own share of the variance, and half of each of its pairs'
    importance_sd: dict[str, float]
    interactions: list[Interaction]


class _Factor(NamedTuple):
    """One parameter at N points, in a basis of b functions."""

    basis: Array  # N x b, centred where the parameter exists, and zero elsewhere
    levels: Array  # L values at which its effect is given
    at_levels: Array  # L x b
    cells: Indices  # N: its label, or its quartile; the last is for where it is absent
    exists: np.ndarray


def decompose(
    appraisal: Appraisal, name: str, points: Array, is_whole: bool, rng: np.random.Generator
) -> Decomposition:
    """Split an outcome over N x d valid points: a sample, or if `is_whole`, all that there are."""
    space, values = appraisal.space, _drawn(appraisal, name, points, rng)
    shown = {space.axes[index].name: index for index in appraisal.belief.metric.parameters}
    if not (is_defined := np.isfinite(values).all(axis=1)).any():
        return Decomposition({}, dict.fromkeys(shown, 1 / len(shown)), {}, [])
    points, values = points[is_defined], values[is_defined]
    values = np.column_stack([values, values.mean(axis=1)])  # the last column is the predicted mean
    factors = {name: _factor(space, index, points) for name, index in shown.items()}
    design, centred = np.hstack([each.basis for each in factors.values()]), values - values.mean(axis=0)
    coefficients = np.linalg.solve(design.T @ design + 1e-3 * np.eye(design.shape[1]), design.T @ centred)
    ends = np.cumsum([each.basis.shape[1] for each in factors.values()])
    own = dict(zip(factors, np.split(coefficients, ends[:-1]), strict=True))
    variances = {name: ((factor.basis @ own[name]) ** 2).mean(axis=0) for name, factor in factors.items()}

    rest, total, interactions = centred - design @ coefficients, (centred**2).mean(axis=0).clip(min=1e-300), []
    leading = sorted(variances, key=lambda name: -variances[name][-1])[:MOST_PAIRED]
    for first, second in combinations([name for name in factors if name in leading], 2):
        variance = _between_cells(rest, factors[first].cells, factors[second].cells, is_whole)
        variances[first], variances[second] = variances[first] + variance / 2, variances[second] + variance / 2
        # Where nothing is known yet, every drawn function has interactions of its own. Their mean has none.
        if variance[-1] >= MATTERS * total[:-1].mean():
            shares = (variance / total)[:-1]
            interactions.append(Interaction(parameters=(first, second), share=shares.mean(), sd=shares.std()))
    shares = np.array(list(variances.values()))[:, :-1] + 1e-300
    shares /= shares.sum(axis=0)
    effects = {}
    for name, factor in factors.items():
        if factor.exists.any():
            at = (values[factor.exists].mean(axis=0) + factor.at_levels @ own[name])[:, :-1]
            rows = zip(factor.levels, at.mean(axis=1), at.std(axis=1), strict=True)
            axis = space.axes[shown[name]]
            effects[name] = [Effect(value=axis.write(level), mean=mean, sd=sd) for level, mean, sd in rows]
    importance = dict(zip(factors, shares.mean(axis=1).tolist(), strict=True))
    sds = dict(zip(factors, shares.std(axis=1).tolist(), strict=True))
    return Decomposition(effects, importance, sds, sorted(interactions, key=lambda each: -each.share))


def _drawn(appraisal: Appraisal, name: str, points: Array, rng: np.random.Generator) -> Array:
    """Return N x S values of drawn functions, in the user's units. A formula's far tails are drawn in."""
    outcomes, goal = appraisal.belief.outcomes, appraisal.goal
    inputs = {each: outcomes[each] for each in inputs_of(goal.definition, name)}
    measured = {each: own.to_units(own.process.paths(points, DRAWS, rng)).T for each, own in inputs.items()}
    values = (goal.values(appraisal.parameters(points), measured)[name] + np.zeros((DRAWS, len(points)))).T
    if name in outcomes or not np.isfinite(values).any():
        return values
    return values.clip(*np.quantile(values[np.isfinite(values)], [0.002, 0.998]))


def _factor(space: Space, index: int, points: Array) -> _Factor:
    """A label is a function of its own; a number is interpolated between knots. A library counts by its likeness."""
    axis, exists = space.axes[index], space.present(points)[:, index]
    levels, column = ticks_of(axis, KNOTS), axis.decode(points[:, space.spans[index]])
    if isinstance(axis, AlikeAxis) and axis.count > MOST_LABELS:
        basis, at_levels = axis.encode(column), axis.encode(levels)
    else:
        at_levels = np.eye(len(levels))
        values, beyond = (column.round(), 0.0) if isinstance(axis, LabelsAxis) else (column, None)
        basis = np.column_stack([np.interp(values, levels, each, right=beyond) for each in at_levels])
        is_valid = basis[exists].sum(axis=0) > 0.5
        levels, at_levels = levels[is_valid], at_levels[is_valid]
    centre = basis[exists].mean(axis=0) if exists.any() else np.zeros(basis.shape[1])
    edges = levels if axis.count <= KNOTS else np.quantile(column, np.arange(1, BINS) / BINS)
    bins = np.searchsorted(edges, column - 1e-9 * (axis.high - axis.low))
    cells = column.round() if isinstance(axis, LabelsAxis) else bins
    cells = np.unique(np.where(exists, cells, np.inf), return_inverse=True)[1]
    return _Factor((basis - centre) * exists[:, None], levels, at_levels - centre, cells, exists)


def _between_cells(rest: Array, first: Indices, second: Indices, is_whole: bool) -> Array:
    """Return the variance of N x S values that two factors explain together, less what sampling alone would give."""
    _, cells, counts = np.unique(first * (second.max() + 1) + second, return_inverse=True, return_counts=True)
    sums = sparse.csr_array((np.ones(len(cells)), (cells, np.arange(len(cells))))) @ rest
    explained, degrees = (sums**2 / counts[:, None]).sum(axis=0), max(len(counts) - first.max() - second.max() - 1, 0)
    if not is_whole:
        explained -= degrees * ((rest**2).sum(axis=0) - explained) / max(len(cells) - len(counts), 1)
    return explained.clip(min=0) / len(cells) * (is_whole or len(counts) < len(cells) / 2)
