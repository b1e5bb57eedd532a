"""The syntax tree of an expression. Chains such as `a + b - c` are one node, so that a long one is not a deep one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal


class ExpressionError(ValueError):
    """A fault in an expression, with its place. `position` counts from 0, and the message from 1."""

    def __init__(self, text: str, position: int, fault: str) -> None:
        rest = " ".join(text[position:].split())
        place = f"at {rest if len(rest) <= 24 else rest[:24] + '...'!r}" if rest else "at the end"
        super().__init__(f"Character {position + 1}, {place}: {fault}")
        self.position = position


Kind = Literal["number", "label", "name", "call", "arithmetic", "compare", "in", "not", "and", "or", "choice"]


@dataclass(frozen=True, slots=True)
class Stretch:
    """Some consecutive labels of an ordinal. They are not listed, since there may be thousands."""

    rank_of: Mapping[object, int] = field(repr=False, compare=False)
    ranks: range

    def __contains__(self, label: object) -> bool:
        return self.rank_of.get(label, -1) in self.ranks


@dataclass(frozen=True, slots=True)
class Node:
    """One step of an expression.

    | kind | `value` | `children` |
    |---|---|---|
    | number, label, name | the number, the label or the name | none |
    | call | the function's name; `-` is negation | the arguments |
    | arithmetic, compare | | the operands, with `operators` between them |
    | in | | the subject, and then the list's items, unless it has a `stretch` |
    | not, and, or | | the conditions |
    | choice | | value, condition, value, condition, ..., the last value |
    """

    kind: Kind
    position: int
    children: tuple["Node", ...] = ()
    value: float | str = ""
    operators: tuple[str, ...] = ()
    stretch: Stretch | None = None

    @property
    def is_condition(self) -> bool:
        if self.kind == "choice":
            return all(branch.is_condition for branch in self.children[::2])
        return self.kind in ("compare", "in", "not", "and", "or")

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()
