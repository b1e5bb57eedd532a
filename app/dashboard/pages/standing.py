"""Where an experiment stands: the part of its main page that shows what was measured."""

from itertools import combinations
from typing import Any

from app.dashboard.figures import results as figures
from app.dashboard.visits import ExperimentVisit
from app.domain import limits
from app.rules import asks, best, observations
from app.schemas.observations import Observation
from app.schemas.requests import Suggestion

_LATEST = 5


def pending_runs(visit: ExperimentVisit) -> list[Suggestion]:
    return asks.page(visit.db, visit.name, "pending", limits.OBSERVATIONS).items


def used_results(visit: ExperimentVisit) -> list[Observation]:
    return [each for each in observations.everything(visit.db, visit.name) if not each.excluded]


def standing(visit: ExperimentVisit, pending: list[Suggestion]) -> dict[str, Any]:
    experiment = visit.experiment
    found, used = best.observed(visit.db, visit.name), used_results(visit)
    by_id = {each.id: each for each in used}
    front = [by_id[point.id] for point in found.pareto if point.id in by_id]
    pairs = combinations([objective.name for objective in experiment.objectives], 2)
    return {
        "best": by_id.get(found.observed.id) if found.observed else None,
        "front": front,
        "used": used,
        "latest": used[: -_LATEST - 1 : -1],
        "incomplete": [o for o in used if o.status == "ok" and len(o.values) < len(experiment.outcome_names)],
        "progress": [(o.name, figures.progress(experiment, o, used, pending)) for o in experiment.objectives],
        "trade_offs": [(f"{y} against {x}", figures.pareto(experiment, x, y, used, front)) for x, y in pairs],
    }
