"""Which parameters exist at a point. One with `when` exists only where that is true, and is absent elsewhere.

A point lacks its absent parameters. In columns they are NaN, which expressions read as undefined.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Definition, Point, Value, is_numeric
from telescope_app.domain.expressions import Columns, Expression
from telescope_app.domain.problems import shown

if TYPE_CHECKING:  # NumPy is loaded only for experiments that need it
    import numpy as np
    from numpy.typing import NDArray


def absent_names(definition: Definition, point: Mapping[str, Value | None]) -> list[str]:
    """The parameters that do not exist at a point, whether or not it gives them a value.

    The point may be partial, as `fixed` is. A parameter whose `when` it leaves open is then not among them.
    """
    known, absent = {name: value for name, value in point.items() if value is not None}, []
    for name, when in vocabulary.whens(definition).items():
        truth = truth_of_when(definition, name, known)
        if truth == 0 or (math.isnan(truth) and all(each in known or each in absent for each in when.names)):
            absent.append(name)
            known.pop(name, None)
    return absent


def truth_of_when(definition: Definition, name: str, point: Point) -> float:
    """A parameter's `when` at a point: 1, 0, or NaN. It is remembered, since the rows of a file repeat a few labels."""
    when = vocabulary.whens(definition)[name]

    def remembering() -> Callable[[tuple[Value, ...]], float]:
        return lru_cache(maxsize=1024)(lambda values: when.at(dict(zip(when.names, values, strict=True))))

    truth = vocabulary.cached(definition, ("truth", name), remembering)
    return truth(tuple(point.get(each, math.nan) for each in when.names))


def existing(definition: Definition, point: Mapping[str, Value | None]) -> Point:
    """The point without its absent parameters, and without blanks."""
    absent = absent_names(definition, point)
    return {name: value for name, value in point.items() if value is not None and name not in absent}


def whens_behind(whens: Mapping[str, Expression], names: Iterable[str]) -> dict[str, Expression]:
    """Those of the `whens` that decide whether these parameters exist, directly or through others."""
    needed = set(names)
    for name in reversed(list(whens)):
        if name in needed:
            needed.update(whens[name].names)
    return {name: when for name, when in whens.items() if name in needed}


def absence_warnings(definition: Definition, settings: Mapping[str, Value | None]) -> list[str]:
    """One sentence for each value that `existing` drops. It keeps the value on record."""
    whens = vocabulary.whens(definition)
    return [
        f"{name} = {shown(settings[name])} is left out: it exists only when {whens[name].text}."
        for name in absent_names(definition, settings)
        if settings.get(name) is not None
    ]


def columns_of(definition: Definition, points: Sequence[Mapping[str, Value | None]]) -> dict[str, Any]:
    """The points as expressions read them: a column for each parameter, with NaN where it is absent."""
    columns = {each.name: [point.get(each.name) for point in points] for each in definition.parameters}
    return masked(definition, columns)


def masked(definition: Definition, columns: Columns) -> "dict[str, NDArray[Any]]":
    """The columns as arrays, with NaN for None and wherever they show that a parameter is absent."""
    import numpy as np

    arrays = dict(columns)
    for each in (each for each in definition.parameters if each.name in columns):
        column = np.asarray(columns[each.name], dtype=float if is_numeric(each) else object)
        arrays[each.name] = column if is_numeric(each) else np.where(column == np.array(None), np.nan, column)
    return blanked(_decided(definition, columns), arrays)


def blanked(whens: Mapping[str, Expression], columns: Columns) -> "dict[str, NDArray[Any]]":
    """`masked` for columns that are arrays already. The `whens` are in the order of `vocabulary.whens`."""
    import numpy as np

    found = dict(columns)
    for name, when in whens.items():
        if name in found:
            found[name] = np.where(when.holds(found), found[name], np.nan)
    return found


def exists(definition: Definition, columns: Columns) -> "dict[str, NDArray[np.bool_]]":
    """For each parameter whose `when` the columns decide, the rows in which it exists, with a value or without."""
    whens = _decided(definition, columns)
    known = masked(definition, columns) if whens else {}
    return {name: when.holds(known) for name, when in whens.items()}


def _decided(definition: Definition, columns: Columns) -> dict[str, Expression]:
    whens, decided = vocabulary.whens(definition), dict[str, Expression]()
    for name, when in whens.items():
        if all(each in columns and (each in decided or each not in whens) for each in when.names):
            decided[name] = when
    return decided
