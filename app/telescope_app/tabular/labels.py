"""Which of a parameter's labels a cell means: by its name, its number or its structure."""

import re
import time
from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property

from telescope_app.domain import limits, molecules
from telescope_app.domain.definition import CategoricalParameter, OrdinalParameter, Value
from telescope_app.domain.problems import Problem
from telescope_app.tabular.names import Vocabulary, fold, listed, plain, quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import Cell

_BRACKET_ATOM = re.compile(r"\[[^\[\]\s]+\]")
_LONGEST_COMPARED, _MOST_COMPARISONS = 60, 20_000
_CHAIN = re.compile(r"(?=.*C)(?:Cl|Br|[CNOF]){2,}")


def looks_like_smiles(text: str) -> bool:
    """Tell a SMILES from a name or an abbreviation, such as Cs2CO3, P1 or PBS, without loading RDKit."""
    if not molecules.is_smiles(text):
        return False
    skeleton = _BRACKET_ATOM.sub("*", text)
    has_ring = any(map(str.isdigit, skeleton)) and sum(map(str.isalpha, skeleton)) > 2
    return has_ring or any(sign in skeleton for sign in "*(=#") or bool(_CHAIN.fullmatch(skeleton))


class Labels:
    """Reads one column's categories. Case is forgiven in a name, but has meaning in a SMILES."""

    def __init__(
        self,
        parameter: CategoricalParameter | OrdinalParameter,
        numbers: Callable[[Cell], float],
        is_converted: bool = False,
    ) -> None:
        """`is_converted` says that the column is in another unit, so that its 60 is not the label 60."""
        self._parameter, self._numbers, self._is_converted = parameter, numbers, is_converted
        self._listed = listed(map(quoted, parameter.values), 8)
        self._seconds_left = float(limits.ALL_MOLECULES_SECONDS)  # for reading structures
        self._vocabulary = Vocabulary({str(value): value for value in parameter.values})
        self._by_number: dict[float, list[Value]] = {}
        for value in parameter.values:
            if (number := readings(str(value)).get(".")) is not None:
                self._by_number.setdefault(number, []).append(value)

    def __call__(self, cell: Cell) -> Value:
        text = plain(str(cell))
        found = [] if self._is_converted and readings(text) else self._vocabulary.find(str(cell))
        if len(found) == 1 and text.lstrip("'") == plain(str(found[0])).lstrip("'"):
            return found[0]
        found = self._same_structure(text) or found or self._same_number(cell)
        if len(found) > 1:
            raise ValueError(f"{quoted(cell)} could be {' or '.join(map(quoted, found))}; spell it exactly")
        if found and not self._is_other_molecule(text, found[0]):
            return found[0]
        remedy = "; case has meaning in a SMILES" if found else ". 'label' can say which of them it means"
        raise ValueError(f"{quoted(cell)} is not one of {self._listed}{remedy}")

    def _is_other_molecule(self, text: str, label: Value) -> bool:
        differs_in_case = text != str(label) and text.casefold() == str(label).casefold()
        is_structure = looks_like_smiles(text) or looks_like_smiles(str(label))
        return differs_in_case and is_structure and self._same_structure(text) != [label]

    def _same_structure(self, text: str) -> list[Value]:
        if not (molecules.is_smiles(text) and self._by_structure):
            return []
        started = time.monotonic()
        label = self._by_structure.get(molecules.canonical(text) or "")
        self._seconds_left -= time.monotonic() - started
        if self._seconds_left < 0:
            detail = (
                f"The structures of {quoted(self._parameter.name)} take too long to read. Write its labels instead."
            )
            raise Problem("too_large", detail)
        return [] if label is None else [label]

    @cached_property
    def _by_structure(self) -> dict[str, Value]:
        return molecules.labels_by_structure(self._parameter)

    def _same_number(self, cell: Cell) -> list[Value]:
        """A spreadsheet turns the label 0.10 into 0.1, or 0,1."""
        try:
            return self._by_number.get(self._numbers(cell), [])
        except ValueError:
            return []


def nearest_labels(texts: list[str], labels: list[Value]) -> dict[str, Value | None]:
    """Propose the label that each text may be a misspelling of, such as XPhos for X-Phos."""

    def bare(text: object) -> str:
        return "".join(filter(str.isalnum, fold(str(text))))

    by_letters = {bare(label): label for label in labels if not looks_like_smiles(str(label))}
    names = [name for name in by_letters if len(name) <= _LONGEST_COMPARED]
    nearest: dict[str, Value | None] = {}
    for count, text in enumerate(texts, start=1):
        name = bare(text)
        if name not in by_letters and len(name) <= _LONGEST_COMPARED and count * len(names) <= _MOST_COMPARISONS:
            name = next(iter(get_close_matches(name, names, 1, cutoff=0.8)), name)
        nearest[text] = by_letters.get(name)
    return nearest
