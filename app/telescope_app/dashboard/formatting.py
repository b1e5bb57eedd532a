"""Numbers, names and messages as the pages show them."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import groupby

from telescope_app.dashboard.mixtures import balanced
from telescope_app.domain.definition import (
    CategoricalParameter,
    Definition,
    FloatParameter,
    Objective,
    Parameter,
    Point,
    Value,
)
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.molecules import canonical
from telescope_app.domain.plates import SHAPES
from telescope_app.domain.presence import existing
from telescope_app.domain.problems import counted
from telescope_app.rules.best import qualifies
from telescope_app.schemas.observations import Content, Observation
from telescope_app.schemas.requests import Suggestion

METHODS = {
    "mlmc": "Look-ahead (multilevel Monte Carlo)",
    "mlmc_value": "Look-ahead (multilevel value function)",
    "nested_mc": "Look-ahead (nested Monte Carlo)",
    "myopic": "Greedy (no look-ahead)",
    "initial_design": "Initial design",
    "queued": "Queued by hand",
    "explore": "Exploration",
}
MAP_TITLES = {"labels": "Labels against each other", "surface": "Two parameters together"}
SIGNS = {"<=": "≤", ">=": "≥", "==": "="}
# Atoms and bonds, with a branch, ring or multiple bond. "CO" may be a name, and most labels need not load RDKit.
_LIKE_SMILES = re.compile(r"(?=.*[(=#\d])(?:\[[^]]+]|Cl|Br|[BCNOFPSIcnops]|[-=#/\\.()%\d]){5,}")


def exact(value: Value | None) -> str:
    """Text that reads back as the same value."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def rounded(value: float, digits: int = 4) -> str:
    """To significant digits, and without an exponent where the number is of ordinary size."""
    text = f"{value + 0.0:.{digits}g}"
    return exact(float(text)) if abs(value) < 1e9 else text


def measured(value: float) -> str:
    return rounded(value, 8)


def amount(value: float) -> str:
    """A cost: to the cent, or to three digits if it is less than 1."""
    return rounded(value, 3) if abs(value) < 1 else rounded(round(value, 2), 12)


def estimate(mean: float, sd: float) -> str:
    """The mean is shown no finer than its uncertainty warrants."""
    if not (sd > 0 and mean and math.isfinite(mean / sd)):
        return f"{rounded(mean)} ± {rounded(sd, 2)}"
    places = 1 - math.floor(math.log10(float(rounded(sd, 2))))
    if 0 < places <= 4 and abs(mean) < 1e6:
        return f"{round(mean, places) + 0.0:.{places}f} ± {sd:.{places}f}"  # both end at the same decimal place
    digits = math.floor(math.log10(abs(mean))) - math.floor(math.log10(sd)) + 2
    return f"{rounded(mean, min(max(digits, 1), 10))} ± {rounded(sd, 2)}"


def interval(mean: float, low: float, high: float) -> tuple[str, ...]:
    """All three to the same decimal place, no finer than the width of the range warrants."""
    if not high - low > abs(mean) * 1e-9:
        return tuple(map(measured, (mean, low, high)))
    places = 2 - math.floor(math.log10(high - low) + 0.5)
    if 0 < places <= 6:
        return tuple(f"{round(value, places) + 0.0:.{places}f}" for value in (mean, low, high))
    return tuple(exact(round(value, places) + 0.0) for value in (mean, low, high))


def chance(probability: float) -> str:
    """A model is never certain."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def setting(value: Value, parameter: Parameter) -> str:
    """One setting by itself. A whole point goes through `settings`."""
    places = _places(value, parameter)
    return exact(value if places is None else round(float(value), places) + 0.0)


def settings(definition: Definition, point: Point) -> dict[str, str]:
    """The setting of each parameter that exists at the point, as text, rounded so that a mixture sums exactly."""
    point = existing(definition, point)
    places = {each.name: _places(point[each.name], each) for each in definition.parameters if each.name in point}
    shown = point | balanced(definition, point, {name: count for name, count in places.items() if count is not None})
    return {name: exact(shown[name]) for name in places}


def _places(value: Value, parameter: Parameter) -> int | None:
    """A continuous setting is shown to about a ten-thousandth of its range. Any other is not rounded."""
    if isinstance(value, str) or not isinstance(parameter, FloatParameter) or parameter.step or len(exact(value)) <= 7:
        return None
    span = parameter.high - parameter.low
    return 3 - math.floor(math.log10(min(span, abs(value)) if parameter.log else span))


def inward(parameter: Parameter, low: float, high: float, inside: float) -> tuple[str, str]:
    """The ends of a safe span, rounded inwards so that they are safe too, but never past the setting `inside`."""
    if not isinstance(parameter, FloatParameter) or parameter.step or low >= high:
        return setting(low, parameter), setting(high, parameter)

    def shown(end: float, rounding: str) -> str:
        size = min(high - low, end) if parameter.log else high - low
        return exact(float(Decimal(repr(end)).quantize(Decimal(1).scaleb(math.floor(math.log10(size)) - 2), rounding)))

    kept = [setting(inside, parameter)] if low <= inside <= high else []
    return min([shown(low, ROUND_CEILING), *kept], key=float), max([shown(high, ROUND_FLOOR), *kept], key=float)


def extent(parameter: Parameter) -> str:
    """Such as: 20 to 120."""
    values = getattr(parameter, "values", None) or [getattr(parameter, end) for end in ("low", "high")]
    return f"{exact(values[0])} to {exact(values[-1])}"


def case_name(case: Point) -> str:
    """The labels that tell a case of `across`, or a part of a source, from the others."""
    return " · ".join(map(exact, case.values()))


def units(definition: Definition) -> dict[str, str]:
    names = [each.name for each in definition.parameters] + definition.outcome_names
    return {name: unit for name in names if (unit := definition.unit_of(name))}


def aim(objective: Objective) -> str:
    if objective.target is None:
        return f"{objective.goal} {objective.name}"
    return f"bring {objective.name} to {exact(objective.target)} {objective.unit or ''}".strip()


def acceptable(objective: Objective) -> list[tuple[str, float]]:
    """What `worst_acceptable` amounts to, as signs and values. Around a target it has two sides."""
    if (worst := objective.worst_acceptable) is None:
        return []
    if objective.target is None:
        return [(">=" if objective.goal == "maximize" else "<=", worst)]
    low, high = sorted((worst, 2 * objective.target - worst))
    return [(">=", low), ("<=", high)]


def goal(definition: Definition) -> str:
    """Such as: Maximize yield, with impurity ≤ 2."""
    text = _aims(definition)
    limits = [
        f"{each.name} {SIGNS[op]} {measured(end)}" for each in definition.objectives for op, end in acceptable(each)
    ]
    limits += [f"{limit.name} {SIGNS[limit.op]} {exact(limit.value)}" for limit in definition.outcome_constraints]
    drifts = [
        f"{each.name} ± {exact(each.tolerance)} {each.unit or ''}".strip()
        for each in definition.parameters
        if each.tolerance
    ]
    text += f", with {' and '.join(limits)}" if limits else ""
    text += f", allowing for {' and '.join(drifts)}" if drifts else ""
    return text[0].upper() + text[1:]


def _aims(definition: Definition) -> str:
    aims = " and ".join(map(aim, definition.objectives))
    if (across := definition.across) is None:
        return aims
    cases, objective = " and ".join(across.parameters), definition.objectives[0]
    if across.aggregate != "share":
        return f"{aims} {'on average' if across.aggregate == 'mean' else 'in the worst case'} across {cases}"
    if across.threshold is None:
        return f"succeed in the most cases of {cases}"
    return f"reach {objective.name} {exact(across.threshold)} or better in the most cases of {cases}"


def is_complete(definition: Definition, values: dict[str, float]) -> bool:
    """Whether every outcome that decides the best result is there."""
    return all(name in values for name in definition.deciding_names)


def breaks_a_limit(definition: Definition, result: Content | Measurement) -> bool:
    """A cheap assay may have other units, so the limits say nothing of its results."""
    is_judged = result.status == "ok" and definition.is_at_target(result.parameters)
    return is_judged and is_complete(definition, result.values) and not qualifies(definition, "ok", result.values)


def structure(parameter: Parameter, label: Value) -> str | None:
    """The SMILES that the definition gives for a label, or the label itself if it plainly is one."""
    if not isinstance(parameter, CategoricalParameter):
        return None
    if parameter.smiles:
        return parameter.smiles.get(str(label))
    return text if _LIKE_SMILES.fullmatch(text := str(label)) and canonical(text) else None


def structures_in(definition: Definition, points: list[Point]) -> list[tuple[Parameter, Value]]:
    """The labels with a structure that these points use, each once."""
    return [
        (parameter, label)
        for parameter in definition.parameters
        for label in dict.fromkeys(point[parameter.name] for point in points if parameter.name in point)
        if structure(parameter, label)
    ]


def notes_of(runs: list[Suggestion]) -> dict[tuple[int, ...], list[str]]:
    """Each note once, under the numbers of its runs, since a whole plate may share it."""
    numbers: dict[str, list[int]] = {}
    for run in runs:
        for note in run.diagnostics.notes:
            numbers.setdefault(note, []).append(run.number)
    notes: dict[tuple[int, ...], list[str]] = {}
    for note, its_runs in numbers.items():
        notes.setdefault(tuple(its_runs), []).append(note)
    return notes


def reason(run: Suggestion) -> str:
    """Why a run was chosen, without the sentences that are shown as its notes anyway."""
    text = run.why.text if run.why else ""
    for note in run.diagnostics.notes:
        text = text.replace(note, "")
    return text


def spans(numbers: Iterable[int]) -> str:
    """Such as: 1, 2, 5 to 96."""
    texts = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        span = [str(number) for _, number in pairs]
        texts += span if len(span) < 3 else [f"{span[0]} to {span[-1]}"]
    return ", ".join(texts)


def place(run: Suggestion | Observation) -> str:
    """Such as: P7 B4. It is empty for a run that is on no plate."""
    return f"{run.plate} {run.well}" if run.plate else ""


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


FILTERS = (
    amount,
    case_name,
    chance,
    counted,
    exact,
    extent,
    goal,
    measured,
    moment,
    place,
    reason,
    rounded,
    setting,
    spans,
    units,
)
GLOBALS = {
    "MAP_TITLES": MAP_TITLES,
    "METHODS": METHODS,
    "PLATE_SIZES": list(SHAPES),
    "breaks_a_limit": breaks_a_limit,
    "estimate": estimate,
    "interval": interval,
    "notes_of": notes_of,
    "settings_of": settings,
    "structure": structure,
    "structures_in": structures_in,
}
