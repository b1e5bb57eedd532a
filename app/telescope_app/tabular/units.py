"""Units, as far as telling one from another needs. No value is ever converted."""

import re
from typing import NamedTuple

from telescope_app.tabular.names import fold

_SYNONYMS = {
    "°c": "c oc celsius °celsius",
    "°f": "f of fahrenheit °fahrenheit",
    "k": "°k kelvin",
    "%": "percent pct",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "eq": "equiv equivs equivalent equivalents",
}
_USUAL_SPELLING = {other: usual for usual, others in _SYNONYMS.items() for other in others.split()}
_KNOWN = re.compile(r"[kdcmunp]?(?:g|l|m|mol|s|pa|bar|v|a|w|j|hz)|°[cf]|k|min|h|d|eq|psi|atm|torr|rpm|pp[mb]|.*%.*")
_FRACTION = re.compile(r".*frac.*|eq|-|1|(.+)/\1")
_IN_BRACKETS = re.compile(r"(.{1,300}?)(?:\((.{1,40})\)|\[(.{1,40})\]| / (.{1,40}))", re.DOTALL)
_LAST_WORD = re.compile(r"(.{1,300}?)(?:[\s_,/]+|(?=[°℃℉%]))((?:deg[\s_]?|°\s?)?[^\s_,]{1,12})", re.DOTALL)


class TitleWithUnit(NamedTuple):
    """A column's title, such as 'Temp (°C)', taken apart."""

    stem: str
    unit: str
    is_sure: bool  # false for 'Yield (HPLC)' and 'Pump A', whose endings need not be units


def _key(unit: str) -> str:
    text = re.sub(r"[\s._-]+(?=.)|\.$", "", fold(unit.replace("\u02da", "°"))).replace("\u03bc", "u")
    text = re.sub(r"^deg(?:rees?)?", "°", text).replace("percent", "%")
    return "/".join(_USUAL_SPELLING.get(part, part) for part in text.split("/"))


def _is_known(unit: str) -> bool:
    return all(_KNOWN.fullmatch(part) for part in _key(unit).split("/"))


def is_percent(unit: str | None) -> bool:
    """Tell whether the unit counts hundredths, as %, mol% and % v/v do."""
    return unit is not None and "%" in _key(unit)


def allows_fraction(unit: str | None) -> bool:
    """Tell whether 25% can mean 0.25 of this unit. It cannot for a concentration in M."""
    return not unit or bool(_FRACTION.fullmatch(_key(unit)))


def same_unit(first: str, second: str) -> bool:
    """Compare two spellings. A bare % stands for any kind of percent, but wt% is not mol%."""
    keys = {_key(first), _key(second)}
    return len(keys) == 1 or ("%" in keys and all("%" in key for key in keys))


def bracketed_unit(title: str) -> TitleWithUnit | None:
    """Take apart a title such as 'time (s)', 'time [s]' or 'time / s'."""
    if not (match := _IN_BRACKETS.fullmatch(title.strip())):
        return None
    unit = match[2] or match[3] or match[4]
    return TitleWithUnit(match[1].strip(), unit, _is_known(unit))


def stated_unit(title: str) -> TitleWithUnit | None:
    """Take apart a title that has its unit in brackets, or ends in a well-known one, as 'temp_degF' does."""
    if found := bracketed_unit(title):
        return found
    if (match := _LAST_WORD.fullmatch(title.strip())) and _is_known(match[2]):
        return TitleWithUnit(match[1], match[2], is_sure=len(match[2]) > 1 or not match[2].isalpha())
    return None
