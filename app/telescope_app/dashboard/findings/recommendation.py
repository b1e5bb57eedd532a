"""The recommended settings: whether they can be called the best, and the window around them."""

import math
from typing import Any, NamedTuple

from telescope_app.dashboard.findings import Context
from telescope_app.dashboard.formatting import breaks_a_limit, inward
from telescope_app.domain.definition import Definition, Parameter
from telescope_app.domain.jobs import Measurement, Recommendation

_SAFE = 0.9  # the chance of meeting every limit, below which settings are shown with a warning and get no star
_LISTS_OF_CASES = ("Expected to fail", "Never run")  # notes for programs, which a page makes from the cases themselves


class Span(NamedTuple):
    """One parameter's part of the window. Places along its range are percentages."""

    parameter: Parameter
    ends: tuple[str, str]  # as text
    start: float
    stop: float
    setting: float
    drift: tuple[float, float] | None  # how far its `tolerance` reaches


def read(answer: dict[str, Any]) -> Recommendation | None:
    return Recommendation.model_validate(answer["predicted"]) if answer["predicted"] else None


def of_recommendation(definition: Definition, predicted: Recommendation | None) -> Context:
    if predicted is None:
        return {"predicted": None}
    cases = predicted.cases or []
    return {
        "predicted": predicted,
        "is_risky": _is_risky(predicted),
        "window": _window(definition, predicted),
        "failing": [case for case in cases if case.chance is not None and case.chance < 0.5],
        "notes": [note for note in predicted.notes if not note.startswith(_LISTS_OF_CASES)],
        "never_run": [case for case in cases if not case.runs],
    }


def _is_risky(predicted: Recommendation) -> bool:
    return predicted.feasibility is not None and predicted.feasibility < _SAFE


def earns_a_star(definition: Definition, predicted: Recommendation, results: list[Measurement]) -> bool:
    """Say whether neither the model nor a run at these very settings finds that they break a limit."""
    expected = Measurement(predicted.parameters, {name: each.mean for name, each in predicted.outcomes.items()})
    there = [each for each in results if each.parameters == predicted.parameters]
    is_refuted = any(each.status == "infeasible" or breaks_a_limit(definition, each) for each in (expected, *there))
    return not (_is_risky(predicted) or is_refuted)


def _window(definition: Definition, predicted: Recommendation) -> list[Span]:
    spans, window = [], predicted.window or {}
    for each in (each for each in definition.parameters if each.name in window and each.name in predicted.parameters):
        (low, high), setting = window[each.name], float(predicted.parameters[each.name])
        drift = None
        if each.tolerance:
            drift = _percent(each, setting - each.tolerance), _percent(each, setting + each.tolerance)
        start, stop, at = (_percent(each, value) for value in (low, high, setting))
        spans.append(Span(each, inward(each, low, high, setting), start, stop, at, drift))
    return spans


def _percent(parameter: Parameter, value: float) -> float:
    """Return how far along the parameter's range a value lies, on the scale on which it is searched."""
    ends = getattr(parameter, "values", None) or [getattr(parameter, end) for end in ("low", "high")]
    scaled = math.log if getattr(parameter, "log", False) else float
    low, high = scaled(min(ends)), scaled(max(ends))
    return round(100 * (scaled(min(max(value, min(ends)), max(ends))) - low) / (high - low or 1), 2)
