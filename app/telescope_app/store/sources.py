"""The experiments that `learn_from` takes in at present, and their results as the model reads them."""

import threading
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from telescope_app.domain import borrowing, limits, sources, vocabulary
from telescope_app.domain.definition import Definition, SourceEntry
from telescope_app.domain.jobs import Source
from telescope_app.domain.problems import listed, shown
from telescope_app.domain.sources import Match
from telescope_app.store import experiments, observations, tables
from telescope_app.store.collector import without_cycle_collection
from telescope_app.store.experiments import StoredExperiment

_MOST_KEPT = 100_000  # borrowed results that a worker keeps for other experiments than the one at hand
_TOO_MANY = f"an experiment learns from at most {limits.SOURCES} others, and newer ones come first"

# By learner, least recently used first; then by source, with all that its campaigns depend on.
_kept: dict[str, dict[str, tuple[tuple[int, int, frozenset[str]], list[Source]]]] = {}
_keeping = threading.Lock()


@dataclass(frozen=True, slots=True)
class Linked:
    entry: SourceEntry
    source: StoredExperiment
    match: Match
    reason: str | None  # why it is not used


def linked(connection: sa.Connection, definition: Definition) -> list[Linked]:
    """Return those that are named, and then those that a pattern takes in, newest first.

    An experiment is read by the entry that names it, or else by the first pattern under which it can be matched.
    """
    entries = definition.source_entries
    named = {each.name: each for each in entries if not each.is_pattern}
    patterns = [each for each in entries if each.is_pattern]
    others = experiments.names(connection) if patterns and not held_patterns(connection, definition) else []
    takers = {name: [entry] for name, entry in named.items()} | {
        name: taking
        for name in others
        if name not in named
        and name != definition.name
        and (taking := [each for each in patterns if sources.takes_in(each.name, name)])
    }
    found, room = [], limits.SOURCES
    for source in experiments.named(connection, list(takers)):
        entry, match = _match(definition, source, takers[source.definition.name])
        reason = match.refusal or (None if room else _TOO_MANY)
        room -= reason is None and source.observations > 0
        found.append(Linked(entry, source, match, reason))
    return found


def held_patterns(connection: sa.Connection, definition: Definition) -> str | None:
    """Say why its patterns take in nothing, if that is so.

    All who use an experiment share its model. So a token that is limited to it would see in the predictions whatever
    a pattern takes in, although nobody has chosen to show it those experiments.
    """
    patterns = [each.name for each in definition.source_entries if each.is_pattern]
    tokens = tables.tokens.c
    limited = sa.select(tokens.name).where(tokens.experiment == definition.name, tokens.revoked_at.is_(None))
    if not patterns or connection.scalar(limited.limit(1)) is None:
        return None
    return (
        f"Nothing is learned from {listed(patterns)} while a token is limited to this experiment, since it would see "
        "others through the predictions. Add those that it may see to `learn_from` by name."
    )


def existing(connection: sa.Connection, experiment: StoredExperiment) -> list[StoredExperiment]:
    """Return the sources that inform the model. An answer holds for as long as their ids and versions do."""
    return [each.source for each in linked(connection, experiment.definition) if each.reason is None]


def campaigns(connection: sa.Connection, experiment: StoredExperiment) -> list[Source]:
    """Return the sources of a snapshot. Each is the very same object as last time, unless it has changed."""
    with _keeping:
        known = _kept.pop(experiment.id, {})
    links, present = [each for each in linked(connection, experiment.definition) if each.reason is None], {}
    copies = _copied_results(connection, [experiment.id, *(each.source.id for each in links)]) if links else {}
    with without_cycle_collection():
        for each in links:
            source, skipped = each.source, copies.get(each.source.id, frozenset())
            versions = experiment.space_version, source.data_version, skipped
            if source.id not in known or known[source.id][0] != versions:
                results = [run for run in observations.measurements(connection, source) if run.id not in skipped]
                read = borrowing.campaigns(experiment.definition, source.definition, each.match, results)
                known[source.id] = versions, read
            present[source.id] = known[source.id]
    if present:
        with _keeping:
            while _count_kept() > _MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[experiment.id] = present
    return [campaign for _, read in present.values() for campaign in read]


def warnings(connection: sa.Connection, experiment: StoredExperiment) -> list[str]:
    """Say what in `learn_from` teaches nothing. Asks leave it to the report to list what else a pattern passes over."""
    definition = experiment.definition
    links = linked(connection, definition)
    found = [
        f"Nothing is learned from {shown(each.match.name)}: {each.reason}. Or take it out of `learn_from`."
        for each in links
        if each.reason and not each.entry.is_pattern
    ]
    if surplus := [each.match.name for each in links if each.reason == _TOO_MANY]:
        found.append(f"Nothing is learned from {listed(surplus, 5)}: {_TOO_MANY}.")
    held = held_patterns(connection, definition)
    return [*found, held] if held else found


def _match(definition: Definition, source: StoredExperiment, entries: list[SourceEntry]) -> tuple[SourceEntry, Match]:
    """Keep each match, since every question to the model needs them all."""
    known = vocabulary.cached(definition, "matches", dict[str, tuple[str, tuple[SourceEntry, Match]]])
    if source.id not in known or known[source.id][0] != source.definition_version:
        known[source.id] = source.definition_version, sources.first_match(definition, source.definition, entries)
    return known[source.id][1]


def _copied_results(connection: sa.Connection, ids: list[str]) -> dict[str, frozenset[str]]:
    """Return, by experiment, the results that one before it in the list has too, and that must not count twice.

    A result that was copied with its experiment keeps its number and its time, so relatives share their first one.
    """
    columns, found, seen = tables.observations.c, {}, set[tuple[int, datetime]]()
    firsts = sa.select(columns.experiment_id, columns.created_at).where(
        columns.experiment_id.in_(ids), columns.number == 1
    )
    began = {row.experiment_id: row.created_at for row in connection.execute(firsts)}
    sharing = Counter(began.values())
    for owner in (each for each in ids if each in began and sharing[began[each]] > 1):
        rows = connection.execute(
            sa.select(*columns["id", "number", "created_at"]).where(columns.experiment_id == owner)
        ).all()
        found[owner] = frozenset(row.id for row in rows if (row.number, row.created_at) in seen)
        seen.update((row.number, row.created_at) for row in rows)
    return found


def _count_kept() -> int:
    return sum(len(each.measurements) + 1 for known in _kept.values() for _, read in known.values() for each in read)
