"""The belief along one parameter or over two, with the others held at an anchor."""

import numpy as np

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import Slice, Surface
from telescope_worker.analysis.standing import Standing
from telescope_worker.space.axes import Array, Axis, DiscreteAxis, LabelsAxis, Mask
from telescope_worker.space.space import Space

SLICE_POINTS, SURFACE_POINTS, MOST_LABELS = 61, 41, 200
SURVEYED = 256


def slice_along(standing: Standing, outcome: str, anchor: Point, index: int) -> Slice | None:
    """Return None for a parameter that exists nowhere."""
    space, axis = standing.appraisal.space, standing.appraisal.space.axes[index]
    if (held := _having(standing, anchor, [index])) is None:
        return None
    ticks = ticks_of(axis, SLICE_POINTS)
    points, valid = _varied(space, held, {index: ticks})
    if valid.sum() < 2:  # the constraints pin it down here, but the model's trend still tells something
        valid[:] = True
    prediction = standing.appraisal.predict(outcome, points)
    valid &= np.isfinite(prediction.mean + prediction.sd)
    mean, _, low, high = (column[valid].tolist() for column in prediction)
    return Slice(parameter=axis.name, values=[axis.write(tick) for tick in ticks[valid]], mean=mean, low=low, high=high)


def surface_over(standing: Standing, outcome: str, anchor: Point, x: str, y: str) -> Surface:
    space = standing.appraisal.space
    indices = [space.index[x], space.index[y]]
    anchor = _having(standing, anchor, indices) or anchor
    ticks = [ticks_of(space.axes[each], SURFACE_POINTS) for each in indices]
    cells = np.meshgrid(*ticks)
    points, valid = _varied(space, anchor, {index: each.ravel() for index, each in zip(indices, cells, strict=True)})
    prediction = standing.appraisal.predict(outcome, points)
    valid &= np.isfinite(prediction.mean + prediction.sd) & space.present(points)[:, indices].all(axis=1)
    mean, sd = np.where(valid, prediction[:2], np.array(None)).reshape(2, *cells[0].shape).tolist()
    x_values, y_values = (list(map(space.axes[index].write, own)) for index, own in zip(indices, ticks, strict=True))
    return Surface(outcome=outcome, x=x, y=y, x_values=x_values, y_values=y_values, mean=mean, sd=sd, anchor=anchor)


def ticks_of(axis: Axis, count: int) -> Array:
    if isinstance(axis, DiscreteAxis) and (axis.count <= count or isinstance(axis, LabelsAxis)):
        return axis.level(np.arange(min(axis.count, MOST_LABELS), dtype=float))
    return np.unique(axis.nearest(axis.decode(np.linspace(0, 1, count)[:, None])))


def _having(standing: Standing, anchor: Point, indices: list[int]) -> Point | None:
    """Return the anchor, switched to the nearest branch in which these parameters exist if it lacks any of them."""
    space = standing.appraisal.space
    if all(space.axes[index].name in anchor for index in indices):
        return anchor
    sample = standing.valid.sample(SURVEYED, np.random.default_rng(0))
    if not len(sample := sample[space.present(sample)[:, indices].all(axis=1)]):
        return None
    table = space.table_of([anchor])
    gaps = np.abs(sample - space.encode([anchor]))[:, np.isin(space.owner, space.deciding)].sum(axis=1)
    table[:, space.deciding] = space.decode_table(sample[[gaps.argmin()]])[:, space.deciding]
    return space.points_of(table)[0]


def _varied(space: Space, anchor: Point, changes: dict[int, Array]) -> tuple[Array, Mask]:
    """Return `Space.vary` under the expressions too, but for any that would leave nothing, as an equality does."""
    points, valid = space.vary(anchor, changes)
    for condition in vocabulary.conditions(space.definition):
        allowed = valid & condition.holds(space.columns(points))
        valid = allowed if allowed.sum() > 1 else valid
    return points, valid
