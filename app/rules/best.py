"""The best that has been measured: one point, or with several objectives the Pareto set."""

from app.domain.definition import Definition, Objective
from app.domain.feasibility import violations
from app.domain.jobs import Measurement, Recommendation
from app.schemas.answers import Best, ObservedPoint
from app.schemas.requests import Request
from app.store import experiments, observations
from app.store.database import Database

_MARGIN = 0.1  # of an objective's range: how far the reference point lies behind its worst result


def loss(objective: Objective, value: float) -> float:
    """The outcome on a scale where lower is better."""
    if objective.target is not None:
        return abs(value - objective.target)
    return value if objective.goal == "minimize" else -value


def qualifies(definition: Definition, status: str, values: dict[str, float]) -> bool:
    """Whether a result is known to be feasible: every outcome is measured, and within its limits."""
    if status != "ok" or any(name not in values for name in definition.outcome_names):
        return False
    return all(
        values[limit.name] <= limit.value if limit.op == "<=" else values[limit.name] >= limit.value
        for limit in definition.outcome_constraints
    ) and all(
        loss(objective, values[objective.name]) <= loss(objective, objective.worst_acceptable)
        for objective in definition.objectives
        if objective.worst_acceptable is not None
    )


def observed(db: Database, name: str) -> Best:
    """All of `Best` that needs no model."""
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        measurements = observations.measurements(connection, experiment)
    definition = experiment.definition
    feasible = [each for each in measurements if qualifies(definition, each.status, each.values)]
    if not feasible:
        reason = "none has every outcome measured and within its limits" if measurements else "nothing is observed"
        return Best(notes=[f"There is no feasible observation yet: {reason}."])
    if len(definition.objectives) > 1:
        return _trade_off(definition, feasible)
    objective = definition.objectives[0]
    return Best(observed=_shown(definition, min(feasible, key=lambda m: loss(objective, m.values[objective.name]))))


def with_prediction(best: Best, request: Request) -> Best:
    """Add what has come of `questions.recommend`."""
    if request.result and request.result["predicted"]:
        return best.model_copy(update={"predicted": Recommendation.model_validate(request.result["predicted"])})
    if request.status == "done":
        note = "The model predicts no feasible point yet."
    elif request.error:
        note = f"There is no prediction. {request.error.detail}"
    else:
        note = "The prediction is not ready. Ask again, or with a longer `wait`."
    return best.model_copy(update={"notes": [*best.notes, note]})


def _shown(definition: Definition, measurement: Measurement) -> ObservedPoint:
    warnings = violations(definition, measurement.parameters)
    return ObservedPoint(
        id=measurement.id, parameters=measurement.parameters, values=measurement.values, warnings=warnings
    )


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
        pareto=[_shown(definition, feasible[index]) for _, index in front],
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
