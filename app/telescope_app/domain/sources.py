"""How an earlier experiment in `learn_from` lines up with ours. `borrowing.py` then reads its results.

Parameters and outcomes are matched by name, and labels by name or by structure. Bounds and scales may differ.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property

from telescope_app.domain import namesakes, outcomes, units, vocabulary
from telescope_app.domain.definition import (
    Definition,
    FloatParameter,
    IntParameter,
    Parameter,
    Point,
    SourceEntry,
    Value,
    is_numeric,
)
from telescope_app.domain.problems import listed, shown


@dataclass(frozen=True)
class Match:
    """What a source has of ours. Unless it has a `refusal`, it can inform this experiment."""

    name: str  # the source's
    pairs: list[tuple[Parameter, Parameter]]  # theirs and ours
    outcomes: dict[str, str]  # our measured outcome for each of theirs that has one
    fixed: Point  # the settings of its runs where it has recorded none
    converted: dict[str, tuple[str, str]]  # by our name: its unit, and ours
    split_by: list[str]  # its parameters whose labels are each an earlier campaign
    left_out: list[str]  # its other parameters and outcomes
    lacking: list[str]  # our parameters for which it has no value
    refusal: str | None = None

    @property
    def parameters(self) -> dict[str, str]:
        """Our parameter for each of theirs that has one."""
        return {theirs.name: ours.name for theirs, ours in self.pairs}

    @property
    def names(self) -> dict[str, str]:
        return self.parameters | self.outcomes

    @cached_property
    def labels(self) -> dict[str, dict[Value, Value]]:
        """By our parameter, our label for each of theirs that has one."""
        return {ours.name: namesakes.of_labels(theirs, ours) for theirs, ours in self.pairs if _has_text(theirs)}

    @property
    def other_labels(self) -> dict[str, list[Value]]:
        """By our parameter, their labels that we lack. Results with one still show what the other parameters do."""
        return {
            ours.name: others
            for theirs, ours in self.pairs
            if ours.name in self.labels
            and (others := [each for each in getattr(theirs, "values", []) if each not in self.labels[ours.name]])
        }


def takes_in(pattern: str, name: str) -> bool:
    """Tell whether a name in `learn_from` stands for this experiment. Only a pattern disregards case."""
    return fnmatchcase(name.lower(), pattern.lower()) if "*" in pattern else name == pattern


def match(definition: Definition, source: Definition, entry: SourceEntry) -> Match:
    theirs, ours = ({each.name: each for each in side.parameters} for side in (source, definition))
    names = _names(list(theirs), list(ours), entry)
    settled = _settled(definition, source, set(names.values()))
    pairs = [(theirs[their], ours[our]) for their, our in names.items() if our not in settled]
    recorded = {our.name for their, our in pairs if not their.when}
    unrecorded = {name: value for name, value in entry.fixed.items() if name in ours and name not in recorded}
    fixed = {name: _respelt(ours[name], value) for name, value in unrecorded.items()} | settled
    paired = {their.name: our.name for their, our in pairs}
    measured = _names(source.outcome_names, definition.reported_names, entry)
    assay = source.fidelity.parameter if source.fidelity else None
    unpaired = [each for each in source.parameters if each.name not in paired and each.name != assay]
    varied = [each for each in unpaired if not hasattr(each, "values") or len(each.values) > 1]
    split_by = [each.name for each in varied if not is_numeric(each)]
    if definition.across and not split_by:  # otherwise one of those may hold its cases, and need only `rename`
        unnamed = (name for name in definition.across.parameters if name not in {*paired.values(), *fixed})
        fixed |= {name: _own_case(source.name) for name in unnamed if _has_text(ours[name])}
    found = Match(
        name=source.name,
        pairs=pairs,
        outcomes=measured,
        fixed=fixed,
        converted=dict(_other_units(definition, source, paired | measured)),
        split_by=split_by,
        left_out=[each.name for each in varied if is_numeric(each)]
        + [name for name in source.outcome_names if name not in measured],
        lacking=_lacking(definition, {*paired.values(), *fixed}, fixed),
    )
    return replace(found, refusal=next(_obstacles(definition, found), None))


def first_match(definition: Definition, source: Definition, entries: list[SourceEntry]) -> tuple[SourceEntry, Match]:
    """Return the first of these entries under which the source can be matched, or else the very first."""
    tried = ((entry, match(definition, source, entry)) for entry in entries)
    return min(tried, key=lambda each: each[1].refusal is not None)


def remarks(source: Definition, found: Match, entry: SourceEntry) -> Iterator[str]:
    """Say what was matched without being asked for, and what was left out, in clauses that follow the source's name."""
    if respelt := {their: our for their, our in found.names.items() if our not in (their, entry.rename.get(their))}:
        (their, our), *rest = ((shown(their), shown(our)) for their, our in respelt.items())
        yield ", ".join([f"{their} is read as {our}", *(f"{their} as {our}" for their, our in rest)])
    for name, (their_unit, our_unit) in found.converted.items():
        yield f"{shown(name)} is converted from {their_unit} to {our_unit}"
    if found.split_by:
        yield f"each label of {listed(found.split_by)} is an earlier campaign of its own"
    if unnamed := [name for name, value in found.fixed.items() if value == _own_case(found.name)]:
        yield f"there is no {listed(unnamed)}, so the results count as those of another case, unless `fixed` names it"
    if ignored := [each.name for each in source.parameters if each.name in found.left_out]:
        yield f"{listed(ignored)} is left out, so its effect there will look like noise"
    for name, others in found.other_labels.items():
        yield f"results with {listed(others, 5)}, which {shown(name)} lacks here, inform only the other parameters"
    for theirs, ours in found.pairs:
        if theirs.when and not ours.when and ours.name not in found.fixed:
            yield f"results without {shown(theirs.name)} are left out, unless `fixed` gives it"


def _names(theirs: list[str], ours: list[str], entry: SourceEntry) -> dict[str, str]:
    """Pair the names of one kind. `rename` comes first, and what it has taken is not paired again."""
    chosen: dict[str, str] = {}
    open_to_it = [name for name in theirs if name in entry.rename or name not in ours]  # `T` must not take our `t`
    spelt = namesakes.of_names(entry.rename, open_to_it)
    for key, our in entry.rename.items():
        if key in spelt and our in ours and our not in chosen.values():
            chosen[spelt[key]] = our
    free = [name for name in ours if name not in chosen.values()]
    found = chosen | namesakes.of_names([name for name in theirs if name not in chosen], free)
    return {name: found[name] for name in theirs if name in found}


def _settled(definition: Definition, source: Definition, recorded: set[str]) -> Point:
    """Return what every borrowed run is given: the real assay, and a label that has no alternative here."""
    settled: Point = {
        each.name: each.values[0]
        for each in definition.parameters
        if not isinstance(each, FloatParameter | IntParameter)
        and len(each.values) == 1
        and not (is_numeric(each) and each.name in recorded)
    }
    if definition.fidelity and (source.fidelity or definition.fidelity.parameter not in recorded):
        settled[definition.fidelity.parameter] = definition.fidelity.target
    return settled


def _own_case(source_name: str) -> str:
    """Return a label for the one case, such as a substrate, on which a source was run without recording it."""
    return f"that of {source_name}"


def _respelt(parameter: Parameter, value: Value) -> Value:
    labels = [each for each in getattr(parameter, "values", ()) if isinstance(each, str)]
    return namesakes.of_texts([value], labels).get(value, value) if isinstance(value, str) else value


def _lacking(definition: Definition, given: set[str], fixed: Point) -> list[str]:
    """A conditional parameter is needed only if it exists in every run. Otherwise, runs that need it are left out."""
    whens = vocabulary.whens(definition)
    missing = (each.name for each in definition.parameters if each.name not in given)
    return [name for name in missing if name not in whens or whens[name].holds(fixed)]


def _other_units(
    definition: Definition, source: Definition, names: dict[str, str]
) -> Iterator[tuple[str, tuple[str, str]]]:
    for theirs, ours in names.items():
        their_unit, our_unit = unit_of(source, theirs), unit_of(definition, ours)
        if their_unit and our_unit and not units.same_unit(their_unit, our_unit):
            yield ours, (their_unit, our_unit)


def unit_of(definition: Definition, name: str) -> str | None:
    """Return the unit that is declared, or else the one in the name's brackets."""
    return definition.unit_of(name) or namesakes.stem_and_unit(name)[1]


def _obstacles(definition: Definition, found: Match) -> Iterator[str]:
    if found.lacking:
        yield (
            f"it has no parameter {listed(found.lacking)}. If it has another name there, give that in `rename`, "
            "and if it was held constant, give its value in `fixed`"
        )
    for theirs, ours in found.pairs:
        if _has_text(ours) != _has_text(theirs):
            yield f"{shown(ours.name)} takes numbers in one experiment and labels in the other"
    for name, (their_unit, our_unit) in found.converted.items():
        if units.conversion(their_unit, our_unit) is None:
            yield f"{shown(name)} is in {their_unit} there and in {our_unit} here, which cannot be converted"
    wanted = dict.fromkeys(each for name in definition.deciding_names for each in outcomes.inputs_of(definition, name))
    if wanted.keys().isdisjoint(found.outcomes.values()):
        yield f"it has none of the outcomes {listed(wanted)}. If one has another name there, give that in `rename`"


def _has_text(parameter: Parameter) -> bool:
    return any(isinstance(value, str) for value in getattr(parameter, "values", ()))
