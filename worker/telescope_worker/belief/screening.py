"""From raw results to a fit that wrong values have not moved, and the list of those values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from telescope_worker.belief.fitting import Fit, Fitter
from telescope_worker.belief.mishaps import LEAST_MISHAP, Yardstick, is_likelier_wrong, pursue
from telescope_worker.belief.pooling import TELLING_DEGREES, Pooled, Results, pool, typical_variance
from telescope_worker.space.axes import Array, Indices, Interval, Mask

MOST_DISPUTED = 8  # replicates at one place; more of them can judge each other without the model
OUT_OF_LINE = 3.0  # times the typical standard deviation of replicates
REPEATS_WITHIN = 0.02  # of each range, since a lab reports the settings that it achieved
REPEATS_AGREE = 1 / 3  # of the surprise
FEWEST_IN_A_FEATURE = 3  # two mishaps lie side by side by chance too often
FAR_OUT_OF_RANGE = 0.1  # of the range


class Doubt(NamedTuple):
    origin: int  # the position among the snapshot's measurements
    measured: float
    expected: float


@dataclass(frozen=True)
class Screened:
    fit: Fit
    points_left_out: int  # of the real assay, for lack of room
    doubts: Sequence[Doubt] = ()


def believe(
    fitter: Fitter, results: Results, warm_start: Array | None = None, confirmed: Mask | None = None
) -> Screened:
    """Fit every result. The model passes through those that are `confirmed`, whatever its noise elsewhere."""
    _, pooled = _pool_unless_disputed(results, np.ones(len(results.values), bool), confirmed)
    modelled = fitter.modelled(pooled)
    return Screened(fitter.fit(modelled, warm_start), _real_points(pooled) - _real_points(modelled))


def screen(fitter: Fitter, results: Results, extent: Interval, warm_start: Array | None) -> Screened:
    """Fit the results that are believed. `extent` is the range of what is physically possible."""
    if not len(results.values):
        return believe(fitter, results)
    doubted = _impossible(results, extent)
    doubted[~doubted] = _odd_replicates(results[~doubted])
    places, pooled = _pool_unless_disputed(results, ~doubted)
    modelled = fitter.modelled(pooled)
    fit, rows = pursue(fitter, modelled, warm_start)
    doubted |= np.isin(places, modelled.place[rows])

    suspects, expected = np.flatnonzero(doubted), np.full(len(doubted), np.nan)
    if len(suspects):
        expected[suspects] = fit.warped.inverse(fit.process.mean(results.X[suspects]), results.task[suspects])
    confirmed, errors = _confirmed(results, expected, fit)
    backed = _backed(results, expected, fit)
    doubted &= ~(confirmed | backed)
    screened = Screened(fit, _real_points(pooled) - _real_points(modelled))
    was_disputed = modelled.is_disputed[rows].any()  # what is left of a dispute can be pooled after all
    if confirmed.any() or backed.any() or was_disputed:
        believed = replace(results, errors=errors)[~doubted]
        screened = believe(fitter, believed, fit.theta, confirmed[~doubted])

    expected = np.where(results.task == 0, expected.clip(*extent), expected)
    columns = (each[doubted].tolist() for each in (results.origin, results.values, expected))
    return replace(screened, doubts=[Doubt(*row) for row in zip(*columns, strict=True)])


def _real_points(pooled: Pooled) -> int:
    return int((pooled.task == 0).sum())


def _impossible(results: Results, extent: Interval) -> Mask:
    """The real values that lie further outside the range than any error of measurement would put them."""
    (low, high), values, real = extent, results.values, results.task == 0
    beyond = np.maximum(low - values, values - high) * real if np.isfinite(extent).any() else np.zeros(len(values))
    possible = values[real & (beyond <= 0)]
    if 2 * len(possible) <= real.sum():  # then it is the range that is wrong
        return np.zeros(len(values), dtype=bool)
    return beyond > (FAR_OUT_OF_RANGE * (high - low) if np.isfinite(high - low) else np.abs(possible).max())


def _odd_replicates(results: Results) -> Mask:
    """The results that two or more replicates outvote."""
    _, group, count = np.unique(results.place, return_inverse=True, return_counts=True)
    odd, others = np.zeros(len(group), dtype=bool), count[group] - 1
    if not (judged := others >= 2).any():
        return odd
    deviation = results.values - (np.bincount(group, results.values) / count)[group]
    scatter, yardstick = np.bincount(group, deviation**2), Yardstick.of(results.values, results.task)
    misses = np.abs(deviation) * (others + 1) / np.maximum(others, 1)  # from the mean of the other replicates
    variance = (scatter[group] - np.abs(deviation) * misses) / np.maximum(others - 1, 1)
    variance = np.fmax(np.fmax(variance, results.errors**2), (yardstick.resolution / 2) ** 2)
    judged &= misses > LEAST_MISHAP * yardstick.spread
    scores = misses[judged] / np.sqrt(variance * (1 + 1 / np.maximum(others, 1)))[judged]
    odd[judged] = is_likelier_wrong(scores, others[judged] - 1)
    return odd


def _pool_unless_disputed(results: Results, believed: Mask, confirmed: Mask | None = None) -> tuple[Indices, Pooled]:
    """Pool the believed results, and return the place of every result too.

    Replicates that differ grossly each get a place of their own. So the model can say which of them is wrong, and
    their scatter is not taken for the noise of every other point.
    """
    pooled = pool(results[believed])
    trusted = results.place[confirmed] if confirmed is not None else results.place[:0]
    disputed = pooled.place[_differ_grossly(pooled) & ~np.isin(pooled.place, trusted)]
    places = results.place
    if len(disputed):
        places = np.where(np.isin(places, disputed), places.max() + 1 + np.arange(len(places)), places)
        pooled = pool(replace(results, place=places)[believed])
    is_disputed = pooled.place > results.place.max(initial=0)
    return places, replace(pooled, is_disputed=is_disputed, is_confirmed=np.isin(pooled.place, trusted))


def _differ_grossly(pooled: Pooled) -> Mask:
    degrees = pooled.count - 1
    variance, usual = pooled.scatter / np.maximum(degrees, 1), np.nan_to_num(pooled.stated) * pooled.count
    if not variance.any():
        return np.zeros(len(variance), dtype=bool)
    for task in np.unique(pooled.task):
        if np.count_nonzero(degrees[rows := pooled.task == task]) > TELLING_DEGREES:
            usual[rows] = np.maximum(usual[rows], typical_variance(pooled.scatter[rows], degrees[rows]))
    matters = np.sqrt(2 * variance) > LEAST_MISHAP * Yardstick.of(pooled.mean, pooled.task).spread
    return matters & (variance > OUT_OF_LINE**2 * usual) & (pooled.count <= MOST_DISPUTED)


def _confirmed(results: Results, expected: Array, fit: Fit) -> tuple[Mask, Array]:
    """The doubted results that most of their repeats bear out, and the errors with those repeats' scatter filled in."""
    confirmed, errors = np.zeros(len(expected), dtype=bool), results.errors.copy()
    suspects = np.flatnonzero(~np.isnan(expected))
    units = fit.warped.data.model.metric.units
    for suspect, repeats in zip(suspects, repeats_of(results.X[suspects], results.X, units), strict=True):
        repeats, value = repeats[results.task[repeats] == results.task[suspect]], results.values[suspect]
        agreeing = repeats[np.abs(results.values[repeats] - value) < REPEATS_AGREE * abs(value - expected[suspect])]
        if len(agreeing) >= 2 and 2 * len(agreeing) > len(repeats):
            confirmed[agreeing] = True
            errors[agreeing] = np.fmax(errors[agreeing], results.values[agreeing].std(ddof=1))
    return confirmed, errors


def _backed(results: Results, expected: Array, fit: Fit) -> Mask:
    """The doubted results that lie side by side and miss in one direction. They are a narrow peak or a cliff."""
    backed, suspects = np.zeros(len(expected), dtype=bool), np.flatnonzero(~np.isnan(expected))
    if len(suspects) < FEWEST_IN_A_FEATURE:
        return backed
    scaled, sides = results.X / fit.warped.data.model.metric.units, np.sign(results.values - expected)[suspects]
    gaps = cdist(scaled[suspects], scaled[suspects])
    believed = cdist(scaled[suspects], fit.pooled.X / fit.warped.data.model.metric.units).min(axis=1)
    are_neighbours = (gaps <= 1.01 * believed[:, None]) & (sides[:, None] == sides)  # no believed result is nearer
    groups = connected_components(are_neighbours & are_neighbours.T)[1]
    backed[suspects] = np.bincount(groups)[groups] >= FEWEST_IN_A_FEATURE
    return backed


def repeats_of(centres: Array, points: Array, units: Array) -> list[Indices]:
    """For each centre, the points that repeat it as nearly as a lab achieves its settings."""
    if not len(centres):
        return []
    found = KDTree(points / units).query_ball_point(centres / units, REPEATS_WITHIN, p=np.inf)
    return [np.array(each, dtype=int) for each in found]
