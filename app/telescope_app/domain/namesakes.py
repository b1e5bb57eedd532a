"""Which of another experiment's names and labels mean the same as ours, although they are spelt otherwise."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from telescope_app.domain import molecules, units
from telescope_app.domain.definition import Parameter, Value

T = TypeVar("T", bound=Value)

_BEFORE_A_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]+)[)\]]")
_SPACING = re.compile(r"[\s_]+|(?<=[^\W\d])[-\u2010-\u2013](?=[^\W\d])")  # the sign of (-)-sparteine stays
_RING = re.compile("[cnos]1.*1", re.IGNORECASE)  # in a SMILES, case tells benzene from cyclohexane


def of_names(theirs: Iterable[str], ours: Iterable[str]) -> dict[str, str]:
    """Return our name for each of theirs that has one, regardless of case, spacing and a unit in brackets."""
    return _paired(theirs, ours, _unspaced, _folded, lambda name: _folded(stem_and_unit(name)[0]))


def of_texts(theirs: Iterable[T], ours: Iterable[T]) -> dict[T, T]:
    """Return our label for each of theirs that reads the same, regardless of case and spacing."""
    return _paired(theirs, ours, _unspaced, lambda text: text if _RING.search(text) else _folded(text))


def of_labels(theirs: Parameter, ours: Parameter) -> dict[Value, Value]:
    """Return our label for each of theirs that has one. Where both have structures, those decide."""
    their_labels, our_labels = getattr(theirs, "values", []), getattr(ours, "values", [])
    their_smiles, our_smiles = (getattr(each, "smiles", None) or {} for each in (theirs, ours))
    named = of_texts(their_labels, our_labels)
    if not our_smiles:
        return named
    found, by_structure = {}, molecules.labels_by_structure(ours)
    for label in their_labels:
        namesake, smiles = named.get(label), their_smiles.get(str(label))
        our_spelling = our_smiles.get(str(namesake)) if label in named else None
        if namesake is not None and smiles in (None, our_spelling):
            found[label] = namesake
        elif (structure := molecules.canonical(smiles or str(label))) in by_structure:  # a label may be a SMILES
            found[label] = by_structure[structure]
        elif namesake is not None and (our_spelling is None or molecules.canonical(our_spelling) == structure):
            found[label] = namesake
    return found


def stem_and_unit(name: str) -> tuple[str, str | None]:
    """Take apart a name such as `time (min)`. What is no known unit stays in the stem."""
    parts = _BEFORE_A_UNIT.fullmatch(name.strip())
    return (parts[1], parts[2]) if parts and units.is_known(parts[2]) else (name, None)


def _paired(theirs: Iterable[T], ours: Iterable[T], *spellings: Callable[[str], str]) -> dict[T, T]:
    """Pair equal items, and then those that agree in ever looser spellings. What fits two items gets neither."""
    free, theirs = {each: each for each in ours}, list(theirs)
    found = {each: free.pop(each) for each in theirs if each in free}
    for spelling in spellings:
        if not free or len(found) == len(theirs):
            break
        groups: dict[str, tuple[list[T], list[T]]] = defaultdict(lambda: ([], []))
        for side, items in enumerate(([each for each in theirs if each not in found], free)):
            for each in items:
                groups[spelling(str(each))][side].append(each)
        found |= {left[0]: free.pop(right[0]) for left, right in groups.values() if len(left) == len(right) == 1}
    return found


def _unspaced(text: str) -> str:
    return _SPACING.sub("", unicodedata.normalize("NFKC", text))


def _folded(text: str) -> str:
    return _unspaced(text).casefold()
