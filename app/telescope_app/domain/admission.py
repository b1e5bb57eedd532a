"""The checks that a definition passes once, when it is created or changed. Each refusal names its field."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from graphlib import CycleError

from telescope_app.domain import limits, molecules, units, vocabulary
from telescope_app.domain.attainability import lost_branches, require_attainable
from telescope_app.domain.definition import (
    AtMostConstraint,
    CategoricalParameter,
    Definition,
    ExpressionConstraint,
    FloatParameter,
    IntParameter,
    Parameter,
    is_numeric,
)
from telescope_app.domain.effort import Effort, Exhausted
from telescope_app.domain.expressions import Expression, ExpressionError
from telescope_app.domain.feasibility import misfit
from telescope_app.domain.problems import Problem, invalid, listed, shown
from telescope_app.domain.slots import check_slots
from telescope_app.domain.variations import check_across, check_strategy, check_tolerances

_FAULTS_NAMED = 10
_Reader = Callable[[Definition, str], Expression]


def admit(definition: Definition) -> None:
    """Raise a `Problem` for the first fault. It can take seconds, so hold no lock."""
    _check_expressions(definition)
    _check_whens(definition)
    reading = Effort(limits.ALL_MOLECULES_SECONDS, time.monotonic)  # some of it is done in another process
    for index, parameter in enumerate(definition.parameters):
        if isinstance(parameter, CategoricalParameter):
            _check_descriptors(f"parameters[{index}].descriptors", parameter)
            _check_smiles(f"parameters[{index}].smiles", parameter, reading)
    if all(parameter.context for parameter in definition.parameters):
        raise invalid("parameters[0].context", "Every parameter is `context`, so nothing is left to suggest.")
    for index, constraint in enumerate(definition.constraints):
        if isinstance(constraint, AtMostConstraint):
            _check_at_most(f"constraints[{index}].of", definition, constraint)
    _check_outcomes(definition)
    _check_changeovers(definition)
    _check_fidelity(definition)
    check_across(definition)
    check_tolerances(definition)
    check_strategy(definition)
    check_slots(definition)
    if definition.name in (sources := [each.name for each in definition.source_entries]):
        field = f"learn_from[{sources.index(definition.name)}]"
        raise invalid(field, f"{shown(definition.name)} is this experiment. It learns from its own results anyway.")
    require_attainable(definition)


def cautions(definition: Definition) -> list[str]:
    """One sentence for each thing that is allowed, but that the user will hardly want."""
    found = lost_branches(definition)
    width = sum(map(_width, definition.parameters))
    if width > limits.WIDEST_MODEL:
        found.append(
            f"The model takes at most {limits.WIDEST_MODEL} categories and other parameters in all, and this space has "
            f"{width}. Asks will be refused once the initial design is over. Use fewer labels, or give them `smiles` "
            "or `descriptors`."
        )
    if definition.fidelity and definition.fidelity.parameter not in _priced_names(definition):
        found.append(
            f"`cost.run` does not depend on {shown(definition.fidelity.parameter)}, so no assay is cheaper than the "
            "real one. Give each its price, or the others will not be worth suggesting."
        )
    return found


def _width(parameter: Parameter) -> int:
    if not isinstance(parameter, CategoricalParameter) or molecules.described_labels(parameter):
        return 1
    return len(parameter.values)


def _priced_names(definition: Definition) -> tuple[str, ...]:
    return vocabulary.quantity(definition, str(definition.cost.run)).names if definition.cost else ()


def _expressions(definition: Definition) -> Iterator[tuple[str, str, _Reader]]:
    for index, parameter in enumerate(definition.parameters):
        if parameter.when is not None:
            yield f"parameters[{index}].when", parameter.when, vocabulary.condition
    for index, constraint in enumerate(definition.constraints):
        if isinstance(constraint, ExpressionConstraint):
            yield f"constraints[{index}].expression", constraint.expression, vocabulary.condition
    for index, outcome in enumerate(definition.outcomes):
        if outcome.formula is not None:
            yield f"outcomes[{index}].formula", outcome.formula, vocabulary.formula
        if outcome.expected is not None:
            yield f"outcomes[{index}].expected", outcome.expected, vocabulary.quantity
    if definition.cost and isinstance(definition.cost.run, str):
        yield "cost.run", definition.cost.run, vocabulary.quantity


def _check_expressions(definition: Definition) -> None:
    length = 0
    for field, text, read in _expressions(definition):
        try:
            read(definition, text)
        except ExpressionError as error:
            raise invalid(field, str(error)) from None
        if (length := length + len(text)) > limits.ALL_EXPRESSIONS_LENGTH:
            raise invalid(field, f"Together, the expressions have at most {limits.ALL_EXPRESSIONS_LENGTH} characters.")


def _check_whens(definition: Definition) -> None:
    names = [parameter.name for parameter in definition.parameters]
    try:
        whens = vocabulary.whens(definition)
    except CycleError as error:
        circle = error.args[1][::-1]
        field = f"parameters[{names.index(circle[0])}].when"
        raise invalid(field, f"Each `when` goes round in a circle: {' needs '.join(map(shown, circle))}.") from None
    assay = definition.fidelity.parameter if definition.fidelity else None
    for name, when in whens.items():
        field = f"parameters[{names.index(name)}].when"
        if not when.names:
            raise invalid(field, "It names no parameter, so it is the same everywhere. Leave it out.")
        if name == assay:
            raise invalid(field, f"{shown(name)} is the `fidelity` parameter, and every run needs an assay.")
        if assay in when.names:
            raise invalid(field, "It cannot name the `fidelity` parameter: a recipe is the same on every assay.")


def _require_known_labels(field: str, parameter: CategoricalParameter, described: Iterable[str]) -> None:
    labels = dict.fromkeys(map(str, parameter.values))
    if unknown := [label for label in described if label not in labels]:
        raise invalid(field, f"{shown(parameter.name)} has no label {listed(unknown)}, only {listed(labels)}.")


def _check_descriptors(field: str, parameter: CategoricalParameter) -> None:
    """A few may be blank. One that most labels lack is more likely a slip in a name."""
    table = parameter.descriptors or {}
    _require_known_labels(field, parameter, table)
    counts = Counter(name for numbers in table.values() for name in numbers)
    if len(counts) > limits.DESCRIPTORS:
        raise invalid(field, f"The labels have {len(counts)} descriptors in all. The most is {limits.DESCRIPTORS}.")
    for name, count in counts.items():
        if count <= len(table) / 2:
            lacking = listed(label for label, numbers in table.items() if name not in numbers)
            raise invalid(
                field, f"Most of the described labels need each descriptor, but {shown(name)} is missing for {lacking}."
            )


def _check_smiles(field: str, parameter: CategoricalParameter, effort: Effort) -> None:
    _require_known_labels(field, parameter, parameter.smiles or {})
    smiles, descriptors, structures = parameter.smiles or {}, parameter.descriptors or {}, {}
    try:
        for label, text in smiles.items():
            effort.seconds_left()
            structures[label] = molecules.canonical(text)
    except Exhausted:
        raise invalid(field, f"The structures take over {limits.ALL_MOLECULES_SECONDS} s to read. Use fewer.") from None
    except Problem as problem:
        raise invalid(field, problem.detail) from None
    faults, first_with = [], dict[str, str]()
    for label, structure in structures.items():
        if structure is None:
            faults.append(f"{shown(smiles[label])}, given for {shown(label)}, is not a valid SMILES.")
        elif (twin := first_with.setdefault(structure, label)) != label and descriptors.get(twin) == descriptors.get(
            label
        ):
            faults.append(
                f"{shown(twin)} and {shown(label)} are the same molecule, {shown(structure)}. "
                "Remove one, or tell them apart with `descriptors`."
            )
    if faults:
        more = f" There are {len(faults) - _FAULTS_NAMED} more such faults." * (len(faults) > _FAULTS_NAMED)
        raise invalid(field, " ".join(faults[:_FAULTS_NAMED]) + more)


def _check_at_most(field: str, definition: Definition, constraint: AtMostConstraint) -> None:
    numeric = {each.name: each for each in definition.parameters if is_numeric(each)}
    for name in constraint.of:
        if name not in numeric:
            raise invalid(field, f"{shown(name)} is not one of the numeric parameters, which are: {listed(numeric)}.")
        if constraint.of.count(name) > 1:
            raise invalid(field, f"{shown(name)} appears more than once.")
        if fault := misfit(numeric[name], 0):
            raise invalid(field, f"Each parameter of an `at_most` must be able to be 0, but {fault}")


def _check_outcomes(definition: Definition) -> None:
    described = [outcome.name for outcome in definition.outcomes]
    try:
        vocabulary.formulas_in_order(definition)
        vocabulary.exact_limits(definition)
    except CycleError as error:
        circle = error.args[1][::-1]
        field = f"outcomes[{described.index(circle[0])}].formula"
        raise invalid(field, f"The formulas go round in a circle: {' needs '.join(map(shown, circle))}.") from None
    except ExpressionError:
        raise invalid("outcomes", "The formulas are too long or too deep when written out in one another.") from None
    for name, expected in vocabulary.expectations(definition).items():
        field = f"outcomes[{described.index(name)}].expected"
        if name in definition.formulas:
            raise invalid(field, "An outcome with a `formula` is computed. Put `expected` on one that is measured.")
        if not expected.names:
            raise invalid(field, "It names no parameter. It may be on any scale, so a constant says nothing.")
    if not definition.reported_names:
        raise invalid("outcomes", "Every outcome has a `formula`, so nothing is left to measure.")
    for index, objective in enumerate(definition.objectives):
        if (
            objective.unit
            and (unit := definition.unit_of(objective.name))
            and not units.same_unit(unit, objective.unit)
        ):
            raise invalid(f"objectives[{index}].unit", f"`outcomes` gives {shown(objective.name)} the unit {unit!r}.")


def _check_changeovers(definition: Definition) -> None:
    names = [parameter.name for parameter in definition.parameters]
    for name in definition.cost.change if definition.cost else ():
        if name not in names:
            raise invalid(f"cost.change.{name[:200]}", f"There is no such parameter. They are: {listed(names)}.")


def _check_fidelity(definition: Definition) -> None:
    if (fidelity := definition.fidelity) is None:
        return
    assays = {
        each.name: each
        for each in definition.parameters
        if not isinstance(each, FloatParameter | IntParameter) and len(each.values) > 1
    }
    if (assay := assays.get(fidelity.parameter)) is None:
        raise invalid(
            "fidelity.parameter",
            f"{shown(fidelity.parameter)} is not a categorical or ordinal parameter with two or more values."
            + (f" Those are: {listed(assays)}." if assays else ""),
        )
    if assay.context:
        raise invalid("fidelity.parameter", f"The assay is chosen, so {shown(assay.name)} cannot also be `context`.")
    if fidelity.target not in assay.values:
        raise invalid("fidelity.target", f"{shown(fidelity.target)} is not one of {listed(assay.values)}.")
