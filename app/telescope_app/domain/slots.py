"""Interchangeable slots: the orders in which they can stand, and the checks that their order means nothing."""

import math
from collections.abc import Hashable, Mapping
from itertools import permutations, product

from telescope_app.domain import limits, vocabulary
from telescope_app.domain.definition import Definition, InterchangeableConstraint, Parameter
from telescope_app.domain.expressions.tree import Node
from telescope_app.domain.problems import invalid, listed, shown

_COMMUTATIVE = {"and", "or", "==", "!=", "+", "*", "min", "max"}


def orders(definition: Definition) -> list[dict[str, str]]:
    """For each order of all the slots, the parameter whose value each of their parameters takes. The first is as is."""
    constraints = definition.interchangeable_constraints
    names = [name for each in constraints for name in each.names]
    return [
        dict(zip(names, (name for slots in order for slot in slots for name in slot), strict=True))
        for order in product(*(permutations(each.interchangeable) for each in constraints))
    ]


def check_slots(definition: Definition) -> None:
    """Raise a `Problem` unless every recipe, put in another order, is a point of the same space."""
    parameters, count = {each.name: each for each in definition.parameters}, 1
    taken: set[str] = set()
    for index, constraint in enumerate(definition.constraints):
        if not isinstance(constraint, InterchangeableConstraint):
            continue
        field = f"constraints[{index}].interchangeable"
        for name in constraint.names:
            if name not in parameters:
                raise invalid(field, f"There is no parameter {shown(name)}. They are: {listed(parameters)}.")
            if name in taken:
                raise invalid(field, f"{shown(name)} is in more than one place. A parameter has one place in one slot.")
            if role := _special_role(definition, parameters[name]):
                raise invalid(field, f"{shown(name)} is {role}, so it cannot be `interchangeable`.")
            taken.add(name)
        if (count := count * math.factorial(len(constraint.interchangeable))) > limits.ORDERS:
            raise invalid(field, f"The slots can stand in more than {limits.ORDERS} orders, which four slots have.")
        first, *others = constraint.interchangeable
        for slot in others:
            if len(slot) != len(first):
                raise invalid(field, f"The slots differ in length: [{listed(first)}] and [{listed(slot)}].")
            for one, other in zip(first, slot, strict=True):
                _require_same_definition(field, parameters[one], parameters[other])
            _require_same_whens(field, definition, dict(zip(first + slot, slot + first, strict=True)))


def _special_role(definition: Definition, parameter: Parameter) -> str | None:
    if definition.fidelity and parameter.name == definition.fidelity.parameter:
        return "the `fidelity` parameter"
    if definition.across and parameter.name in definition.across.parameters:
        return "in `across`"
    return "`context`" if parameter.context else None


def _require_same_definition(field: str, one: Parameter, other: Parameter) -> None:
    fields = ["type"] if one.type != other.type else [name for name, _ in one if name not in ("name", "when")]
    if differing := [f"`{name}`" for name in fields if getattr(one, name) != getattr(other, name)]:
        raise invalid(
            field,
            f"{shown(one.name)} and {shown(other.name)} differ in {', '.join(differing)}. "
            "Slots need the same definitions, in the same order.",
        )


def _require_same_whens(field: str, definition: Definition, swap: Mapping[str, str]) -> None:
    whens = vocabulary.whens(definition)
    for name, when in whens.items():
        twin = swap.get(name, name)
        if twin not in whens or _meaning(when.tree, swap) != _meaning(whens[twin].tree, {}):
            fault = "tells the slots apart" if twin == name else f"has no counterpart in that of {shown(twin)}"
            raise invalid(field, f"The `when` of {shown(name)} {fault}, so their order would matter.")


def _meaning(node: Node, swap: Mapping[str, str]) -> Hashable:
    """A value that two expressions share if they differ only in these names, and in the order of commuting terms."""
    parts = [_meaning(child, swap) for child in node.children]
    operation = set(node.operators) or {str(node.value) if node.kind == "call" else node.kind}
    if len(operation) == 1 and operation <= _COMMUTATIVE and (node.kind != "compare" or len(parts) == 2):
        parts.sort(key=repr)
    value = swap.get(str(node.value), node.value) if node.kind == "name" else node.value
    return node.kind, value, node.operators, node.stretch, tuple(parts)
