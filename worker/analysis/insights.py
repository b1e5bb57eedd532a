"""Views of the model for a person to judge: slices, a surface, what matters, how well it predicts, and when to stop."""

import numpy as np

from app.domain.definition import Point, Value
from app.domain.jobs import HeldOut, Insights, JobRefused, OutcomeInsights, Slice, Snapshot, Surface
from worker.analysis.best import best_predicted
from worker.analysis.standing import Standing
from worker.analysis.stopping import advise
from worker.space.axes import Array, Axis, DiscreteAxis, LabelsAxis
from worker.space.space import Space
from worker.surrogate.outcome import OutcomeModel
from worker.surrogate.warp import is_constant

SLICE_POINTS, SURFACE_POINTS, MOST_LABELS = 61, 41, 200
IMPORTANCE_SAMPLES = 256


def insights(snapshot: Snapshot) -> Insights:
    standing = Standing.of(snapshot)
    space, anchor, rng = standing.surrogates.space, _anchor(standing), np.random.default_rng(standing.snapshot.seed)
    sample = standing.valid.sample(IMPORTANCE_SAMPLES, rng)
    outcomes = {}
    for name, model in standing.surrogates.outcomes.items():
        held_out, r2 = _leave_one_out(model)
        outcomes[name] = OutcomeInsights(
            slices=[_slice(space, model, anchor, index) for index in range(len(space.axes))],
            importance=_importance(space, model, sample, rng),
            leave_one_out=held_out,
            leave_one_out_r2=r2,
        )
    return Insights(anchor=anchor, outcomes=outcomes, stopping=advise(standing))


def surface(snapshot: Snapshot, outcome: str, x: str, y: str) -> Surface:
    standing = Standing.of(snapshot)
    if outcome not in standing.surrogates.outcomes:
        raise JobRefused("no_data", f"No value of {outcome!r} has been observed yet.")
    space, anchor = standing.surrogates.space, _anchor(standing)
    across, up = ([axis.name for axis in space.axes].index(name) for name in (x, y))
    x_ticks, y_ticks = _ticks(space.axes[across], SURFACE_POINTS), _ticks(space.axes[up], SURFACE_POINTS)
    cells = np.meshgrid(x_ticks, y_ticks)
    points, valid = space.vary(anchor, {across: cells[0].ravel(), up: cells[1].ravel()})
    mean, sd = (
        np.where(valid, column.astype(object), np.array(None)).reshape(cells[0].shape).tolist()
        for column in standing.surrogates.outcomes[outcome].estimate(points)
    )
    x_values, y_values = _written(space.axes[across], x_ticks), _written(space.axes[up], y_ticks)
    return Surface(outcome=outcome, x=x, y=y, x_values=x_values, y_values=y_values, mean=mean, sd=sd, anchor=anchor)


def _anchor(standing: Standing) -> Point:
    best = best_predicted(standing)
    return standing.valid.decode(best if len(best) else standing.incumbents.leaders[:1])[0]


def _ticks(axis: Axis, count: int) -> Array:
    if isinstance(axis, DiscreteAxis) and (axis.count <= count or isinstance(axis, LabelsAxis)):
        return axis.level(np.arange(min(axis.count, MOST_LABELS), dtype=float))
    return np.unique(axis.nearest(axis.decode(np.linspace(0, 1, count)[:, None])))


def _written(axis: Axis, ticks: Array) -> list[Value]:
    return [axis.write(tick) for tick in ticks]


def _slice(space: Space, model: OutcomeModel, anchor: Point, index: int) -> Slice:
    axis = space.axes[index]
    ticks = _ticks(axis, SLICE_POINTS)
    points, valid = space.vary(anchor, {index: ticks})
    if valid.sum() < 2:  # the constraints pin it down here, but the model's trend still tells something
        valid[:] = True
    mean, _, low, high = model.ensemble.predict(points[valid])
    values = _written(axis, ticks[valid])
    return Slice(parameter=axis.name, values=values, mean=mean.tolist(), low=low.tolist(), high=high.tolist())


def _importance(space: Space, model: OutcomeModel, sample: Array, rng: np.random.Generator) -> dict[str, float]:
    """Total Sobol indices of the warped mean, as shares: how much it changes when one parameter alone is redrawn."""
    sample = sample[rng.permutation(IMPORTANCE_SAMPLES) % len(sample)]
    base, effects = model.posterior.predict(sample)[0], np.zeros(len(space.axes))
    for index in range(len(space.axes)):
        redrawn = np.where(space.owner == index, np.roll(sample, 1, axis=0), sample)
        effects[index] = np.mean((model.posterior.predict(redrawn)[0] - base) ** 2)
    if effects.sum() < 1e-20:
        effects[:] = 1
    return {axis.name: float(share) for axis, share in zip(space.axes, effects / effects.sum(), strict=True)}


def _leave_one_out(model: OutcomeModel) -> tuple[list[HeldOut], float | None]:
    if len(model.measured) < 2:
        return [], None
    mean, _, low, high = model.ensemble.leave_one_out()
    rows = zip(model.measured, mean, low, high, strict=True)
    held_out = [HeldOut(**dict(zip(("measured", "mean", "low", "high"), row, strict=True))) for row in rows]
    if len(held_out) < 3 or is_constant(model.measured):
        return held_out, None
    return held_out, float(1 - np.mean((model.measured - mean) ** 2) / model.measured.var())
