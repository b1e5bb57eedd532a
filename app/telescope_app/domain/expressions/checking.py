"""Whether a syntax tree makes sense: its names and labels exist, and each value is of the type that is needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise
from typing import NoReturn

from telescope_app.domain.expressions.tree import ExpressionError, Node, Stretch
from telescope_app.domain.problems import listed, shown

_ORDERINGS = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}  # each with its mirror image


@dataclass(frozen=True)
class Variable:
    """What a name stands for. Without `labels`, it is any number."""

    labels: Sequence[int | float | str] | None = None
    ordered: bool = False  # the labels run from lowest to highest

    @cached_property
    def rank_of(self) -> dict[object, int]:
        return {label: rank for rank, label in enumerate(self.labels or ())}

    @cached_property
    def has_text(self) -> bool:
        return any(isinstance(label, str) for label in self.labels or ())


Vocabulary = Mapping[str, Variable]


class Checker:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text, self._vocabulary = text, vocabulary

    def checked(self, node: Node) -> Node:
        """The same tree, in which each ordering of labels has become the stretch of the labels that meet it."""
        node = replace(node, children=tuple(map(self.checked, node.children)))
        match node.kind:
            case "name":
                self._require_known(node)
            case "call" | "arithmetic":
                for child in node.children:
                    self.require_number(child)
            case "not" | "and" | "or":
                for child in node.children:
                    self.require_condition(child)
            case "choice":
                self._check_choice(node)
            case "in":
                for item in node.children[1:]:
                    self._require_comparable(node.children[0], item)
            case "compare":
                return self._comparison(node)
        return node

    def require_number(self, node: Node) -> None:
        """A condition counts as 1 or 0, as it does in Python."""
        if self._is_label(node):
            subject = f"{shown(node.value)} takes labels" if node.kind == "name" else "This is a label"
            self._fail(node, f"{subject}, and a number is needed. Compare labels with ==, != or `in`.")

    def require_condition(self, node: Node) -> None:
        if not node.is_condition:
            self._fail(node, "This is a value, and a condition is needed. Compare it with something.")

    def _fail(self, node: Node, fault: str) -> NoReturn:
        raise ExpressionError(self._text, node.position, fault)

    def _variable(self, node: Node) -> Variable:
        return self._vocabulary[str(node.value)] if node.kind == "name" else Variable()

    def _is_label(self, node: Node) -> bool:
        if node.kind == "choice":
            return self._is_label(node.children[0])
        return node.kind == "label" or self._variable(node).has_text

    def _require_known(self, node: Node) -> None:
        name = str(node.value)
        if name in self._vocabulary:
            return
        if any(name in (variable.labels or ()) for variable in self._vocabulary.values()):
            self._fail(node, f"There is no name {shown(name)}. A label goes in quotes.")
        self._fail(node, f"There is no name {shown(name)} that may be used here. {_choices(name, [*self._vocabulary])}")

    def _check_choice(self, node: Node) -> None:
        for condition in node.children[1::2]:
            self.require_condition(condition)
        for branch in node.children[2::2]:
            if self._is_label(branch) != self._is_label(node):
                self._fail(branch, "One side of `if` is a label and another is a number. Use one kind.")

    def _comparison(self, node: Node) -> Node:
        links = []
        for symbol, (left, right) in zip(node.operators, pairwise(node.children), strict=True):
            link = Node("compare", left.position, (left, right), operators=(symbol,))
            if symbol not in _ORDERINGS:
                self._require_comparable(left, right)
            elif self._is_label(left) or self._is_label(right):
                link = self._ordering_of_labels(left, symbol, right)
            links.append(link)
        if all(link.kind == "compare" for link in links):
            return node
        if any(link.kind == "compare" for link in links):
            self._fail(node, "Labels are ordered and matched in one chain. Join the comparisons with `and`.")
        return links[0] if len(links) == 1 else Node("and", node.position, tuple(links))

    def _ordering_of_labels(self, left: Node, symbol: str, right: Node) -> Node:
        name, label = (right, left) if left.kind == "label" else (left, right)
        variable = self._variable(name)
        if not (variable.ordered and variable.labels and label.kind == "label"):
            self._fail(left, f"{symbol} compares two numbers, or an ordinal parameter with one of its labels.")
        self._require_comparable(name, label)
        rank, count = variable.rank_of[label.value], len(variable.labels)
        ranks = {"<": range(rank), "<=": range(rank + 1), ">": range(rank + 1, count), ">=": range(rank, count)}
        stretch = Stretch(variable.rank_of, ranks[symbol if name is left else _ORDERINGS[symbol]])
        return Node("in", left.position, (name,), stretch=stretch)

    def _require_comparable(self, left: Node, right: Node) -> None:
        if right.kind == "name" and left.kind != "name":
            left, right = right, left
        labels = self._variable(left).labels
        if labels is not None and right.kind in ("label", "number"):
            if right.value not in self._variable(left).rank_of:
                spelled = shown(right.value) if right.kind == "label" else f"{right.value:.12g}"
                self._fail(right, f"{shown(left.value)} has no label {spelled}. {_choices(right.value, labels)}")
        elif labels is not None and right.kind == "choice":
            for branch in right.children[::2]:
                self._require_comparable(left, branch)
        elif self._is_label(left) != self._is_label(right):
            self._fail(right, "A label is compared with a number. A name goes in backticks, not in quotes.")


def _choices(wrong: float | str, known: Sequence[int | float | str]) -> str:
    by_lower_case = {str(each).lower(): each for each in known}
    close = get_close_matches(str(wrong).lower()[:100], by_lower_case, n=1) if len(known) <= 500 else []
    return (f"Did you mean {shown(by_lower_case[close[0]])}? " if close else "") + f"Use one of {listed(known)}."
