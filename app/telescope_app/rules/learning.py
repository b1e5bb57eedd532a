"""The entries of `learn_from`: who may make one, which can be made, and how they follow changes on either side.

An entry is a name or a pattern. So that a name never comes to mean a later experiment, deleting a source removes the
entries that name it. Whoever changes an entry holds `NAMES_LOCK`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import sqlalchemy as sa
from pydantic import ValidationError

from telescope_app.domain import differences, namesakes, renaming, sources
from telescope_app.domain.definition import Definition, Link, SourceEntry, is_numeric
from telescope_app.domain.problems import Problem, invalid, listed, shown
from telescope_app.domain.renaming import Names
from telescope_app.domain.sources import Match
from telescope_app.rules.access import Access
from telescope_app.schemas.sources import SourceReport, Sources
from telescope_app.store import events, experiments, usage
from telescope_app.store import sources as stored_sources
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.sources import Linked

NAMES_LOCK = "create"  # held while an experiment's name is taken, freed or linked to
_MOST_WARNINGS = 12


def check_sources(
    connection: sa.Connection,
    new: Definition,
    access: Access,
    old: Definition | None = None,
    carried: Sequence[SourceEntry] = (),
) -> None:
    """Refuse a source that the caller may not read, and a named one that cannot be matched.

    In a change, `carried` are the entries of `old` as its `rename` leaves them. The caller need not have made those.
    """
    earlier = {each.name: each for each in old.source_entries} if old else {}
    for index, entry in enumerate(new.source_entries):
        field, is_new = f"learn_from[{index}]", entry not in carried
        if is_new:
            access.require(entry.name)  # before the look-up, so that a limited token cannot tell which names exist
            _check_our_side(field, new, entry)
        if entry.is_pattern:
            continue
        if (source := experiments.find(connection, entry.name)) is None:
            raise invalid(field, f"There is no experiment {shown(entry.name)} on this server.")
        found = sources.match(new, source.definition, entry)
        if is_new:
            _check_their_side(field, source.definition, entry, found)
        elif old:
            before = sources.match(old, source.definition, earlier[entry.name])
            if found.names.keys() - before.names.keys():
                access.require(entry.name)  # it would draw on more of the source than the entry was made for
            if before.refusal:
                continue  # a change to the source broke the match, which must not block changes here
        if found.refusal:
            unmatched = [*found.split_by, *found.left_out] if access.may_read(entry.name) else []
            hint = f" Its other names are {listed(unmatched)}." if unmatched else ""
            raise invalid(
                field, f"{shown(entry.name)} cannot be matched: {found.refusal}. Or leave it out of `learn_from`.{hint}"
            )


def _check_our_side(field: str, definition: Definition, entry: SourceEntry) -> None:
    parameters = {each.name: each for each in definition.parameters}
    ours = [*parameters, *definition.reported_names]
    for theirs, name in entry.rename.items():
        if name not in ours:
            raise invalid(
                f"{field}.rename.{theirs}",
                f"{shown(name)} is no parameter or measured outcome here. Give the source's name first, and then one "
                f"of {listed(ours)}.",
            )
    for name, value in entry.fixed.items():
        if name not in parameters:
            raise invalid(f"{field}.fixed.{name}", f"There is no parameter {shown(name)}, only {listed(parameters)}.")
        if is_numeric(parameters[name]) and isinstance(value, str):
            raise invalid(f"{field}.fixed.{name}", f"{shown(name)} takes numbers, not {shown(value)}.")


def _check_their_side(field: str, source: Definition, entry: SourceEntry, found: Match) -> None:
    """Refuse what would do nothing. Under a pattern it may be meant for another source."""
    theirs = [each.name for each in source.parameters] + source.outcome_names
    spelt = namesakes.of_names(entry.rename, theirs)
    for name, ours in entry.rename.items():
        place = f"{field}.rename.{name}"
        if name not in spelt:
            raise invalid(place, f"{shown(source.name)} has no {shown(name)}, only {listed(theirs)}.")
        if found.names.get(spelt[name]) != ours and ours not in found.fixed:
            raise invalid(
                place,
                f"{shown(name)} cannot be read as {shown(ours)}. Each of our parameters takes one parameter, and each "
                "of our outcomes one outcome.",
            )
    for name in entry.fixed:
        if name not in found.fixed:
            raise invalid(f"{field}.fixed.{name}", f"{shown(source.name)} has recorded {shown(name)} for every run.")


def warnings(connection: sa.Connection, stored: StoredExperiment, old: Definition | None, access: Access) -> list[str]:
    """Say what has newly been matched or left out. Sources of which the same is said share a sentence."""
    if not stored.definition.learn_from or access.experiment is not None:
        return []
    said = set(_remarks(stored_sources.linked(connection, old))) if old else set()
    links, named_by = stored_sources.linked(connection, stored.definition), defaultdict(list)
    for name, template in _remarks(links):
        if (name, template) not in said:
            named_by[template].append(name)
    found = [f"{opening} {listed(names, 5)}{rest}." for (opening, rest), names in named_by.items()]
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = ["The list of this experiment's sources says what else was matched and left out."]
    if old and old.learn_from == stored.definition.learn_from:
        return found
    return found + _pattern_remarks(connection, stored.definition, links)


def _remarks(links: Iterable[Linked]) -> Iterable[tuple[str, tuple[str, str]]]:
    """Yield each source's name with the words that stand before and after it."""
    for each in links:
        if each.reason:
            yield each.match.name, ("Nothing is learned from", f": {each.reason}")
            continue
        if each.entry.is_pattern:
            yield each.match.name, (f"{shown(each.entry.name)} takes in", "")
        for remark in sources.remarks(each.source.definition, each.match, each.entry):
            yield each.match.name, ("In", f", {remark}")


def _pattern_remarks(connection: sa.Connection, definition: Definition, links: list[Linked]) -> list[str]:
    if held := stored_sources.held_patterns(connection, definition):
        return [held]
    names = [each.match.name for each in links]
    patterns = (each.name for each in definition.source_entries if each.is_pattern)
    empty = [pattern for pattern in patterns if not any(sources.takes_in(pattern, name) for name in names)]
    return [f"No other experiment is named like {listed(empty)} yet."] if empty else []


def report(db: Database, name: str, access: Access) -> Sources:
    """Say of each source what is matched and what is left out."""
    with db.snapshot() as connection:
        stored = experiments.get(connection, name)
        links = stored_sources.linked(connection, stored.definition)
        found = stored_sources.warnings(connection, stored)
    return Sources(items=[_reported(each, access) for each in links], warnings=found)


def readable(db: Database, access: Access, pattern: str) -> list[Definition]:
    """Return the experiments that a name or a pattern stands for and that the caller may read, newest first."""
    with db.read() as connection:
        return [each.definition for each in _taken_in(connection, pattern) if access.may_read(each.definition.name)]


def proposed(db: Database, definition: Definition, access: Access, most: int = 20) -> list[SourceReport]:
    """Return experiments with results that share at least half of the parameters, and are no sources yet.

    Those that can be matched as they are come first, then those that lack least, and then the newest.
    """
    with db.read() as connection:
        others = [each for each in _taken_in(connection, "*") if access.may_read(each.definition.name)]
        taken = {definition.name, *(each.match.name for each in stored_sources.linked(connection, definition))}
    found = []
    for other in (each for each in others if each.observations and each.definition.name not in taken):
        entry = SourceEntry(name=other.definition.name)
        match = sources.match(definition, other.definition, entry)
        if match.pairs and len(match.pairs) >= len(match.lacking):
            found.append(Linked(entry, other, match, match.refusal))
    found.sort(key=lambda each: (each.reason is not None, len(each.match.lacking)))
    return [_reported(each, access) for each in found[:most]]


def _taken_in(connection: sa.Connection, pattern: str) -> list[StoredExperiment]:
    return experiments.named(
        connection, [name for name in experiments.names(connection) if sources.takes_in(pattern, name)]
    )


def _reported(link: Linked, access: Access) -> SourceReport:
    """A caller who may not read the source learns nothing of it beyond what the model takes from it."""
    match, is_open = link.match, access.may_read(link.match.name)
    respelt = {name: {str(a): b for a, b in labels.items() if a != b} for name, labels in match.labels.items()}
    return SourceReport(
        name=match.name,
        entry=link.entry.name,
        used=link.reason is None,
        reason=link.reason,
        observations=link.source.observations,
        parameters=match.parameters,
        outcomes=match.outcomes,
        fixed=match.fixed,
        converted=match.converted,
        labels={name: labels for name, labels in respelt.items() if labels},
        other_labels=match.other_labels if is_open else {},
        split_by=match.split_by,
        left_out=match.left_out if is_open else [],
        lacking=match.lacking,
    )


def renamed_learner(connection: sa.Connection, old: Definition, names: Names) -> Definition:
    """Return the definition under new names, with entries that still read from each source what they did."""
    new = renaming.renamed(old, names)
    if not names or not old.learn_from:
        return new
    entries = {}
    for entry in new.source_entries:
        pairs = entry.rename | {k: v for k, v in names.items() if entry.is_pattern and k not in entry.rename}
        entries[entry.name] = entry.model_copy(update={"rename": {k: v for k, v in pairs.items() if k != v}})
    for each in stored_sources.linked(connection, old):
        wanted = {theirs: names.get(ours, ours) for theirs, ours in each.match.names.items()}
        entries[each.entry.name] = renaming.following(entries[each.entry.name], wanted, new, each.source.definition)
    return new.model_copy(update={"learn_from": [renaming.as_link(each) for each in entries.values()]})


def follow_source(connection: sa.Connection, old: Definition, names: Names, access: Access) -> None:
    """Have the experiments that learn from this one read under its new names what they read under the old."""
    new = renaming.renamed(old, names)
    for learner in usage.learners_from(connection, old.name):
        ours, entries = learner.definition, learner.definition.source_entries
        taking = [each for each in entries if sources.takes_in(each.name, old.name)]
        entry, before = sources.first_match(ours, old, [each for each in taking if not each.is_pattern] or taking)
        wanted = {names.get(theirs, theirs): name for theirs, name in before.names.items()}
        start = entry if entry.is_pattern else entry.model_copy(update={"rename": renaming.keys(entry.rename, names)})
        if (changed := renaming.following(start, wanted, ours, new)) == entry:
            continue
        others = (each.definition for each in _taken_in(connection, entry.name))
        if any(
            sources.match(ours, other, entry).names != sources.match(ours, other, changed).names
            for other in others
            if other.name not in (old.name, ours.name)
        ):
            raise _unfollowable(ours, entry, access)
        links = [
            renaming.as_link(changed) if each == entry else link
            for each, link in zip(entries, ours.learn_from, strict=True)
        ]
        try:
            _relink(connection, learner, links, f"Followed a renaming in {shown(old.name)}.")
        except ValidationError:  # its `rename` is full
            raise _unfollowable(ours, entry, access) from None


def _unfollowable(learner: Definition, entry: SourceEntry, access: Access) -> Problem:
    who = f"{shown(learner.name)}, by {shown(entry.name)}," if access.may_read(learner.name) else "Another experiment"
    return invalid(
        "rename",
        f"{who} learns from this experiment and others alike, and could not follow. "
        "Add this one to its `learn_from` by name first.",
    )


def unlink(connection: sa.Connection, name: str) -> None:
    """Take an experiment that is being deleted out of every `learn_from` that names it."""
    for learner in usage.learners_from(connection, name):
        links, entries = learner.definition.learn_from, learner.definition.source_entries
        if (left := [link for link, entry in zip(links, entries, strict=True) if entry.name != name]) != links:
            _relink(connection, learner, left, f"Took {shown(name)} out of learn_from, because it was deleted.")


def _relink(connection: sa.Connection, learner: StoredExperiment, links: list[Link], summary: str) -> None:
    for link in (each for each in links if isinstance(each, SourceEntry)):
        SourceEntry.model_validate(link.model_dump())
    new = learner.definition.model_copy(update={"learn_from": links})
    experiments.redefine(connection, learner, new)
    changes = [each.recorded for each in differences.between(learner.definition, new)]
    events.record(connection, learner.id, "changed", summary, changes=changes)
