"""What is shown before a definition is stored: each list as it was split, and each surprising consequence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from telescope_app.dashboard.formatting import SIGNS, counted, exact
from telescope_app.dashboard.forms import descriptions, hunches, sums
from telescope_app.dashboard.forms.conditions import in_words
from telescope_app.dashboard.forms.constraints import forbidden_by
from telescope_app.dashboard.forms.form import ReadBack
from telescope_app.dashboard.wording import for_people
from telescope_app.domain.admission import cautions
from telescope_app.domain.definition import (
    AtMostConstraint,
    Constraint,
    Definition,
    InterchangeableConstraint,
    LinearConstraint,
    Objective,
    Outcome,
    Parameter,
)
from telescope_app.domain.grid import Grid, grid_of
from telescope_app.domain.problems import listed
from telescope_app.domain.units import same_unit
from telescope_app.schemas.experiments import Experiment
from telescope_app.tabular.names import fold


def of_new(definition: Definition) -> list[ReadBack]:
    return list(_understood(definition))


def of_change(old: Experiment, new: Definition, is_relabelled: bool = False) -> list[ReadBack]:
    known = list(_understood(old))
    relabelled = _relabelled(old, new) if is_relabelled else ()
    return [each for each in _understood(new) if each not in known] + [*relabelled, *_consequences(old, new)]


def _understood(definition: Definition) -> Iterator[ReadBack]:
    for parameter in definition.parameters:
        if labels := [exact(value) for value in getattr(parameter, "values", [])]:
            kind = "level" if parameter.type == "ordinal" else "choice"
            order = ", from lowest to highest" * (parameter.type == "ordinal")
            yield ReadBack(f"{parameter.name} has {counted(len(labels), kind)}{order}:", labels)
            yield from _look_alikes(f"values of {parameter.name}", labels)
            yield from _descriptions(parameter)
        if parameter.when:
            yield ReadBack(f"{parameter.name} exists only when {in_words(parameter.when, definition.parameters)}.")
        if parameter.tolerance:
            stray = f"{exact(parameter.tolerance)} {parameter.unit or ''}".strip()
            yield ReadBack(f"Settings are judged at their worst when {parameter.name} is up to {stray} off.")
    yield from _outcomes(definition)
    yield from _look_alikes("names", [each.name for each in definition.parameters] + definition.outcome_names)
    if definition.across:
        yield ReadBack(across(definition))
    yield from (_constraint(definition, each) for each in definition.constraints)
    for text in cautions(definition):
        yield ReadBack(for_people(text), is_warning=True)


def _outcomes(definition: Definition) -> Iterator[ReadBack]:
    if len(definition.outcome_names) > 1:
        yield ReadBack("For each run you type in:", definition.reported_names)
    if definition.formulas:
        yield ReadBack("Computed for you:", [f"{name} = {text}" for name, text in definition.formulas.items()])
    for objective in definition.objectives:
        if objective.worst_acceptable is not None:
            yield ReadBack(worst_acceptable(objective))
    for outcome in definition.outcomes:
        ends = zip(("below", "above"), outcome.range or (), strict=False)
        if never := " or ".join(f"{side} {exact(end)}" for side, end in ends if end is not None):
            yield ReadBack(
                f"{outcome.name} can never be {never} {definition.unit_of(outcome.name) or ''}".strip() + "."
            )
        if outcome.expected:
            yield ReadBack(f"{expectation(definition, outcome)} The model learns how far to believe that.")


def _constraint(definition: Definition, constraint: Constraint) -> ReadBack:
    if isinstance(constraint, LinearConstraint):
        text = f"{sums.spell(constraint.coefficients)} {SIGNS[constraint.op]} {exact(constraint.value)}"
        return ReadBack("This is true of every suggestion:", [text])
    if isinstance(constraint, AtMostConstraint):
        return ReadBack(
            f"A run uses at most {constraint.at_most} of these, and the others are exactly 0:", constraint.of
        )
    if isinstance(constraint, InterchangeableConstraint):
        slots = [" with ".join(slot) for slot in constraint.interchangeable]
        return ReadBack("A recipe is the same in whichever order it fills these slots:", slots)
    inner = forbidden_by(constraint.expression)
    if (words := in_words(inner, definition.parameters)) != inner:
        return ReadBack("No run is suggested in which:", [words])
    return ReadBack("This is true of every suggestion:", [constraint.expression])


def across(definition: Definition) -> str:
    assert definition.across
    cases, threshold = " and ".join(definition.across.parameters), exact(definition.across.threshold)
    judged = {
        "mean": "the mean over them",
        "worst": "the worst of them",
        "share": f"the share of them that {f'reach {threshold} and ' * bool(threshold)}meet every limit",
    }
    return f"One recipe is sought for all values of {cases}, and judged by {judged[definition.across.aggregate]}."


def expectation(definition: Definition, outcome: Outcome) -> str:
    goal = next((each.goal for each in definition.objectives if each.name == outcome.name), "target")
    named = {each.name.strip(): each for each in definition.parameters}
    if rows := hunches.typed(outcome.expected or "", goal, named):
        settings = " and ".join(f"{row['parameter']} = {row['value']}" for row in rows)
        return f"The best {outcome.name} is expected at or near {settings}."
    return f"{outcome.name} is expected to rise and fall with {outcome.expected}."


def worst_acceptable(objective: Objective) -> str:
    worst = objective.worst_acceptable or 0
    if objective.target is None:
        beyond = f"{'below' if objective.goal == 'maximize' else 'above'} {exact(worst)}"
    else:
        miss = abs(worst - objective.target)
        beyond = f"below {objective.target - miss:.10g} or above {objective.target + miss:.10g}"
    return f"A result with {objective.name} {beyond} counts for nothing, however good it is otherwise."


def _look_alikes(what: str, texts: Iterable[str]) -> Iterator[ReadBack]:
    groups = defaultdict(list)
    for text in texts:
        groups[fold(text)].append(text)
    for alike in (group for group in groups.values() if len(group) > 1):
        yield ReadBack(f"These {what} differ only in capitals or spaces, and count as different:", alike, True)


def _descriptions(parameter: Parameter) -> Iterator[ReadBack]:
    labels = [str(value) for value in getattr(parameter, "values", [])]
    smiles, descriptors = (getattr(parameter, kind, None) or {} for kind in descriptions.KINDS)
    if known := ["its structure"] * bool(smiles) + descriptions.descriptor_names(parameter):
        yield ReadBack(f"Known of each {parameter.name}:", known)
        if lacking := [label for label in labels if label not in (smiles or descriptors)]:
            kind = "structure" if smiles else "descriptors"
            yield ReadBack(f"These have no {kind}, so nothing says what they are like:", lacking)


def is_other_unit(before: str, after: str | None) -> bool:
    return not after or not same_unit(before, after)


def _relabelled(old: Definition, new: Definition) -> Iterator[ReadBack]:
    names = [each.name for each in old.parameters] + old.outcome_names
    units = [(name, old.unit_of(name), new.unit_of(name)) for name in names]
    if old.cost and new.cost:
        units.append(("the cost", old.cost.unit, new.cost.unit))
    for name, before, after in units:
        if before and is_other_unit(before, after):
            five = f"5 {after or ''}".strip()
            text = f"The unit of {name} changes, but no number is converted: a stored 5 {before} will read {five}."
            yield ReadBack(text, is_warning=True)


def _consequences(old: Experiment, new: Definition) -> Iterator[ReadBack]:
    has_runs = bool(old.observations or old.pending)
    for was, now in zip(old.parameters, new.parameters, strict=False):
        if (first := grid_of(was)) and (second := grid_of(now)) and _is_shifted(first, second):
            text = f"The steps of {was.name} count from its lower bound, so they move: from {_start(first)} to"
            yield ReadBack(f"{text} {_start(second)}.", is_warning=True)
        if removed := [each for each in getattr(was, "values", []) if each not in getattr(now, "values", [])]:
            yield ReadBack(f"{was.name} loses {listed(removed)}.", is_warning=True)
    if has_runs and (dropped := [name for name in old.outcome_names if name not in new.outcome_names]):
        yield ReadBack("These are no longer outcomes of the experiment:", dropped, True)


def _is_shifted(old: Grid, new: Grid) -> bool:
    return old.low != new.low and (old.low - new.low) % new.step != 0


def _start(grid: Grid) -> str:
    return ", ".join(exact(grid.value(index)) for index in range(min(3, grid.count))) + ", …" * (grid.count > 3)
