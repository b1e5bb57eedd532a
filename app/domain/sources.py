"""Earlier campaigns in `learn_from`: whether one can be matched to an experiment, and its results in that one's terms.

Parameters and outcomes are matched by name, and labels by name or by structure. Bounds and scales may differ.
"""

from dataclasses import replace

from app.domain import molecules, outcomes
from app.domain.definition import Definition, FloatParameter, IntParameter, Parameter, Point, Value, is_numeric
from app.domain.jobs import Source
from app.domain.problems import listed, shown


def mismatch(definition: Definition, source: Definition) -> str | None:
    """Why the source cannot inform this experiment, or None if it can."""
    theirs, settled = {each.name: each for each in source.parameters}, _settled(definition, source)
    needed = [each for each in definition.parameters if each.name not in settled]
    if missing := [each.name for each in needed if each.name not in theirs]:
        return f"it has no parameter {listed(missing)}. Add that to it, with the value that it had in `earlier`"
    for ours in needed:
        if _kinds(ours).isdisjoint(_kinds(theirs[ours.name])):
            return f"{shown(ours.name)} takes numbers in one experiment and labels in the other"
    wanted = [each for name in definition.deciding_names for each in (name, *outcomes.inputs_of(definition, name))]
    if set(wanted).isdisjoint(source.outcome_names):
        return f"it has none of the outcomes {listed(dict.fromkeys(wanted))}"
    return None


def caveats(definition: Definition, source: Definition) -> list[str]:
    """One sentence for each way in which a source that can be matched may still mislead."""
    found, name, settled = [], shown(source.name), _settled(definition, source)
    ours = {each.name: each for each in definition.parameters}
    for theirs in source.parameters:
        if theirs.name in settled or (source.fidelity and theirs.name == source.fidelity.parameter):
            continue
        if (parameter := ours.get(theirs.name)) is None:
            found.append(f"{name} also has the parameter {shown(theirs.name)}. Its effect there will look like noise.")
        elif parameter.unit and theirs.unit and parameter.unit != theirs.unit:
            found.append(
                f"{shown(theirs.name)} is in {parameter.unit} here and in {theirs.unit} in {name}. "
                "Its values are not converted."
            )
        elif not is_numeric(parameter) and not _shared_labels(parameter, theirs):
            found.append(f"{name} shares no label of {shown(theirs.name)}, so it informs only the other parameters.")
    return found


def matched(definition: Definition, source: Source) -> Source:
    """The source with its successful runs at its real assay, as points and outcomes of this experiment.

    Numbers may lie outside this experiment's bounds. A run with a label that this experiment lacks is left out. If a
    parameter shares no label at all, the runs are dealt out evenly over its labels, so that none is favoured.
    A source that a later change has made impossible to match has no runs.
    """
    if mismatch(definition, source.definition):
        return replace(source, measurements=[])
    theirs, settled = (
        {each.name: each for each in source.definition.parameters},
        _settled(definition, source.definition),
    )
    runs = [run for run in source.measurements if run.status == "ok" and source.definition.is_at_target(run.parameters)]
    columns: dict[str, list[Value | None]] = {
        each.name: [settled[each.name]] * len(runs)
        if each.name in settled
        else _translated(each, theirs[each.name], [run.parameters[each.name] for run in runs])
        for each in definition.parameters
    }
    rows = [
        (run, {name: value for name, value in zip(columns, settings, strict=True) if value is not None})
        for run, *settings in zip(runs, *columns.values(), strict=True)
    ]
    rows = [(run, point) for run, point in rows if len(point) == len(columns)]
    known = set(definition.outcome_names)
    reported = [{name: value for name, value in run.values.items() if name in known} for run, _ in rows]
    computed = outcomes.all_with_computed(definition, [point for _, point in rows], reported)
    kept = [
        replace(run, parameters=point, values=own | ours, errors={n: e for n, e in run.errors.items() if n in own})
        for (run, point), own, ours in zip(rows, reported, computed, strict=True)
        if own
    ]
    return replace(source, measurements=kept)


def _settled(definition: Definition, source: Definition) -> Point:
    """The values that every borrowed run is given: the real assay, and a label that has no alternative here."""
    theirs = {each.name for each in source.parameters}
    settled: Point = {
        each.name: each.values[0]
        for each in definition.parameters
        if not isinstance(each, FloatParameter | IntParameter)
        and len(each.values) == 1
        and not (is_numeric(each) and each.name in theirs)
    }
    if definition.fidelity and (source.fidelity or definition.fidelity.parameter not in theirs):
        settled[definition.fidelity.parameter] = definition.fidelity.target
    return settled


def _kinds(parameter: Parameter) -> set[bool]:
    """Whether its values are text, numbers, or both."""
    return {isinstance(value, str) for value in getattr(parameter, "values", [0])}


def _shared_labels(ours: Parameter, theirs: Parameter) -> dict[Value, Value]:
    """Our label for each of theirs that has one. Where both give structures, those decide before the names do."""
    own = {label: label for label in getattr(ours, "values", [])}
    shared = {label: own[label] for label in getattr(theirs, "values", own) if label in own}
    if getattr(ours, "smiles", None) and getattr(theirs, "smiles", None):
        by_structure = molecules.labels_by_structure(ours)
        for structure, label in molecules.labels_by_structure(theirs).items():
            if structure in by_structure:
                shared[label] = by_structure[structure]
    return shared


def _translated(ours: Parameter, theirs: Parameter, values: list[Value]) -> list[Value | None]:
    if is_numeric(ours):
        return [None if isinstance(value, str) else value for value in values]
    if shared := _shared_labels(ours, theirs):
        return [shared.get(value) for value in values]
    labels = getattr(ours, "values", [])
    return [labels[index % len(labels)] for index in range(len(values))]
