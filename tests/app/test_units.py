"""Units as labs write them. The expected numbers follow from the units' definitions."""

import pytest

from telescope_app.domain.units import conversion, is_known, same_unit


@pytest.mark.parametrize(
    "spellings",
    [
        "°C|C|degC|deg. C|℃|ºC|˚C|oC|° c|Celsius|degrees Celsius",
        "°F|F|Fahrenheit",
        "K|k|°K|Kelvin",
        "h|hr|hrs|Hours|H",
        "min|mins|min.|MIN|minutes",
        "M|mol/L|mol/l|mmol/mL|mol L-1|mol·dm⁻³|molar",
        "µL|μl|uL|microlitres",
        "mL|ML|cc|cm3|cm³",
        "rpm|RPM|1/min|min⁻¹",
        "mPa s|mPa.s|cP|cp",
        "equiv|eq|Eq.|equivalents",
        "mol%|mol %|Mol-%|mol percent",
        "%|percent|pct",
        "mmHg|mm Hg",
        "g/L/h|g/(L h)|g L-1 h-1",
        "a.u.|a.u|A.U.",
    ],
)
def test_one_unit_has_many_spellings(spellings):
    first, *others = spellings.split("|")
    assert [each for each in others if not (same_unit(first, each) and same_unit(each, first))] == []


@pytest.mark.parametrize(
    ("number", "source", "target", "expected"),
    [
        (32, "°F", "°C", 0),
        (212, "F", "C", 100),
        (298.15, "K", "°C", 25),
        (-40, "°C", "°F", -40),
        (90, "s", "min", 1.5),
        (2, "days", "h", 48),
        (250, "mM", "M", 0.25),
        (1, "atm", "Torr", 760),
        (1, "MPa", "mPa", 1e9),
        (60, "rpm", "Hz", 1),
        (1, "%", "ppm", 10_000),
        (5, "mg/g", "%", 0.5),
        (6, "°C/min", "K/s", 0.1),
        (1, "mA/cm2", "A/m²", 10),
        (1, "kcal/mol", "kJ/mol", 4.184),
        (1, "in", "mm", 25.4),
        (1, "nm", "Å", 10),
        (1, "mAh/g", "Ah/kg", 1),
        (1, "%/min", "%/h", 60),
        (7, None, "h", 7),
    ],
)
def test_values_are_converted_exactly(number, source, target, expected):
    assert conversion(source, target).value(number) == expected


def test_a_difference_has_no_offset():
    assert conversion("°F", "°C").difference(9) == 5
    assert conversion("K", "°C").difference(0.3) == 0.3


@pytest.mark.parametrize(
    "pair",
    [
        "mol%|mmol",
        "mol%|wt%",
        "%|%/min",
        "equiv|mol",
        "equiv|%",
        "mM|mm",
        "M|m",
        "g/g|mol/mol",
        "%|deg",
        "rpm|rad/s",
        "pH|H",
        "phr|h",
        "ppt|mL",
        "au|nm",
        "dBm|mW",
        "bar|barg",
        "s|g",
    ],
)
def test_unlike_units_are_not_converted(pair):
    first, second = pair.split("|")
    assert conversion(first, second) is None and conversion(second, first) is None


def test_a_bare_percent_stands_for_any_kind():
    assert same_unit("%", "mol%") and same_unit("% v/v", "%")


@pytest.mark.parametrize("text", ["9**9**9", "m**9**9**9", "m^999999999", "(((", "/", "1", "nan", "m°C", "m " * 500])
def test_odd_text_is_no_unit(text):
    assert not is_known(text) and conversion(text, "m") is None and same_unit(text, text)
