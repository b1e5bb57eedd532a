"""A constraint's left side as a person writes it: temperature + 5 * cycles."""

import re

from telescope_app.dashboard.formatting import exact
from telescope_app.dashboard.forms.form import typed_number
from telescope_app.domain.problems import listed, shown


def spell(coefficients: dict[str, float]) -> str:
    text = ""
    for name, coefficient in coefficients.items():
        factor = "" if abs(coefficient) == 1 else f"{exact(abs(coefficient))} * "
        text += f" {'-' if coefficient < 0 else '+'} {factor}{name}"
    return text.removeprefix(" +").strip()


def parse(text: str, names: list[str]) -> dict[str, float]:
    """Names are free text, with signs and digits of their own, so the longest that fits is taken."""
    known = {name.strip(): name for name in names}
    any_name = "|".join(map(re.escape, sorted(known, key=len, reverse=True))) or "(?!)"
    term = re.compile(rf"([-+]?) *(?:([\d.,]{{1,40}}(?:[eE][-+]?\d+)?) *(?:\* *)?)??({any_name}) *(?=[-+]|$)")
    coefficients: dict[str, float] = {}
    position, text = 0, text.strip()
    while position < len(text) or not coefficients:
        if not (match := term.match(text, position)):
            raise ValueError(f"{shown(text[position:])} cannot be read. Write a sum like a + 2 * b of {listed(names)}")
        sign, factor, name = match.groups()
        coefficient = typed_number(factor or "1") * (-1 if sign == "-" else 1)
        coefficients[known[name]] = coefficients.get(known[name], 0) + coefficient
        position = match.end()
    return coefficients
