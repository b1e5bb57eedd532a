"""The unit that a column's title states, and what it says about the column's numbers."""

import re
from typing import NamedTuple

from telescope_app.domain import units
from telescope_app.tabular.names import fold

_PERCENT = re.compile(r"%|per ?cent|\bpct\b")
_EQUIVALENTS = re.compile(r"eq(?:uiv(?:alent)?s?)?\.?")
_FRACTION = re.compile(rf".*frac.*|{_EQUIVALENTS.pattern}|-|1|(.+?) ?/ ?\1")
_IN_BRACKETS = re.compile(r"(.{1,300}?)(?:[(\uff08](.{1,40})[)\uff09]|\[(.{1,40})\]| / (.{1,40}))", re.DOTALL)
_LAST_WORD = re.compile(r"(.{1,300}?)(?:[\s_,/]+|(?=[°℃℉%]))((?:deg[\s_]?|°\s?)?[^\s_,]{1,12})", re.DOTALL)
# Pint also knows the endings of 'Melting point', 'Flow in' and 'Pump A' as units.
_MAY_BE_A_WORD = re.compile(r"(?!deg|eq|torr|[mun]mol)[a-z]{4,}|in|[a-z]", re.IGNORECASE)


class TitleWithUnit(NamedTuple):
    """A column's title, such as 'Temp (°C)', taken apart."""

    stem: str
    unit: str
    is_bracketed: bool = True

    @property
    def is_sure(self) -> bool:
        """This is false for 'Yield (HPLC)' and 'Pump A', whose endings need not be units."""
        return is_unit(self.unit) and (self.is_bracketed or not _MAY_BE_A_WORD.fullmatch(self.unit))


def is_unit(text: str) -> bool:
    return is_percent(text) or bool(_EQUIVALENTS.fullmatch(fold(text))) or units.is_known(text)


def is_percent(unit: str | None) -> bool:
    """Tell whether the unit counts hundredths, as %, mol% and % v/v do."""
    return unit is not None and bool(_PERCENT.search(fold(unit.replace("_", " "))))


def allows_fraction(unit: str | None) -> bool:
    """Tell whether 25% can mean 0.25 of this unit. It cannot for a concentration in M."""
    return not unit or bool(_FRACTION.fullmatch(fold(unit)))


def bracketed_unit(title: str) -> TitleWithUnit | None:
    """Take apart a title such as 'time (s)', 'time [s]' or 'time / s'."""
    match = _IN_BRACKETS.fullmatch(title.strip())
    return match and TitleWithUnit(match[1].strip(), match[2] or match[3] or match[4])


def possible_unit(title: str) -> TitleWithUnit | None:
    """Take apart a title that has brackets or a short last word, without asking whether that is a unit."""
    if found := bracketed_unit(title):
        return found
    match = _LAST_WORD.fullmatch(title.strip())
    return match and TitleWithUnit(match[1], match[2], is_bracketed=False)


def stated_unit(title: str) -> TitleWithUnit | None:
    """Take apart a title that has its unit in brackets, or ends in a well-known one, as 'temp_degF' does."""
    found = possible_unit(title)
    return found if found and (found.is_bracketed or is_unit(found.unit)) else None
