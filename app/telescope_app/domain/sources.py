"""Earlier campaigns in `learn_from`: whether one can be matched to an experiment, and its results in that one's terms.

Parameters and outcomes are matched by name, and labels by name or by structure. Bounds and scales may differ.
"""

from dataclasses import replace

from telescope_app.domain import molecules, outcomes
from telescope_app.domain.definition import (
    Definition,
    FloatParameter,
    IntParameter,
    Parameter,
    Point,
    Value,
    is_numeric,
)
from telescope_app.domain.jobs import Source
from telescope_app.domain.problems import listed, shown


def mismatch(definition: Definition, source: Definition) -> str | None:
    """Why the source cannot inform this experiment, or None if it can."""
    theirs, settled = {each.name: each for each in source.parameters}, _settled(definition, source)
    needed = [each for each in definition.parameters if each.name not in settled]
    if missing := [each.name for each in needed if each.name not in theirs]:
        return f"it has no parameter {listed(missing)}. Add that to it, with the value that it had in `earlier`"
    for ours in needed:
        if _has_text(ours) != _has_text(theirs[ours.name]):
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

    A number may lie outside this experiment's bounds, and a label that this experiment lacks stays as it is.
    A source that a later change has made impossible to match has no runs.
    """
    if mismatch(definition, source.definition):
        return replace(source, measurements=[])
    theirs = {each.name: each for each in source.definition.parameters}
    settled = _settled(definition, source.definition)
    renamed = {
        each.name: _shared_labels(each, theirs[each.name]) for each in definition.parameters if each.name not in settled
    }
    known, runs = set(definition.outcome_names), []
    for run in source.measurements:
        is_real = run.status == "ok" and source.definition.is_at_target(run.parameters)
        values = {name: value for name, value in run.values.items() if name in known}
        if is_real and values:
            point = {name: labels.get(run.parameters[name], run.parameters[name]) for name, labels in renamed.items()}
            errors = {name: error for name, error in run.errors.items() if name in known}
            runs.append(replace(run, parameters=point | settled, values=values, errors=errors))
    computed = outcomes.all_with_computed(definition, [run.parameters for run in runs], [run.values for run in runs])
    runs = [replace(run, values=run.values | values) for run, values in zip(runs, computed, strict=True)]
    return replace(source, measurements=runs)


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


def _has_text(parameter: Parameter) -> bool:
    return any(isinstance(value, str) for value in getattr(parameter, "values", ()))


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
