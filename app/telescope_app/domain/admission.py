"""The checks that a definition passes once, when it is created or changed. Each refusal names its field."""

from collections.abc import Callable, Iterator
from graphlib import CycleError

from telescope_app.domain import limits, molecules, vocabulary
from telescope_app.domain.attainability import require_attainable
from telescope_app.domain.definition import (
    AtMostConstraint,
    CategoricalParameter,
    Definition,
    ExpressionConstraint,
    FloatParameter,
    IntParameter,
    is_numeric,
)
from telescope_app.domain.expressions import Expression, ExpressionError
from telescope_app.domain.feasibility import misfit
from telescope_app.domain.problems import invalid, listed, shown

_Reader = Callable[[Definition, str], Expression]


def admit(definition: Definition) -> None:
    """Raise a `Problem` for the first fault. It can take seconds, so hold no lock."""
    _check_expressions(definition)
    for index, parameter in enumerate(definition.parameters):
        if isinstance(parameter, CategoricalParameter):
            _check_descriptors(f"parameters[{index}].descriptors", parameter)
            _check_smiles(f"parameters[{index}].smiles", parameter)
    if all(parameter.context for parameter in definition.parameters):
        raise invalid("parameters[0].context", "Every parameter is `context`, so nothing is left to suggest.")
    for index, constraint in enumerate(definition.constraints):
        if isinstance(constraint, AtMostConstraint):
            _check_at_most(f"constraints[{index}].of", definition, constraint)
    _check_outcomes(definition)
    _check_changeovers(definition)
    _check_fidelity(definition)
    if definition.name in (sources := [each.name for each in definition.source_entries]):
        field = f"learn_from[{sources.index(definition.name)}]"
        raise invalid(field, f"{shown(definition.name)} is this experiment. It learns from its own results anyway.")
    require_attainable(definition)


def cautions(definition: Definition) -> list[str]:
    """One sentence for each thing that is allowed, but that the user will hardly want."""
    found = []
    width = sum(
        len(each.values) if isinstance(each, CategoricalParameter) and not each.is_described else 1
        for each in definition.parameters
    )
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


def _priced_names(definition: Definition) -> tuple[str, ...]:
    return vocabulary.quantity(definition, str(definition.cost.run)).names if definition.cost else ()


def _expressions(definition: Definition) -> Iterator[tuple[str, str, _Reader]]:
    for index, constraint in enumerate(definition.constraints):
        if isinstance(constraint, ExpressionConstraint):
            yield f"constraints[{index}].expression", constraint.expression, vocabulary.condition
    for index, outcome in enumerate(definition.outcomes):
        if outcome.formula is not None:
            yield f"outcomes[{index}].formula", outcome.formula, vocabulary.formula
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


def _require_every_label(field: str, parameter: CategoricalParameter, described: dict[str, object]) -> None:
    labels = dict.fromkeys(map(str, parameter.values))
    if unknown := [label for label in described if label not in labels]:
        raise invalid(field, f"{shown(parameter.name)} has no label {listed(unknown)}, only {listed(labels)}.")
    if missing := [label for label in labels if label not in described]:
        raise invalid(field, f"Every label of {shown(parameter.name)} needs an entry. Missing: {listed(missing)}.")


def _check_descriptors(field: str, parameter: CategoricalParameter) -> None:
    if parameter.descriptors is None:
        return
    _require_every_label(field, parameter, dict(parameter.descriptors))
    names = dict.fromkeys(name for numbers in parameter.descriptors.values() for name in numbers)
    for label, numbers in parameter.descriptors.items():
        if len(numbers) < len(names):
            missing = listed(name for name in names if name not in numbers)
            raise invalid(field, f"Every label needs the same descriptors, and {shown(label)} lacks {missing}.")


def _check_smiles(field: str, parameter: CategoricalParameter) -> None:
    if parameter.smiles is None:
        return
    _require_every_label(field, parameter, dict(parameter.smiles))
    first_with: dict[str, str] = {}
    for label, smiles in parameter.smiles.items():
        if (structure := molecules.canonical(smiles)) is None:
            raise invalid(field, f"{shown(smiles)}, given for {shown(label)}, is not a valid SMILES.")
        twin, descriptors = first_with.setdefault(structure, label), parameter.descriptors or {}
        if twin != label and descriptors.get(twin) == descriptors.get(label):
            raise invalid(
                field,
                f"{shown(twin)} and {shown(label)} are the same molecule, {shown(structure)}. "
                "Remove one, or tell them apart with `descriptors`.",
            )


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
    if not definition.reported_names:
        raise invalid("outcomes", "Every outcome has a `formula`, so nothing is left to measure.")
    for index, objective in enumerate(definition.objectives):
        if objective.unit and (unit := definition.unit_of(objective.name)) != objective.unit:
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
