"""A first guess at what each column of an old spreadsheet is. The user sees every guess in a menu."""

import re
from dataclasses import dataclass
from functools import cached_property

from telescope_app.tabular.names import fold
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.units import stated_unit

ROLES = {
    "number": "A setting: number",
    "choice": "A setting: choice",
    "maximize": "An outcome to maximize",
    "minimize": "An outcome to minimize",
    "recorded": "Another outcome",
    "structure": "The SMILES of a choice",
    "note": "Only a note",
}
_MOSTLY = 0.8  # of a column's cells, since a column of numbers may hold an “n.d.” here and there
_BOOKKEEPING = re.compile("unnamed|entry|index|plate|row|col|well|date|operator|notes?|comments?|remarks?|cas|status")
_COUNTING = re.compile("number|no|id|run|name|exp|experiment")
_WANTED = re.compile("yield|yld|conversion|selectivity|ee|purity|ton|tof|titer|activity|score")
_UNWANTED = re.compile("loss|impurity|impurities|instability|degradation|overpotential")


@dataclass(frozen=True)
class Column:
    title: str
    texts: list[str]  # its cells, of which the blank ones are empty

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.texts)))

    @cached_property
    def is_numeric(self) -> bool:
        numbers = {text for text in self.distinct if readings(text.rstrip("% "))}
        return sum(text in numbers for text in self.texts) > _MOSTLY * sum(map(bool, self.texts))

    @property
    def words(self) -> set[str]:
        return set(re.findall(r"[^\W\d_]+", fold(self.title)))

    def says(self, word: re.Pattern[str]) -> bool:
        return any(map(word.fullmatch, self.words))

    def mirrors(self, other: "Column") -> bool:
        """Tell whether the two say the same in other words, as a ligand's name and its structure do."""
        pairs = {pair for pair in zip(self.texts, other.texts, strict=True) if all(pair)}
        return len(pairs) == len(self.distinct) == len(other.distinct) > 1


def name_and_unit(column: Column) -> tuple[str, str]:
    """`Temp (°C)` gives Temp and °C, and `ligand_name` gives ligand."""
    if column.is_numeric and (parts := stated_unit(column.title)) and parts.is_sure:
        return parts.stem, parts.unit
    return re.sub(r"(?<=\w)[_ ](?:name|smiles)$", "", column.title, flags=re.IGNORECASE), ""


def lack_a_header(columns: list[Column]) -> bool:
    """Tell whether the titles are really the first run: each is a number, or comes again in its column."""
    return all(readings(each.title) or each.title in each.distinct for each in columns)


def guessed(columns: list[Column]) -> list[str]:
    """Return the role of each column."""
    used = [each for each in columns if not _is_bookkeeping(each)]
    numeric = [each for each in used if each.is_numeric]
    outcomes = [each for each in numeric if each.says(_WANTED) or each.says(_UNWANTED)] or numeric[-1:]
    roles = {each.title: "recorded" if each in outcomes else "number" for each in numeric}
    for objective in sorted(outcomes, key=lambda each: not each.words & {"yield", "yld"})[:1]:
        roles[objective.title] = "minimize" if objective.says(_UNWANTED) else "maximize"
    choices: list[Column] = []
    described = set()
    for column in sorted((each for each in used if not each.is_numeric), key=lambda each: "smiles" in each.words):
        twin = next((each for each in choices if column.mirrors(each)), None)
        if twin is None:
            choices.append(column)
            roles[column.title] = "choice"
        elif "smiles" in column.words and twin.title not in described:
            described.add(twin.title)
            roles[column.title] = "structure"
    return [roles.get(each.title, "note") for each in columns]


def _is_bookkeeping(column: Column) -> bool:
    filled = sum(map(bool, column.texts))
    if {"product", "smiles"} <= column.words:
        return True  # it follows from the settings
    if not filled or (column.says(_BOOKKEEPING) and not column.says(_UNWANTED)):
        return True
    if all(map(_COUNTING.fullmatch, column.words)):
        return len(column.distinct) == filled  # a title that says no more than this numbers the rows
    return column.is_numeric and bool(column.words & {"number", "id"}) and "of" not in column.words
