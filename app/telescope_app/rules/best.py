"""The best that has been measured: one point, or with several objectives the Pareto set."""

from collections.abc import Callable, Iterator
from itertools import compress

from telescope_app.domain import asking, presence, vocabulary
from telescope_app.domain.definition import Definition, Objective
from telescope_app.domain.feasibility import all_violations
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.problems import listed, shown
from telescope_app.schemas.answers import Best, ObservedPoint, PredictedPoint
from telescope_app.schemas.requests import Request
from telescope_app.store import candidates, experiments, observations
from telescope_app.store.database import Database

_MARGIN = 0.1  # of an objective's range: how far the reference point lies behind its worst result
_NO_BEST_CASE = (
    "No one result is the best, since each is of one case of {} and the goal is to suit them all. See `predicted`."
)


def loss(objective: Objective, value: float) -> float:
    """The outcome on a scale where lower is better."""
    return -objective.utility(value)


def qualifies(definition: Definition, status: str, values: dict[str, float]) -> bool:
    """Whether a result is known to be feasible: every objective and limited outcome is measured, and within limits."""
    return _acceptance(definition)(status, values)


def _acceptance(definition: Definition) -> Callable[[str, dict[str, float]], bool]:
    """Return `qualifies` for one definition, prepared for many results."""
    needed, limits = set(definition.deciding_names), definition.outcome_constraints
    worst = [
        (each, loss(each, each.worst_acceptable)) for each in definition.objectives if each.worst_acceptable is not None
    ]

    def is_acceptable(status: str, values: dict[str, float]) -> bool:
        return (
            status == "ok"
            and values.keys() >= needed
            and all(
                values[each.name] <= each.value if each.op == "<=" else values[each.name] >= each.value
                for each in limits
            )
            and all(loss(objective, values[objective.name]) <= most for objective, most in worst)
        )

    return is_acceptable


def observed(db: Database, name: str, where: str | None = None) -> Best:
    """Return all of `Best` that needs no model."""
    with db.snapshot() as connection:
        experiment = experiments.get(connection, name)
        if where is not None:
            asking.checked_where(experiment.definition, where)
        measurements = observations.measurements(connection, experiment)
    return among(experiment.definition, measurements, where)


def among(definition: Definition, measurements: list[Measurement], where: str | None = None) -> Best:
    """Return the best of these results. Only those of the real assay count, and only those of which `where` is true."""
    if not measurements:
        return _none_yet("nothing is observed")
    if definition.across:
        return Best(notes=[_NO_BEST_CASE.format(listed(definition.across.parameters))])
    if definition.fidelity and not (measurements := [m for m in measurements if definition.is_at_target(m.parameters)]):
        return _none_yet(f"none has {definition.fidelity.parameter} = {definition.fidelity.target!r}")
    if where is not None and not (measurements := _meeting(definition, measurements, where)):
        return _none_yet(f"none meets {shown(where)}")
    is_acceptable = _acceptance(definition)
    if not (feasible := [each for each in measurements if is_acceptable(each.status, each.values)]):
        none = _none_yet("none has every outcome measured and within its limits")
        return none.model_copy(update={"notes": [*none.notes, *_out_of_reach(definition, measurements)]})
    if len(definition.objectives) > 1:
        best = _trade_off(definition, feasible)
    else:
        objective = definition.objectives[0]
        winner = min(feasible, key=lambda each: loss(objective, each.values[objective.name]))
        best = Best(observed=_shown(definition, [winner])[0])
    if outside := [point for point in _points(best) if point.warnings]:
        best.notes.append(f"{_subject(best, outside)} outside the present space. {outside[0].warnings[0]}")
    best.notes += _out_of_reach(definition, measurements)
    return best


def with_prediction(best: Best, request: Request) -> Best:
    """Add what has come of `questions.recommend`."""
    if request.result and request.result["predicted"]:
        predicted = PredictedPoint.model_validate(request.result["predicted"])
        notes = [*best.notes, *_doubts(best, predicted.suspect_ids), *predicted.notes]
        return best.model_copy(update={"predicted": predicted, "notes": notes})
    if request.status == "done":
        note = "The model predicts no feasible point yet."
    elif request.error:
        note = f"There is no prediction. {request.error.detail}"
    else:
        note = "The prediction is not ready yet. Ask again."
    return without_prediction(best, note)


def without_prediction(best: Best, note: str) -> Best:
    """Add the reason that there is no prediction. Notes on empty fields come before those on the best result."""
    return best.model_copy(update={"notes": [note, *best.notes] if best.observed else [*best.notes, note]})


def with_candidates(db: Database, name: str, best: Best) -> Best:
    """Give each point the other columns of its row in the candidate table, such as a catalogue number."""
    best = best.model_copy(deep=True)
    points: list[ObservedPoint | PredictedPoint] = [*_points(best), *filter(None, [best.predicted])]
    with db.snapshot() as connection:
        table = candidates.find(connection, experiments.get(connection, name).id)
        found = candidates.metadata_in(connection, table, [point.parameters for point in points])
    for point, metadata in zip(points, found, strict=True):
        point.metadata = metadata
    return best


def _none_yet(reason: str) -> Best:
    return Best(notes=[f"There is no feasible observation yet: {reason}."])


def _meeting(definition: Definition, measurements: list[Measurement], where: str) -> list[Measurement]:
    columns = presence.columns_of(definition, [each.parameters for each in measurements])
    return list(compress(measurements, vocabulary.condition(definition, where).holds(columns)))


def _out_of_reach(definition: Definition, measurements: list[Measurement]) -> Iterator[str]:
    """Yield a note on each `worst_acceptable` or `target` that all the results so far fall short of."""
    for objective in definition.objectives:
        name, worst, target = objective.name, objective.worst_acceptable, objective.target
        if not (values := [each.values[name] for each in measurements if each.status == "ok" and name in each.values]):
            continue
        span = f"{name} has been between {min(values):.6g} and {max(values):.6g}"
        if worst is not None and min(loss(objective, value) for value in values) > loss(objective, worst):
            yield f"No result so far reaches the `worst_acceptable` of {worst:.6g}: {span}. It may be out of reach."
        elif target is not None and len(values) > 1 and not min(values) <= target <= max(values):
            yield f"No result so far reaches the `target` of {target:.6g}: {span}. It may be out of reach."


def _points(best: Best) -> list[ObservedPoint]:
    return [best.observed] if best.observed else best.pareto


def _subject(best: Best, points: list[ObservedPoint]) -> str:
    if best.observed:
        return "The best observed result is"
    return f"{len(points)} of the results in `pareto` {'is' if len(points) == 1 else 'are'}"


def _doubts(best: Best, suspect_ids: list[str]) -> list[str]:
    if not (doubted := [point for point in _points(best) if point.id in suspect_ids]):
        return []
    return [
        f"{_subject(best, doubted)} suspect: far from what the other results lead the model to expect. "
        "Check for a typo, or repeat the run."
    ]


def _shown(definition: Definition, results: list[Measurement]) -> list[ObservedPoint]:
    points = [presence.existing(definition, each.parameters) for each in results]
    return [
        ObservedPoint(id=result.id, parameters=point, values=result.values, warnings=warnings)
        for result, point, warnings in zip(results, points, all_violations(definition, points), strict=True)
    ]


def _trade_off(definition: Definition, feasible: list[Measurement]) -> Best:
    import moocore  # it brings NumPy, which the API process otherwise does without

    objectives = definition.objectives
    losses = [[loss(objective, each.values[objective.name]) for objective in objectives] for each in feasible]
    unbeaten = moocore.is_nondominated(losses, keep_weakly=True)
    front = sorted((losses[index], index) for index in unbeaten.nonzero()[0])
    reference = {
        objective.name: _reference(objective, [row[axis] for row in losses])
        for axis, objective in enumerate(objectives)
    }
    corner = [loss(objective, reference[objective.name]) for objective in objectives]
    volume = float(moocore.hypervolume([row for row, _ in front], ref=corner))
    return Best(
        pareto=_shown(definition, [feasible[index] for _, index in front]),
        hypervolume=volume if volume < float("inf") else None,
        reference_point=reference,
        notes=[
            "With several objectives no one observation is the best: see `pareto`. "
            f"`predicted` is the best for {objectives[0].name!r} alone."
        ],
    )


def _reference(objective: Objective, losses: list[float]) -> float:
    """The outcome value at which the hypervolume begins."""
    if objective.worst_acceptable is not None:
        return objective.worst_acceptable
    worst = max(losses)
    beyond = worst + _MARGIN * ((worst - min(losses)) or abs(worst) or 1.0)
    if objective.target is not None:
        return objective.target + beyond
    return beyond if objective.goal == "minimize" else -beyond
