"""A lab's memory: what earlier campaigns share, and how each departs from that.

    campaign s:  (y - level_s) / spread_s = shared(x) + departure_s(x) + noise

Both functions are written in one finite basis (Nyström's method). Given the shared one the campaigns are independent,
so the work is linear in their results, and it is kept until one of them changes.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from telescope_app.domain.definition import Point, Value
from telescope_app.domain.jobs import Source
from telescope_worker.belief.fitting import SCOUTED_POINTS, Fitter
from telescope_worker.belief.pairs import Metric
from telescope_worker.belief.pooling import Results, places_of, pool
from telescope_worker.belief.priors import Model
from telescope_worker.belief.process import Process
from telescope_worker.belief.warp import Preference, Scale, candidate_warps, is_constant
from telescope_worker.space.axes import Array, LabelsAxis
from telescope_worker.space.space import Space

LANDMARKS = 160
MOST_DEPARTURES = 24  # their principal components
BORROWED_VALUES = 4  # how many values the typical spread counts for, beside a campaign's own
DEPARTING_SHARE = 0.5  # of what the shared function leaves unexplained; the rest is noise
MOST_KEPT = 16

UNSHAPED = Preference(centre=0.0, keep_shape=True)


class Earlier(NamedTuple):
    """One source's results of an outcome, in the user's units, at one set of labels that this experiment lacks."""

    source: Source
    foreign: Point  # those labels
    X: Array
    values: Array


@dataclass(frozen=True)
class Recollection:
    campaigns: list[Earlier]
    scale: Scale  # of a typical campaign
    level_spread: float  # how far the campaigns' levels lie apart, in that scale's spread
    process: Process  # only its prior covariance is read
    landmarks: Array  # m x d
    coefficients: Array  # m x r
    centres: Array  # r

    def functions(self, points: Array) -> Array:
        """Return k x r values: the shared function, and then those whose normal mixtures are typical departures."""
        return self.process.prior_covariance(points, self.landmarks) @ self.coefficients - self.centres


_kept: dict[tuple[object, ...], tuple[object, Recollection | None]] = {}


def recall(sources: Sequence[Source], outcome: str, space: Space, is_table: bool) -> Recollection | None:
    """Return what the sources tell of an outcome; None if none has values of it that differ."""
    key = (outcome, id(space), is_table, *map(id, sources))
    if sources and key not in _kept:
        if len(_kept) >= MOST_KEPT:
            del _kept[next(iter(_kept))]
        campaigns = [each for source in sources for each in _campaigns(source, outcome, space)]
        _kept[key] = (space, *sources), _recollect(campaigns, space, is_table)  # while held, their ids stay theirs
    return _kept[key][1] if sources else None


def _campaigns(source: Source, outcome: str, space: Space) -> list[Earlier]:
    """Split a source by the labels that this experiment lacks. Each is placed amid ours, and has a level of its own."""
    known = {axis.name: set(axis.values) for axis in space.axes if isinstance(axis, LabelsAxis)}
    groups = defaultdict[tuple[tuple[str, Value], ...], list](list)
    for run in source.measurements:
        if run.status == "ok" and outcome in run.values:
            groups[tuple((n, v) for n, v in run.parameters.items() if n in known and v not in known[n])].append(run)
    found = []
    for foreign, runs in groups.items():
        axes = [space.axes[space.index[name]] for name, _ in foreign]
        X = space.encode([run.parameters | {axis.name: axis.write(0) for axis in axes} for run in runs])
        for axis in axes:
            X[:, space.spans[space.index[axis.name]]] = axis.centre
        found.append(Earlier(source, dict(foreign), X, np.array([run.values[outcome] for run in runs], dtype=float)))
    return found


def _recollect(campaigns: list[Earlier], space: Space, is_table: bool) -> Recollection | None:
    if not (varied := [each for each in campaigns if not is_constant(each.values)]):
        return None
    spread = float(np.sqrt(np.median([each.values.var(ddof=1) for each in varied])))
    levels = np.array([each.values.mean() for each in campaigns])
    scale = Scale(float(np.median(levels)), spread, float(np.median([np.abs(each.values).mean() for each in varied])))
    X = np.vstack([each.X for each in varied])
    z = np.concatenate([_standardized(each.values, spread) for each in varied])

    # The hyperparameters are those of one function for all, which takes the departures for noise.
    zeros, rng = np.zeros(len(z), dtype=np.intp), np.random.default_rng(0)
    places = pool(Results(X, zeros, places_of(X), zeros, z, np.full(len(z), np.nan)))
    places = places[np.argsort(rng.random(len(places.mean)) - places.count)[:SCOUTED_POINTS]]
    model = Model.of(Metric.of(space, X), is_table=is_table, has_tasks=False)
    process = Fitter(model, UNSHAPED).fit(places).process
    landmarks = places.X[:LANDMARKS]
    variances, directions = np.linalg.eigh(process.prior_covariance(landmarks, landmarks))
    basis = (directions / np.sqrt(variances.clip(min=1e-300)))[:, variances > 1e-10 * variances[-1]]

    features, ends = process.prior_covariance(X, landmarks) @ basis, np.cumsum([len(each.X) for each in varied])
    noise = process.noises[0] + max(process.prior_variance - (features**2).sum(axis=1).mean(), 1e-8)
    centre = features.mean(axis=0)
    for own in np.split(features, ends[:-1]):
        own -= own.mean(axis=0)  # in place: each campaign's level is its own
    weights = _ridge(features, z, noise)[:, None]
    if len(varied) > 1:
        ridge = (features**2).sum(axis=1).mean() * (1 - DEPARTING_SHARE) / DEPARTING_SHARE
        parts = zip(np.split(features, ends[:-1]), np.split(z - features @ weights[:, 0], ends[:-1]), strict=True)
        _, sizes, axes = np.linalg.svd([_ridge(own, rest, ridge) for own, rest in parts], full_matrices=False)
        weights = np.hstack([weights, (axes.T * sizes)[:, :MOST_DEPARTURES] / np.sqrt(len(varied))])
    level_spread = float(min(levels.std() / spread, 10))
    return Recollection(campaigns, scale, level_spread, process, landmarks, basis @ weights, centre @ weights)


def _standardized(values: Array, typical: float) -> Array:
    """Far outliers are drawn in. A campaign that hardly varies, as on a dead substrate, counts for little."""
    tamed = candidate_warps(values, Preference(centre=float(np.median(values)), keep_shape=True))[0].forward(values)
    own = len(values) * values.var()
    return (tamed - tamed.mean()) / tamed.std() * np.sqrt(own / (own + BORROWED_VALUES * typical**2))


def _ridge(features: Array, values: Array, penalty: float) -> Array:
    """Return the coefficients of a ridge regression, by whichever of its two forms is smaller."""
    if len(features) < features.shape[1]:
        return features.T @ np.linalg.solve(features @ features.T + penalty * np.eye(len(features)), values)
    gram = features.T @ features + penalty * np.eye(features.shape[1])
    return np.linalg.solve(gram, features.T @ values).astype(float)
