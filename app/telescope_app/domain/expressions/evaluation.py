"""The value of a syntax tree on whole columns.

NaN stands for an undefined value. A condition is carried as its signed margin, which is never 0: positive where it is
true, negative where it is false, and NaN where it rests on an undefined value. `and` is then a minimum, `or` a
maximum and `not` a change of sign, with Kleene's rule that one decisive part outweighs an undefined one.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from telescope_app.domain import limits
from telescope_app.domain.expressions.tree import Node

Array = NDArray[Any]

DECIDED = limits.MAGNITUDE  # the margin of a condition on labels, which no change of a number could cross
HAIR = 1e-300  # the margin of a condition that is just on its boundary
# Two sides count as equal when they differ by less than this share of their terms, so that 0.1 + 0.2 <= 0.3.
ROUNDING = 1e-15
EQUALITY = 1e-12  # for == and !=, which a search has to hit

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "-": np.negative,
    "+": np.positive,
    "min": lambda *numbers: reduce(np.minimum, numbers),
    "max": lambda *numbers: reduce(np.maximum, numbers),
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "ramp": lambda x, zero_at, one_at: np.clip(_defined((x - zero_at) / (one_at - zero_at)), 0, 1),
}


def numbers(tree: Node, columns: Mapping[str, ArrayLike]) -> Array:
    with np.errstate(all="ignore"):
        found = _Evaluator(columns, 0.0).number(tree)
        return _for_each_row(np.where(np.abs(found) <= limits.MAGNITUDE, found + 0.0, np.nan), columns)


def margins(tree: Node, columns: Mapping[str, ArrayLike], tolerance: float) -> Array:
    with np.errstate(all="ignore"):
        found = _Evaluator(columns, tolerance).margin(tree)
        return _for_each_row(np.where(np.isnan(found), -DECIDED, np.clip(found, -DECIDED, DECIDED)), columns)


def _for_each_row(found: Array, columns: Mapping[str, ArrayLike]) -> Array:
    """An expression that names no column still has a value for each row."""
    if found.ndim:
        return found
    shapes = (np.shape(column) for column in columns.values() if not isinstance(column, int | float | str))
    return np.full(next(shapes, ()), found)


class _Evaluator:
    def __init__(self, columns: Mapping[str, ArrayLike], tolerance: float) -> None:
        self._columns, self._tolerance = columns, tolerance

    def number(self, node: Node) -> Array:
        return self._value(node).astype(float, copy=False)

    def margin(self, node: Node) -> Array:
        match node.kind:
            case "not":
                return -self.margin(node.children[0])
            case "and":
                return reduce(_both, map(self.margin, node.children))
            case "or":
                return reduce(_either, map(self.margin, node.children))
            case "choice":
                return self._choice(node, self.margin)
            case "in":
                return self._membership(node)
            case _:
                links = zip(node.operators, pairwise(map(self._sized, node.children)), strict=True)
                return reduce(_both, (self._comparison(symbol, *sides) for symbol, sides in links))

    def _value(self, node: Node) -> Array:
        """Floats for numbers, and objects for labels."""
        if node.is_condition:
            return (np.sign(self.margin(node)) + 1) / 2
        match node.kind:
            case "number" | "label":
                return _column(node.value)
            case "name":
                return _column(self._columns.get(str(node.value), np.nan))  # a point lacks an absent parameter
            case "call":
                return _defined(_FUNCTIONS[str(node.value)](*map(self.number, node.children)))
            case "choice":
                return self._choice(node, self._value)
            case _:
                return self._sized(node)[0]

    def _sized(self, node: Node) -> tuple[Array, Array | float]:
        """The value, and the size of the terms that rounding acted on. What is merely read has no rounding."""
        if node.kind != "arithmetic":
            value = self._value(node)
            is_exact = node.kind in ("name", "number") or value.dtype == object
            return value, 0.0 if is_exact else np.abs(value)
        total = self.number(node.children[0])
        size = np.abs(total)
        for symbol, operand in zip(node.operators, map(self.number, node.children[1:]), strict=True):
            if symbol == "**":  # IEEE arithmetic would give 1 for NaN ** 0 and for 1 ** NaN
                total = _defined(total**operand + 0 * total + 0 * operand)
            else:
                total = _defined(_OPERATORS[symbol](total, operand))
            size = size + np.abs(operand) if symbol in "+-" else np.abs(total)
        return total, size

    def _comparison(self, symbol: str, left: tuple[Array, Array | float], right: tuple[Array, Array | float]) -> Array:
        (first, first_size), (second, second_size) = left, right
        if first.dtype == object or second.dtype == object:
            return _decided(np.equal(first, second, dtype=object) == (symbol == "=="), first, second)
        is_match = symbol in ("==", "!=")
        slack = max(self._tolerance, EQUALITY if is_match else ROUNDING) * (first_size + second_size)
        if is_match:
            room = slack - np.abs(first - second)
        else:
            room = slack + (second - first if symbol in ("<=", ">") else first - second)
        room = np.where(room == 0, HAIR, room)
        return room if symbol in ("==", "<=", ">=") else -room

    def _membership(self, node: Node) -> Array:
        subject, items = self._sized(node.children[0]), node.children[1:]
        if node.stretch or (subject[0].dtype == object and all(item.kind in ("label", "number") for item in items)):
            is_listed = np.frompyfunc((node.stretch or {item.value for item in items}).__contains__, 1, 1)
            return _decided(np.asarray(is_listed(subject[0]), dtype=bool), subject[0])
        matches = (self._comparison("==", subject, self._sized(item)) for item in items)
        return reduce(_either, matches, np.array(-DECIDED))

    def _choice(self, node: Node, branch: Callable[[Node], Array]) -> Array:
        found = branch(node.children[-1])
        for value, condition in reversed(list(zip(node.children[:-1:2], node.children[1::2], strict=True))):
            margin = self.margin(condition)
            found = np.where(np.isnan(margin), np.nan, np.where(margin > 0, branch(value), found))
        return found


def _column(values: ArrayLike) -> Array:
    if isinstance(values, list | tuple) and any(isinstance(value, str) for value in values):
        return np.array(values, dtype=object)  # NumPy would turn the numbers among them into text
    array = np.asarray(values)
    return array.astype(float if array.dtype.kind in "biuf" else object, copy=False)


def _defined(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _decided(is_true: Array, *labels: Array) -> Array:
    margin = np.where(is_true, DECIDED, -DECIDED)
    for each in labels:
        margin = np.where(each != each, np.nan, margin)  # an undefined choice of label is NaN too
    return margin


def _both(first: Array, second: Array) -> Array:
    least = np.fmin(first, second)
    return np.where(least < 0, least, np.minimum(first, second))


def _either(first: Array, second: Array) -> Array:
    return -_both(-first, -second)
