"""The small language of constraints, `where`, costs and formulas. It reads like Python, but is only ever parsed.

A value is undefined after a division by zero, a logarithm or root that does not exist, or an overflow, and so is a
name that has no column. An undefined number is NaN, and a condition that rests on one is not met.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from telescope_app.domain.expressions.checking import Checker, Variable, Vocabulary
from telescope_app.domain.expressions.parser import quoted_label, quoted_name, renamed, substituted, syntax_tree
from telescope_app.domain.expressions.tree import ExpressionError, Node

if TYPE_CHECKING:  # NumPy is loaded only for experiments that evaluate something
    import numpy as np
    from numpy.typing import NDArray

__all__ = [
    "Columns",
    "Expression",
    "ExpressionError",
    "Variable",
    "Vocabulary",
    "parse",
    "quoted_label",
    "quoted_name",
    "renamed",
    "substituted",
]

Columns = Mapping[str, Any]  # arrays that broadcast together, or single values; labels are given as they are spelled


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that it reads, in the order of their first use."""
        return tuple(dict.fromkeys(str(node.value) for node in self.tree.walk() if node.kind == "name"))

    def evaluate(self, columns: Columns) -> "NDArray[np.float64]":
        """Its value for each row, with NaN where it is undefined. A condition gives 1 or 0."""
        from telescope_app.domain.expressions.evaluation import numbers

        return numbers(self.tree, columns)

    def at(self, point: Columns) -> float:
        """Its value at one point. To test a condition use `holds`, because NaN counts as true in Python."""
        return float(self.evaluate(point))

    def margin(self, columns: Columns, tolerance: float = 0.0) -> "NDArray[np.float64]":
        """How far each row is inside a condition: positive where it holds, and negative where it does not.

        It is in the units of the comparison that decides, and passes through 0 at the boundary. It is ±1e100 where
        labels decide, and -1e100 where the condition is undefined. `tolerance` widens what counts as equal.
        """
        from telescope_app.domain.expressions.evaluation import margins

        return margins(self.tree, columns, tolerance)

    def holds(self, columns: Columns, tolerance: float = 0.0) -> "NDArray[np.bool_]":
        """Whether a condition is true, for each row or at one point."""
        return self.margin(columns, tolerance) > 0

    @cached_property
    def parts(self) -> tuple["Expression", ...]:
        """Conditions that all hold exactly where this one does: it is split at each outer `and` and chain."""
        return tuple(Expression(self.text, part) for part in _conjuncts(self.tree))

    @cached_property
    def branches(self) -> tuple["Expression", ...]:
        """For an `or`, however it is spelled, the conditions of which one must hold. Any other has none."""
        found = _disjuncts(self.tree)
        return tuple(Expression(self.text, each) for each in found) if len(found) > 1 else ()

    @cached_property
    def residual(self) -> "Expression | None":
        """For `a == b`, the smooth `a - b`, which a solver can bring to 0. Check that `names` are numbers first."""
        if self.tree.operators != ("==",) or any(side.kind == "label" for side in self.tree.children):
            return None
        return Expression(self.text, Node("arithmetic", self.tree.position, self.tree.children, operators=("-",)))


def parse(
    text: str, vocabulary: Vocabulary | None = None, wanted: Literal["number", "condition"] | None = None
) -> Expression:
    """Raise an `ExpressionError` that points at the first fault. Without a vocabulary, only the syntax is checked."""
    tree = syntax_tree(text)
    if vocabulary is None:
        return Expression(text, tree)
    checker = Checker(text, vocabulary)
    tree = checker.checked(tree)
    if wanted == "condition":
        checker.require_condition(tree)
    else:
        checker.require_number(tree)
    return Expression(text, tree)


def _conjuncts(node: Node) -> list[Node]:
    node = _plainly(node)
    if node.kind == "and":
        return [part for child in node.children for part in _conjuncts(child)]
    if node.kind == "compare":
        return [
            Node("compare", node.position, node.children[index : index + 2], operators=(symbol,))
            for index, symbol in enumerate(node.operators)
        ]
    return [node]


def _disjuncts(node: Node) -> list[Node]:
    node = _plainly(node)
    return [part for child in node.children for part in _disjuncts(child)] if node.kind == "or" else [node]


def _plainly(node: Node) -> Node:
    """The same condition, with an outer `not` moved inwards by De Morgan's laws, so that an equality shows as one."""
    if node.kind != "not":
        return node
    inner = _plainly(node.children[0])
    if inner.kind == "not":
        return inner.children[0]
    if inner.kind in ("and", "or"):
        negated = tuple(Node("not", child.position, (child,)) for child in inner.children)
        return Node("or" if inner.kind == "and" else "and", node.position, negated)
    return replace(inner, operators=("==",)) if inner.operators == ("!=",) else Node("not", node.position, (inner,))
