"""Outcomes that a formula computes, and the range that an outcome can take."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.expressions import Columns
from telescope_app.domain.presence import columns_of
from telescope_app.domain.vocabulary import formulas_in_order

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def inputs_of(definition: Definition, outcome: str) -> list[str]:
    """The reported outcomes on which an outcome rests: itself if it is reported, and none if it is known exactly."""
    needed = {outcome}
    for name, formula in reversed(formulas_in_order(definition).items()):
        if name in needed:
            needed.update(formula.names)
    return [name for name in definition.reported_names if name in needed]


def computed_columns(definition: Definition, columns: Columns) -> "dict[str, NDArray[np.float64]]":
    """Every computed outcome, from arrays of parameters and reported outcomes that broadcast together.

    It is NaN where the formula is undefined, or needs an outcome that is NaN or has no column.
    """
    known: dict[str, object] = {**dict.fromkeys(definition.reported_names, math.nan), **columns}
    computed = {}
    for name, formula in formulas_in_order(definition).items():
        known[name] = computed[name] = formula.evaluate(known)
    return computed


def with_computed(definition: Definition, point: Point, values: Mapping[str, float]) -> dict[str, float]:
    """A result's reported values, and those of its computed outcomes that have a value."""
    return all_with_computed(definition, [point], [values])[0]


def all_with_computed(
    definition: Definition, points: Sequence[Point], values: Sequence[Mapping[str, float]]
) -> list[dict[str, float]]:
    """`with_computed` for many results at once, which is far quicker than one by one."""
    formulas = definition.formulas
    results = [{name: value for name, value in each.items() if name not in formulas} for each in values]
    if not formulas or not results:
        return results
    columns = columns_of(definition, points)
    columns |= {name: [each.get(name, math.nan) for each in results] for name in definition.reported_names}
    for name, column in computed_columns(definition, columns).items():
        for result, value in zip(results, column.tolist(), strict=True):
            if not math.isnan(value):
                result[name] = value
    return results


def range_warnings(definition: Definition, values: Mapping[str, float]) -> list[str]:
    """One sentence for each value that lies outside its outcome's `range`."""
    found = []
    for outcome in definition.outcomes:
        if outcome.range is None or (value := values.get(outcome.name)) is None:
            continue
        low, high = definition.range_of(outcome.name)
        if not low <= value <= high:
            end = f"below its lowest possible value, {low:.12g}"
            end = end if value < low else f"above its highest possible value, {high:.12g}"
            found.append(f"{outcome.name} = {value:.12g} is outside its range: {end}. It is kept; check it for a typo.")
    return found


def formula_warnings(definition: Definition, values: Mapping[str, float]) -> list[str]:
    """One sentence for each formula that has no value although its inputs have. `values` is from `with_computed`."""
    return [
        f"{name} has no value: its formula, {text}, is undefined for this result."
        for name, text in definition.formulas.items()
        if name not in values and all(each in values for each in inputs_of(definition, name))
    ]
