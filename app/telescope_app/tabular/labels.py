"""Which of a parameter's labels a cell means: by its name, its number or its structure."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

from telescope_app.domain import molecules
from telescope_app.domain.definition import CategoricalParameter, OrdinalParameter, Value
from telescope_app.tabular.names import Vocabulary, listed, plain, quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import Cell

_BRACKET_ATOM = re.compile(r"\[[^\[\]\s]+\]")
_SMILES = re.compile(r"(?:Cl|Br|[BCNOPSFI*bcnops\d%=#$:/\\().-])+")
_CHAIN = re.compile(r"(?=.*C)(?:Cl|Br|[CNOF]){2,}")


def looks_like_smiles(text: str) -> bool:
    """Tell a SMILES from a name or an abbreviation, such as Cs2CO3, P1 or PBS, without loading RDKit."""
    skeleton = _BRACKET_ATOM.sub("*", text)
    if not _SMILES.fullmatch(skeleton):
        return False
    ring_marks = Counter(re.findall(r"%\d\d|\d", skeleton))
    if any(times % 2 for times in ring_marks.values()):
        return False
    has_ring = bool(ring_marks) and sum(map(str.isalpha, skeleton)) > 2
    return has_ring or any(sign in skeleton for sign in "*(=#") or bool(_CHAIN.fullmatch(skeleton))


class Labels:
    """Reads one column's categories. Case is forgiven in a name, but has meaning in a SMILES."""

    def __init__(self, parameter: CategoricalParameter | OrdinalParameter, numbers: Callable[[Cell], float]) -> None:
        self._parameter, self._numbers = parameter, numbers
        self._vocabulary = Vocabulary({str(value): value for value in parameter.values})
        self._by_number: dict[float, list[Value]] = {}
        for value in parameter.values:
            if (number := readings(str(value)).get(".")) is not None:
                self._by_number.setdefault(number, []).append(value)

    def __call__(self, cell: Cell) -> Value:
        text = plain(str(cell))
        found = self._vocabulary.find(str(cell))
        if len(found) == 1 and text.lstrip("'") == plain(str(found[0])).lstrip("'"):
            return found[0]
        found = self._same_structure(text) or found or self._same_number(cell)
        if len(found) > 1:
            raise ValueError(f"{quoted(cell)} could be {' or '.join(map(quoted, found))}; spell it exactly")
        if found and not self._is_other_molecule(text, found[0]):
            return found[0]
        labels = listed(map(quoted, self._parameter.values), 8)
        raise ValueError(f"{quoted(cell)} is not one of {labels}" + "; case has meaning in a SMILES" * bool(found))

    def _is_other_molecule(self, text: str, label: Value) -> bool:
        differs_in_case = text != str(label) and text.casefold() == str(label).casefold()
        is_structure = looks_like_smiles(text) or looks_like_smiles(str(label))
        return differs_in_case and is_structure and self._same_structure(text) != [label]

    def _same_structure(self, text: str) -> list[Value]:
        if not (getattr(self._parameter, "smiles", None) and _SMILES.fullmatch(_BRACKET_ATOM.sub("*", text))):
            return []
        label = self._by_structure.get(molecules.canonical(text) or "")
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
