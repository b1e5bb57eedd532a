"""The names that an experiment's expressions may use, and its expressions parsed against them."""

import weakref
from collections.abc import Sequence
from typing import Literal

from app.domain.definition import CategoricalParameter, Definition, OrdinalParameter, Parameter, is_numeric
from app.domain.expressions import Expression, Variable, parse

_MOST_KEPT = 256  # for one definition; every ask may bring another `where`
# By the identity of the definition, because hashing or comparing one would cost more than parsing does.
_parsed: dict[int, dict[tuple[str, str], Expression]] = {}


def variables(parameters: Sequence[Parameter]) -> dict[str, Variable]:
    return {each.name: _variable(each) for each in parameters}


def condition(definition: Definition, text: str) -> Expression:
    """A constraint or a `where`. Like the two functions below, it raises an `ExpressionError` for a faulty text."""
    return _expression(definition, text, "condition")


def quantity(definition: Definition, text: str) -> Expression:
    """A number that depends on the parameters alone, such as a cost."""
    return _expression(definition, text, "quantity")


def formula(definition: Definition, text: str) -> Expression:
    """A number that depends on parameters and outcomes."""
    return _expression(definition, text, "formula")


def conditions(definition: Definition) -> list[Expression]:
    """The constraints that are expressions."""
    return [condition(definition, each.expression) for each in definition.expression_constraints]


def _variable(parameter: Parameter) -> Variable:
    if isinstance(parameter, CategoricalParameter | OrdinalParameter) and not is_numeric(parameter):
        return Variable(parameter.values, ordered=isinstance(parameter, OrdinalParameter))
    return Variable()


def _expression(definition: Definition, text: str, role: Literal["condition", "quantity", "formula"]) -> Expression:
    if (known := _parsed.get(id(definition))) is None:
        known = _parsed[id(definition)] = {}
        weakref.finalize(definition, _parsed.pop, id(definition), None)
    if (found := known.get((text, role))) is None:
        names = variables(definition.parameters)
        if role == "formula":
            names |= dict.fromkeys(definition.outcome_names, Variable())
        found = parse(text, names, "condition" if role == "condition" else "number")
        if len(known) >= _MOST_KEPT:
            known.clear()
        known[text, role] = found
    return found
