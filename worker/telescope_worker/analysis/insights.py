"""Views of the model for a person to judge: slices, a surface, what matters, how well it predicts, and when to stop."""

import numpy as np

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Point, Value
from telescope_app.domain.jobs import (
    Agreement,
    HeldOut,
    Insights,
    JobRefused,
    OutcomeInsights,
    Slice,
    Snapshot,
    Surface,
    Suspect,
)
from telescope_worker.analysis.best import best_predicted
from telescope_worker.analysis.standing import Standing, unmeasured
from telescope_worker.analysis.stopping import advise, why_withheld
from telescope_worker.space.axes import Array, Axis, DiscreteAxis, LabelsAxis, Mask
from telescope_worker.space.space import Space
from telescope_worker.surrogate.agreement import correlations
from telescope_worker.surrogate.ensemble import Ensemble
from telescope_worker.surrogate.exact import Formula
from telescope_worker.surrogate.outcome import OutcomeModel
from telescope_worker.surrogate.surrogates import Surrogates
from telescope_worker.surrogate.warp import is_constant

SLICE_POINTS, SURFACE_POINTS, MOST_LABELS = 61, 41, 200
IMPORTANCE_SAMPLES = 256
FEWEST_TO_AGREE = 5  # real results; with fewer, an agreement is mostly the prior's


def insights(snapshot: Snapshot) -> Insights:
    standing = Standing.of(snapshot)
    surrogates, anchor, rng = standing.surrogates, _anchor(standing), np.random.default_rng(snapshot.seed)
    sample, space, outcomes = standing.in_any_context.sample(IMPORTANCE_SAMPLES, rng), surrogates.space, {}
    shown = [index for index in range(len(space.axes)) if index != surrogates.observed.assay]
    for name in filter(surrogates.is_measured, snapshot.definition.outcome_names):
        held_out, r2 = ([], None) if name in surrogates.formulas else _leave_one_out(surrogates.outcomes[name])
        outcomes[name] = OutcomeInsights(
            slices=[_slice(space, _predictor(surrogates, name), anchor, index) for index in shown],
            importance=_importance(surrogates, name, shown, sample, rng),
            leave_one_out=held_out,
            leave_one_out_r2=r2,
        )
    sources, fidelities = (_agreements(surrogates, sample, of_sources) for of_sources in (True, False))
    notes = [*why_withheld(standing), *standing.context_notes(), *surrogates.caveats()]
    if any(len(surrogates.outcomes[each.outcome].points) < FEWEST_TO_AGREE for each in sources + fidelities):
        notes.append(
            f"With fewer than {FEWEST_TO_AGREE} real results, a correlation is little more than a first guess."
        )
    return Insights(
        anchor=anchor,
        outcomes=outcomes,
        stopping=advise(standing),
        suspects=_suspects(standing),
        sources=sources,
        fidelities=fidelities,
        notes=notes,
    )


def surface(snapshot: Snapshot, outcome: str, x: str, y: str) -> Surface:
    if (fidelity := snapshot.definition.fidelity) and fidelity.parameter in (x, y):
        detail = (
            f"A surface is of the real assay, so {fidelity.parameter!r} cannot be an axis. Choose another parameter."
        )
        raise JobRefused("impossible_ask", detail)
    standing = Standing.of(snapshot)
    if not standing.surrogates.is_measured(outcome):
        raise unmeasured(snapshot, repr(outcome))
    space, anchor = standing.surrogates.space, _anchor(standing)
    across, up = space.index[x], space.index[y]
    x_ticks, y_ticks = _ticks(space.axes[across], SURFACE_POINTS), _ticks(space.axes[up], SURFACE_POINTS)
    cells = np.meshgrid(x_ticks, y_ticks)
    points, valid = _varied(space, anchor, {across: cells[0].ravel(), up: cells[1].ravel()})
    prediction = _predictor(standing.surrogates, outcome).predict(points)
    mean, sd = (
        np.where(valid & np.isfinite(prediction.mean), column.astype(object), np.array(None))
        .reshape(cells[0].shape)
        .tolist()
        for column in (prediction.mean, prediction.sd)
    )
    x_values, y_values = _written(space.axes[across], x_ticks), _written(space.axes[up], y_ticks)
    return Surface(outcome=outcome, x=x, y=y, x_values=x_values, y_values=y_values, mean=mean, sd=sd, anchor=anchor)


def _anchor(standing: Standing) -> Point:
    best = best_predicted(standing)
    return standing.valid.decode(best if len(best) else standing.incumbents.leaders[:1])[0]


def _predictor(surrogates: Surrogates, name: str) -> Formula | Ensemble:
    return surrogates.formulas.get(name) or surrogates.outcomes[name].ensemble


def _varied(space: Space, anchor: Point, changes: dict[int, Array]) -> tuple[Array, Mask]:
    """`Space.vary` under the expressions too, but for any that would leave nothing to show, such as an equality."""
    points, valid = space.vary(anchor, changes)
    for condition in vocabulary.conditions(space.definition):
        allowed = valid & condition.holds(space.columns(points))
        valid = allowed if allowed.sum() > 1 else valid
    return points, valid


def _ticks(axis: Axis, count: int) -> Array:
    if isinstance(axis, DiscreteAxis) and (axis.count <= count or isinstance(axis, LabelsAxis)):
        return axis.level(np.arange(min(axis.count, MOST_LABELS), dtype=float))
    return np.unique(axis.nearest(axis.decode(np.linspace(0, 1, count)[:, None])))


def _written(axis: Axis, ticks: Array) -> list[Value]:
    return [axis.write(tick) for tick in ticks]


def _slice(space: Space, predictor: Formula | Ensemble, anchor: Point, index: int) -> Slice:
    axis = space.axes[index]
    ticks = _ticks(axis, SLICE_POINTS)
    points, valid = _varied(space, anchor, {index: ticks})
    if valid.sum() < 2:  # the constraints pin it down here, but the model's trend still tells something
        valid[:] = True
    prediction = predictor.predict(points)
    valid &= np.isfinite(prediction.mean)
    mean, _, low, high = (column[valid].tolist() for column in prediction)
    return Slice(parameter=axis.name, values=_written(axis, ticks[valid]), mean=mean, low=low, high=high)


def _importance(
    surrogates: Surrogates, name: str, shown: list[int], sample: Array, rng: np.random.Generator
) -> dict[str, float]:
    """Total Sobol indices of the warped mean, as shares: how much it changes when one parameter alone is redrawn."""

    def mean(points: Array) -> Array:
        formula = surrogates.formulas.get(name)
        return formula.mean(points) if formula else surrogates.outcomes[name].warped_mean(points)

    space, sample = surrogates.space, sample[rng.permutation(IMPORTANCE_SAMPLES) % len(sample)]
    redrawn = [mean(np.where(space.owner == index, np.roll(sample, 1, axis=0), sample)) for index in shown]
    effects = (np.nan_to_num(redrawn - mean(sample)) ** 2).mean(axis=1)
    if effects.sum() < 1e-20:
        effects[:] = 1
    return {space.axes[index].name: float(share) for index, share in zip(shown, effects / effects.sum(), strict=True)}


def _suspects(standing: Standing) -> list[Suspect]:
    measurements = standing.snapshot.measurements
    return [
        Suspect(id=measurements[doubt.origin].id, outcome=name, measured=doubt.measured, expected=doubt.expected)
        for name, model in standing.surrogates.outcomes.items()
        for doubt in model.screened.doubts
    ]


def _agreements(surrogates: Surrogates, sample: Array, of_sources: bool) -> list[Agreement]:
    """An earlier campaign that makes two views is judged by the first, whose labels this experiment has too."""
    found: dict[tuple[Value, str], Agreement] = {}
    for name, model in surrogates.outcomes.items():
        fit = model.screened.fit
        for number, correlation in enumerate(correlations(fit, sample).tolist(), start=1):
            view = surrogates.observed.views[number - 1]
            if view.is_source == of_sources and len(model.points) and number in fit.pooled.view:
                found.setdefault((view.name, name), Agreement(name=view.name, outcome=name, correlation=correlation))
    return list(found.values())


def _leave_one_out(model: OutcomeModel) -> tuple[list[HeldOut], float | None]:
    if len(model.measured) < 2:
        return [], None
    mean, _, low, high = model.ensemble.leave_one_out()
    rows = zip(model.measured, mean, low, high, strict=True)
    held_out = [HeldOut(**dict(zip(("measured", "mean", "low", "high"), row, strict=True))) for row in rows]
    if len(held_out) < 3 or is_constant(model.measured):
        return held_out, None
    return held_out, float(1 - np.mean((model.measured - mean) ** 2) / model.measured.var())
