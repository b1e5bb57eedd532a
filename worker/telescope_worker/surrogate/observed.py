"""A snapshot's results, encoded once for every outcome, with the view that each belongs to.

A view is one way of seeing an outcome. View 0 is the real assay. The cheap assays follow in the order of their labels,
and then the earlier campaigns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from telescope_app.domain.definition import Definition, Value
from telescope_app.domain.jobs import Measurement, Snapshot, Source
from telescope_worker.space.axes import Array, Axis, CategoryAxis, Indices, LabelsAxis
from telescope_worker.space.space import Space
from telescope_worker.surrogate.config import SurrogateConfig
from telescope_worker.surrogate.results import Results, places_of

IGNORED = 1e9  # a stretch under which a column plays no part
LONE_REACH = 2.0  # how many times wider the few outermost runs may make a parameter's span
CENTRE_DRAWS = 240  # evenly spaced values, whose mean is the middle of an axis


class View(NamedTuple):
    name: Value  # a cheap assay's label, or an earlier campaign's name
    is_source: bool = False


@dataclass(frozen=True)
class Observed:
    space: Space
    views: list[View]  # V, without the real assay
    assay: int | None  # the parameter that names the assay
    measurements: list[Measurement]  # n: the experiment's own that did not fail, then those of earlier campaigns
    X: Array  # n x d, all at the real assay's label
    view: Indices
    place: Indices
    origin: Indices  # the position among the snapshot's measurements; -1 in an earlier campaign

    @classmethod
    def of(cls, snapshot: Snapshot, space: Space) -> Self:
        definition, fidelity = snapshot.definition, snapshot.definition.fidelity
        origin = [index for index, each in enumerate(snapshot.measurements) if each.status != "failed"]
        measurements = [snapshot.measurements[index] for index in origin]
        X, view, views = (
            space.encode([each.parameters for each in measurements]),
            [0] * len(origin),
            _proxies(definition),
        )
        assay = [axis.name for axis in space.axes].index(fidelity.parameter) if fidelity else None
        if fidelity:
            view = views_of(definition, [each.parameters[fidelity.parameter] for each in measurements])
        for source in snapshot.sources:
            for rows, points in _source_groups(source, space, assay):
                views.append(View(source.name, is_source=True))
                measurements, X, view = measurements + rows, np.vstack([X, points]), view + [len(views)] * len(rows)
        if fidelity and assay is not None:
            axis = space.axes[assay]
            X[:, space.owner == assay] = axis.encode(np.array([axis.read(fidelity.target)], dtype=float))
        origins, indices = np.array(origin + [-1] * (len(X) - len(origin)), dtype=int), np.array(view, dtype=int)
        return cls(space, views, assay, measurements, X, indices, places_of(X, indices), origins)

    @property
    def proxies(self) -> int:
        return sum(not each.is_source for each in self.views)

    def results(self, outcome: str) -> Results:
        """The results that have a value of this outcome."""
        values = [each.values.get(outcome, math.nan) if each.status == "ok" else math.nan for each in self.measurements]
        errors = [each.errors.get(outcome, math.nan) for each in self.measurements]
        every = Results(self.X, self.view, self.place, self.origin, np.array(values, float), np.array(errors, float))
        return every[~np.isnan(every.values)]

    def viability(self) -> Results:
        """The experiment's own runs at any assay: 1 for each that worked, and -1 for each that proved infeasible."""
        own = self.origin >= 0
        labels = np.array([1.0 if each.status == "ok" else -1.0 for each in self.measurements[: own.sum()]])
        X, view = self.X[own], np.zeros(len(labels), dtype=int)
        place = places_of(X, view) if self.views else self.place
        return Results(X, view, place, self.origin[own], labels, np.full(len(labels), np.nan))

    def stretch(self, config: SurrogateConfig) -> Array:
        """Each column's lengthscale over its parameter's.

        Two categories lie `category_distance` apart. A number's unit is the span of its bounds and its data together,
        so that narrower bounds do not push the earlier results out of sight.
        """
        stretch = np.empty(len(self.space.owner))
        for index, axis in enumerate(self.space.axes):
            columns = self.space.owner == index
            if index == self.assay:
                stretch[columns] = IGNORED
            elif isinstance(axis, CategoryAxis):
                stretch[columns] = axis.spacing / config.category_distance
            else:
                stretch[columns] = _span(axis, self.X[:, columns].ravel())
        return stretch


def views_of(definition: Definition, assays: Sequence[Value]) -> list[int]:
    """The view in which a run is measured, for each of these values of the parameter that names the assay."""
    numbers = {view.name: number for number, view in enumerate(_proxies(definition), start=1)}
    return [numbers.get(assay, 0) for assay in assays]


def _proxies(definition: Definition) -> list[View]:
    if not (fidelity := definition.fidelity):
        return []
    parameter = next(each for each in definition.parameters if each.name == fidelity.parameter)
    return [View(label) for label in getattr(parameter, "values", ()) if label != fidelity.target]


def _span(axis: Axis, column: Array) -> float:
    """At least the bounds' width. A mistyped setting far from all the others adds little."""
    if not len(column) or (column.min() >= 0 and column.max() <= 1):
        return 1.0
    ordered, lone, top = np.sort(column), (len(column) > 4) + len(column) // 50, float(axis.high > axis.low)
    whole, most = (max(ordered[-1 - skip], top) - min(ordered[skip], 0) for skip in (0, lone))
    return float(min(whole, LONE_REACH * most) or whole)


def _source_groups(source: Source, space: Space, assay: int | None) -> list[tuple[list[Measurement], Array]]:
    """An earlier campaign's real results and their points, as one view or two.

    A label that this experiment lacks is placed amid those that it has. Such results still show what the other
    parameters do, but agree less, so they make a view of their own.
    """
    rows = [
        each for each in source.measurements if each.status == "ok" and source.definition.is_at_target(each.parameters)
    ]
    blocks, is_foreign = [], np.zeros(len(rows), dtype=bool)
    for index, axis in enumerate(space.axes):
        numbers = np.array([_read(axis, each.parameters.get(axis.name)) for each in rows], dtype=float)
        unknown = np.isnan(numbers)
        blocks.append(axis.encode(np.where(unknown, axis.low, numbers)))
        if unknown.any() and index != assay:
            blocks[-1][unknown] = axis.encode(axis.draw((np.arange(CENTRE_DRAWS) + 0.5) / CENTRE_DRAWS)).mean(axis=0)
            is_foreign |= unknown
    X, groups = np.hstack(blocks), [np.flatnonzero(~is_foreign), np.flatnonzero(is_foreign)]
    return [([rows[row] for row in group], X[group]) for group in groups if len(group)]


def _read(axis: Axis, value: Value | None) -> float:
    """NaN for a value that has no place on the axis."""
    if isinstance(axis, LabelsAxis):
        return axis.read(value) if value is not None and value in axis.values else math.nan
    return float(value) if isinstance(value, int | float) else math.nan
