"""A source's results as earlier campaigns of this experiment: in its names, labels and units."""

from collections.abc import Callable, Sequence
from typing import Any

from telescope_app.domain import presence, units
from telescope_app.domain.definition import CategoricalParameter, Definition, Parameter, Point, Value
from telescope_app.domain.jobs import Measurement, Source
from telescope_app.domain.sources import Match


def campaigns(definition: Definition, source: Definition, match: Match, results: Sequence[Measurement]) -> list[Source]:
    """Return its successful runs at its real assay, as one campaign for each combination of the labels in `split_by`.

    They hold measured outcomes only. A number may lie outside this experiment's bounds. The `definition` of each is
    this experiment's, with the labels added that only the source has.
    """
    runs = [
        run
        for run in results
        if run.status == "ok"
        and source.is_at_target(run.parameters)
        and not match.outcomes.keys().isdisjoint(run.values)
    ]
    conversions = {name: units.conversion(*pair) or units.Conversion() for name, pair in match.converted.items()}
    foreign = _foreign_labels(match)
    readers = [(theirs.name, ours.name, _reader(ours, match, foreign, conversions)) for theirs, ours in match.pairs]
    scales = [(theirs, ours, conversions.get(ours, units.Conversion())) for theirs, ours in match.outcomes.items()]
    recorded = _existing(source, [run.parameters for run in runs])
    points = [
        match.fixed | {ours: read(each[name]) for name, ours, read in readers if name in each} for each in recorded
    ]
    parts: dict[tuple[tuple[str, Value], ...], list[Measurement]] = {}
    for run, settings, point in zip(runs, recorded, _existing(definition, points, whole=True), strict=True):
        if point:
            values = {ours: scale.value(run.values[name]) for name, ours, scale in scales if name in run.values}
            errors = {ours: scale.difference(run.errors[name]) for name, ours, scale in scales if name in run.errors}
            part = tuple((name, settings[name]) for name in match.split_by if name in settings)
            parts.setdefault(part, []).append(Measurement(point, values, errors))
    widened = _widened(definition, match, foreign, points)
    return [Source(source.name, widened, measurements, dict(part)) for part, measurements in parts.items()]


def _existing(definition: Definition, points: list[Point], whole: bool = False) -> list[Point]:
    """Drop each point's absent parameters. With `whole`, a point that lacks one which exists there becomes empty."""
    names = [each.name for each in definition.parameters]
    if not points or not any(each.when for each in definition.parameters):
        return [point if len(point) == len(names) or not whole else {} for point in points]
    exists = presence.exists(definition, presence.columns_of(definition, points))
    found = []
    for row, point in enumerate(points):
        needed = [name for name in names if name not in exists or exists[name][row]]
        kept = {name: point[name] for name in needed if name in point}
        found.append(kept if len(kept) == len(needed) or not whole else {})
    return found


def _foreign_labels(match: Match) -> dict[str, dict[Value, Value]]:
    """Name their labels that we lack. One is renamed only if we use its name for another molecule."""
    found, others = {}, match.other_labels
    for _, ours in match.pairs:
        taken = set(getattr(ours, "values", ())) if ours.name in others else ()
        found[ours.name] = {
            label: f"{label} ({match.name})" if label in taken else label for label in others.get(ours.name, ())
        }
    return found


def _reader(
    ours: Parameter, match: Match, foreign: dict[str, dict[Value, Value]], conversions: dict[str, units.Conversion]
) -> Callable[[Any], Value]:
    if ours.name in match.labels:
        labels = match.labels[ours.name] | foreign[ours.name]
        return lambda label: labels.get(label, label)
    return conversions.get(ours.name, units.Conversion()).value


def _widened(
    definition: Definition, match: Match, foreign: dict[str, dict[Value, Value]], points: list[Point]
) -> Definition:
    """Add their other labels with what is known of them, so that the model can tell which of ours they are like."""
    parameters, theirs = [], {ours.name: each for each, ours in match.pairs}
    for ours in definition.parameters:
        fields: dict[str, Any] = {}
        if isinstance(ours, CategoricalParameter):
            used = (point[ours.name] for point in points if ours.name in point)
            labels = dict.fromkeys([*ours.values, *used])
            fields["values"] = list(labels)
            others = {str(old): str(new) for old, new in foreign.get(ours.name, {}).items() if new in labels}
            for field in ("smiles", "descriptors"):
                if others and (own := getattr(ours, field)) and (known := getattr(theirs[ours.name], field, None)):
                    fields[field] = own | {new: known[old] for old, new in others.items() if old in known}
        parameters.append(ours.model_copy(update=fields))
    return definition.model_copy(update={"name": match.name, "parameters": parameters, "learn_from": []})
