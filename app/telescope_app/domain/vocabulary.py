"""The names that an experiment's expressions may use, and its expressions parsed against them.

Each function raises an `ExpressionError` for a faulty text, which a stored definition does not have.
"""

import weakref
from collections.abc import Callable, Hashable
from graphlib import TopologicalSorter
from typing import Any, TypeVar

from telescope_app.domain.definition import CategoricalParameter, Definition, OrdinalParameter, Parameter, is_numeric
from telescope_app.domain.expressions import Expression, Variable, parse, substituted

T = TypeVar("T")

_MOST_KEPT = 512  # for one definition; every ask may bring another `where`
# By the identity of the definition, because hashing or comparing one would cost more than parsing does.
_kept: dict[int, dict[Hashable, Any]] = {}


def _variables(definition: Definition) -> dict[str, Variable]:
    return cached(definition, "variables", lambda: {each.name: _variable(each) for each in definition.parameters})


def condition(definition: Definition, text: str) -> Expression:
    """A constraint or a `where`."""
    return cached(definition, ("condition", text), lambda: parse(text, _variables(definition), "condition"))


def quantity(definition: Definition, text: str) -> Expression:
    """A number that depends on the parameters alone, such as a cost."""
    return cached(definition, ("quantity", text), lambda: parse(text, _variables(definition), "number"))


def formula(definition: Definition, text: str) -> Expression:
    """A number that depends on parameters and outcomes."""

    def read() -> Expression:
        names = _variables(definition) | dict.fromkeys(definition.outcome_names, Variable())
        return parse(text, names, "number")

    return cached(definition, ("formula", text), read)


def whens(definition: Definition) -> dict[str, Expression]:
    """Each `when` by its parameter, after those of the parameters that it names. A circle raises `CycleError`."""

    def read() -> dict[str, Expression]:
        return _in_order({each.name: condition(definition, each.when) for each in definition.parameters if each.when})

    return cached(definition, "whens", read)


def expectations(definition: Definition) -> dict[str, Expression]:
    """Each `expected` by its outcome."""
    return {each.name: quantity(definition, each.expected) for each in definition.outcomes if each.expected}


def formulas_in_order(definition: Definition) -> dict[str, Expression]:
    """Each formula comes after those that it reads. Formulas in a circle raise `graphlib.CycleError`."""

    def read() -> dict[str, Expression]:
        return _in_order({name: formula(definition, text) for name, text in definition.formulas.items()})

    return cached(definition, "formulas", read)


def exact_limits(definition: Definition) -> dict[int, Expression]:
    """The limits on formulas of parameters alone, as conditions, by their place in `outcome_constraints`.

    Such an outcome is known before any run, so its limit is a constraint on the space.
    """

    def read() -> dict[int, Expression]:
        known, spelled_out = {each.name for each in definition.parameters}, dict[str, str]()
        for name, each in formulas_in_order(definition).items():
            if known.issuperset(each.names):
                known.add(name)
                spelled_out[name] = parse(substituted(each.text, spelled_out)).text  # parsing bounds its growth
        return {
            index: condition(definition, f"({spelled_out[limit.name]}) {limit.op} {limit.value!r}")
            for index, limit in enumerate(definition.outcome_constraints)
            if limit.name in spelled_out
        }

    return cached(definition, "exact limits", read) if definition.outcomes and definition.outcome_constraints else {}


def conditions(definition: Definition) -> list[Expression]:
    """All that every suggestion must meet as an expression: such constraints, and the exact limits."""
    written = [condition(definition, each.expression) for each in definition.expression_constraints]
    return [*written, *exact_limits(definition).values()]


def _in_order(parsed: dict[str, Expression]) -> dict[str, Expression]:
    order = TopologicalSorter({name: each.names for name, each in parsed.items()}).static_order()
    return {name: parsed[name] for name in order if name in parsed}


def _variable(parameter: Parameter) -> Variable:
    if isinstance(parameter, CategoricalParameter | OrdinalParameter) and not is_numeric(parameter):
        return Variable(parameter.values, ordered=isinstance(parameter, OrdinalParameter))
    return Variable()


def cached(definition: Definition, key: Hashable, read: Callable[[], T]) -> T:
    """What `read` works out from a definition is kept for as long as the definition is. Never change it."""
    if (known := _kept.get(id(definition))) is None:
        known = _kept[id(definition)] = {}
        weakref.finalize(definition, _kept.pop, id(definition), None)
    if (found := known.get(key)) is None:
        if len(known) >= _MOST_KEPT:
            known.clear()
        found = known[key] = read()
    return found
