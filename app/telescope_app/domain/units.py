"""Units as labs write them: whether two are the same, and how a number goes from one to the other.

Pint does the arithmetic, and is loaded only when two spellings differ. It never sees a user's text whole, because its
parser evaluates arithmetic such as `9**9**9`, and finds a unit in most abbreviations: `pH` would be a picohenry, and
`mol%` a hundredth of a mole. A unit that is not known, such as `equiv` or `wt%`, matches only itself.
"""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pint

_LONGEST = 60  # characters of a unit that is looked up
_FACTOR = re.compile(r"(%|°|°?[^\W\d_]+)(?:\^?([-+]?[1-9]))?")  # such as `cm2`, `s^-1` or `°C`
# Pint reads C and F as coulomb and farad, and counts 2π for each revolution, so that 60 rpm would not be 1 Hz.
_LAB_MEANINGS = {"c": "°C", "f": "°F", "c/min": "°C/min", "c/h": "°C/h", "c/s": "°C/s", "rpm": "1/min", "cp": "cP"}
_SYNONYMS = {
    r"(?:\bdeg(?:rees?)?[ ._]*|° *|\bo)(?:c|celsius)\b": "°C",
    r"(?:\bdeg(?:rees?)?[ ._]*|° *|^o)(?:f|fahrenheit)\b": "°F",
    r"(?:\bdeg(?:rees?)?[ ._]*|° *)(?:k|kelvin)\b|^k$": "K",
    r"per ?cent\b|\bpct\b": "%",
    r"\beq(?:uiv(?:alent)?s?)?\b": "equiv",
    r" per ": "/",
    r"\*\*": "^",
}
# Of the symbols of one or two letters, and of the prefixed units, only these mean in a lab what they mean to Pint.
_SHORT = re.compile("[%°KshdmÅgLlMNJWVAΩSTU]|°C|°F|hr|in|ft|lb|oz|cc|Pa|eV|Wh|Ah|Hz|Da|Gy")
_PREFIXED = re.compile(
    "(femto|pico|nano|micro|milli|centi|deci|hecto|kilo)(second|meter|gram|liter|mole|molar|newton|bar|torr|calorie"
    "|watt|watt_hour|volt|ampere|ampere_hour|siemens|tesla|poise|stokes|gray|enzyme_unit|radian)"
    "|.+(pascal|hertz|ohm|joule|electron_volt|dalton)"
)


@dataclass(frozen=True, slots=True)
class Conversion:
    """Takes numbers from one unit to another. It is exact, so that 32 °F is 0 °C and not 6e-14."""

    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @property
    def is_identity(self) -> bool:
        return self.scale == 1 and self.offset == 0

    def value(self, number: float) -> float:
        """Convert a finite reading or setting."""
        return number if self.is_identity else float(Fraction(str(number)) * self.scale + self.offset)

    def difference(self, number: float) -> float:
        """Convert a finite difference, such as a standard error, to which no offset applies."""
        return number if self.scale == 1 else float(Fraction(str(number)) * self.scale)


@lru_cache(maxsize=1024)
def conversion(source: str | None, target: str | None) -> Conversion | None:
    """Return the way from one unit to the other, or None if there is none. A missing unit is taken to be the other."""
    if not source or not target or (first := _tidied(source)) == (second := _tidied(target)):
        return Conversion()
    if "%" in (first, second) and all("%" in each and _known(each) in (None, _known("%")) for each in (first, second)):
        return Conversion()  # a bare % stands for any kind of percent, but wt% is not mol%
    start, end = _known(first), _known(second)
    if not (start and end and start.is_as_spelt and end.is_as_spelt) and _squeezed(first) == _squeezed(second):
        return Conversion()
    if not (start and end) or start.kind != end.kind or len({start.ratio_of, end.ratio_of} - {None}) > 1:
        return None
    return Conversion(start.size / end.size, (start.zero - end.zero) / end.size)


def same_unit(first: str | None, second: str | None) -> bool:
    """Tell whether a number means the same in both, as it does in `M` and `mol/L`, or in `h` and `hours`."""
    found = conversion(first, second)
    return found is not None and found.is_identity


def is_known(unit: str) -> bool:
    """Tell whether the text is a unit that can be converted to others."""
    return _known(_tidied(unit)) is not None


@dataclass(frozen=True, slots=True)
class _Unit:
    kind: Any  # its base units. Unlike a dimension, they tell an angle from a share
    size: Fraction  # in those
    zero: Fraction
    ratio_of: Any  # the base units that cancel in it, which tell g/g from mol/mol
    is_as_spelt: bool  # false if it is known only in lower case, as `ML` is


def _tidied(unit: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", unit)).replace("\u2212", "-")
    text = " ".join(text.split()).removesuffix(".")
    for spelling, usual in _SYNONYMS.items():
        text = re.sub(spelling, usual, text, flags=re.IGNORECASE)
    return _LAB_MEANINGS.get(text.lower(), text)


def _squeezed(unit: str) -> str:
    return re.sub(r"[ ._]|-(?!\d)", "", unit.casefold())


@lru_cache(maxsize=1024)
def _known(unit: str) -> _Unit | None:
    if len(unit) > _LONGEST or ("%" in unit and not re.fullmatch(r"%(/.*)?", unit)):
        return None
    powers, is_as_spelt = [], True
    above, _, below = unit.partition("/")  # all that follows a slash divides, as in `J/mol K` and `g/L/h`
    for text, sign in (("" if above.strip() == "1" else above, 1), (below, -1)):
        for word in re.findall(r"[^ *·⋅./()]+", text):
            if not (factor := _FACTOR.fullmatch(word)) or not (name := _name(factor[1]) or _name(factor[1].lower())):
                return None
            is_as_spelt &= _name(factor[1]) is not None
            powers.append((name, sign * int(factor[2] or 1)))
    return _measured(powers, is_as_spelt) if powers else None


def _name(symbol: str) -> str | None:
    """Return Pint's name for a symbol, if that is what a lab means by it."""
    spelt, singular = {"%": "percent", "°": "degree"}.get(symbol, symbol), symbol.removesuffix("s") or symbol
    for prefix, name, _ in _registry().parse_unit_name(spelt):
        if _PREFIXED.fullmatch(prefix + name) if prefix else len(singular) > 2 or _SHORT.fullmatch(singular):
            return prefix + name
    return None


def _measured(powers: list[tuple[str, int]], is_as_spelt: bool) -> _Unit | None:
    registry = _registry()
    try:
        unit = registry.parse_units(" * ".join(f"{name} ** {power}" for name, power in powers))
        readings = [registry.Quantity(Fraction(number), unit).to_root_units() for number in range(3)]
        zero, one, two = (Fraction(each.magnitude) for each in readings)
    except (ArithmeticError, TypeError, ValueError):  # as for the decibel, whose logarithm takes no fraction
        return None
    if one == zero or two - one != one - zero:
        return None
    cancels = readings[0].unitless and len(powers) > 1
    ratio_of = registry.get_dimensionality(max(powers, key=lambda each: each[1])[0]) if cancels else None
    return _Unit(readings[0].units, one - zero, zero, ratio_of, is_as_spelt)


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(non_int_type=Fraction)
    registry.define("ppb = 1e-9")
    return registry
