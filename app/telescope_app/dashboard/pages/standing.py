"""Where an experiment stands: the part of its main page that shows what was measured."""

from itertools import combinations
from typing import Any

from telescope_app.dashboard.figures import results as figures
from telescope_app.dashboard.figures.style import thinned
from telescope_app.dashboard.formatting import is_complete
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement
from telescope_app.rules import asks, best, observations, plates
from telescope_app.schemas.answers import ObservedPoint
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.plates import PlateSummary
from telescope_app.schemas.requests import Suggestion

_LATEST = 5
_MOST_RECORDS = 500
_MOST_INCOMPLETE = 12


def pending_runs(visit: ExperimentVisit, plate: str = "") -> list[Suggestion]:
    """Return those on one plate if it is named, and otherwise all."""
    runs = asks.page(visit.db, visit.name, "pending", limits.OBSERVATIONS).items
    return [run for run in runs if run.plate == plate] if plate else runs


def all_plates(visit: ExperimentVisit) -> list[PlateSummary]:
    """Return the plates, oldest first."""
    return plates.page(visit.db, visit.name, limits.OBSERVATIONS).items


def standing(visit: ExperimentVisit, pending: list[Suggestion]) -> dict[str, Any]:
    """All results are read once, in their light form. Only the few that the page shows are read whole."""
    experiment = visit.experiment
    used = observations.measurements(visit.db, visit.name)
    real = [each for each in used if experiment.is_at_target(each.parameters)]
    qualifying = [each for each in real if best.qualifies(experiment, each.status, each.values)]
    # Across cases no single result is the best: it may be of the easiest case.
    contenders = [] if experiment.across else qualifying
    found = best.among(experiment, contenders)
    leaders = [found.observed] if found.observed else thinned(found.pareto)
    records = [thinned(figures.record_breakers(each, contenders), _MOST_RECORDS) for each in experiment.objectives]
    incomplete = [each for each in real if each.status == "ok" and not is_complete(experiment, each.values)]
    sample, latest, awaited = thinned(real), used[: -_LATEST - 1 : -1], incomplete[-_MOST_INCOMPLETE:]

    groups: list[list[Measurement] | list[ObservedPoint]] = [sample, latest, awaited, leaders, *records]
    ids = list({each.id for group in groups for each in group})
    by_id = {each.id: each for each in observations.by_ids(visit.db, visit.name, ids)}
    places = {each.id: place for place, each in enumerate(real, start=1)}

    def whole(group: list[Measurement] | list[ObservedPoint]) -> list[Observation]:
        return [by_id[each.id] for each in group]

    def placed(group: list[Measurement]) -> list[figures.Placed]:
        return [(places[each.id], each) for each in whole(group)]

    front, unbeaten = whole(leaders) if found.pareto else [], {each.id for each in found.pareto}
    others = [each for each in whole(sample) if each.id not in unbeaten]
    coming = [run for run in pending if experiment.is_at_target(run.parameters)]
    pairs = combinations([objective.name for objective in experiment.objectives], 2)
    return {
        "best": by_id[found.observed.id] if found.observed else None,
        "best_caveats": _caveats(experiment, found.observed) if found.observed else [],
        "replicates": _replicates(experiment, found.observed, real) if found.observed else [],
        "front": front,
        "front_size": len(found.pareto),
        "cases_run": _cases_run(experiment, real),
        "used": len(used),
        "real": len(real),
        "plotted": len(sample),
        "latest": whole(latest),
        "awaited": whole(awaited),
        "incomplete": len(incomplete),
        "account": asks.account(visit.db, visit.name),
        "progress": [
            (objective.name, figures.progress(experiment, objective, placed(sample), placed(breakers), coming))
            for objective, breakers in zip(experiment.objectives, records, strict=True)
            if real
        ],
        "trade_offs": [(f"{y} against {x}", figures.pareto(experiment, x, y, others, front)) for x, y in pairs if real],
    }


def _cases_run(definition: Definition, results: list[Measurement]) -> int:
    names = definition.across.parameters if definition.across else []
    return len({tuple(map(each.parameters.get, names)) for each in results if each.status == "ok"})


def _caveats(definition: Definition, leader: ObservedPoint) -> list[str]:
    """Why the best result may not be what it seems, as far as that is known without a model."""
    caveats = [f"Its settings would not be suggested. {text}" for text in leader.warnings[:1]]
    for name, value in leader.values.items():
        low, high = definition.range_of(name)
        if not low <= value <= high:
            caveats.append(f"Its {name} is outside the possible range. Check it for a slip.")
    return caveats


def _replicates(definition: Definition, leader: ObservedPoint, results: list[Measurement]) -> list[float]:
    name = definition.objectives[0].name
    alike = (each for each in results if each.parameters == leader.parameters and each.status == "ok")
    return [each.values[name] for each in alike if name in each.values]
