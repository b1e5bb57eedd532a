"""A guess at which of another experiment's names mean ours, where they are spelt otherwise. The user checks it."""

from difflib import SequenceMatcher

from telescope_app.domain import sources
from telescope_app.domain.definition import Definition, Parameter, SourceEntry, is_numeric
from telescope_app.tabular.names import fold

_ALIKE = 0.5  # the least likeness, from 0 to 1, at which a match is proposed


def renames(definition: Definition, source: Definition, entry: SourceEntry) -> dict[str, str]:
    """Return our name for each of the source's that is unmatched, and is spelt like it or has its labels."""
    match = sources.match(definition, source, entry)
    pairs = [
        (_likeness(theirs, ours), theirs.name, ours.name)
        for theirs in source.parameters
        for ours in definition.parameters
        if ours.name not in (*match.parameters.values(), *match.fixed) and theirs.name not in match.parameters
    ]
    if not match.outcomes:
        pairs += [(_spelt_alike(a, b), a, b) for a in source.outcome_names for b in definition.reported_names]
    taken: dict[str, str] = {}
    for likeness, their_name, our_name in sorted(pairs, reverse=True):
        if likeness >= _ALIKE and their_name not in taken and our_name not in taken.values():
            taken[their_name] = our_name
    return taken


def _likeness(theirs: Parameter, ours: Parameter) -> float:
    if is_numeric(theirs) != is_numeric(ours):
        return 0
    if is_numeric(ours):
        return _spelt_alike(theirs.name, ours.name)
    first, second = ({fold(str(label)) for label in getattr(each, "values", [])} for each in (theirs, ours))
    return max(len(first & second) / min(len(first), len(second)), _spelt_alike(theirs.name, ours.name))


def _spelt_alike(first: str, second: str) -> float:
    """One name may be the other cut short, as `Temp` is. Longer agreement then counts for more."""
    short, long = sorted((fold(first), fold(second)), key=len)
    ratio = SequenceMatcher(None, short, long).ratio()
    return (1 + ratio) / 2 if long.startswith(short) else ratio * (ratio > 0.75)
