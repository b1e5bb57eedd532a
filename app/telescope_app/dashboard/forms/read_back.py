"""What is shown before a definition is stored: each list as it was split, and each surprising consequence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from telescope_app.dashboard.formatting import counted, exact
from telescope_app.dashboard.forms.form import ReadBack
from telescope_app.dashboard.wording import for_people
from telescope_app.domain.admission import cautions
from telescope_app.domain.definition import Definition, Objective, Parameter
from telescope_app.domain.grid import Grid, grid_of
from telescope_app.domain.problems import listed
from telescope_app.schemas.experiments import Experiment
from telescope_app.tabular.names import fold


def of_new(definition: Definition) -> list[ReadBack]:
    return list(_understood(definition))


def of_change(old: Experiment, new: Definition) -> list[ReadBack]:
    known = list(_understood(old))
    return [each for each in _understood(new) if each not in known] + list(_consequences(old, new))


def _understood(definition: Definition) -> Iterator[ReadBack]:
    for parameter in definition.parameters:
        if labels := [exact(value) for value in getattr(parameter, "values", [])]:
            kind = "level" if parameter.type == "ordinal" else "choice"
            order = ", from lowest to highest" * (parameter.type == "ordinal")
            yield ReadBack(f"{parameter.name} has {counted(len(labels), kind)}{order}:", labels)
            yield from _look_alikes(f"values of {parameter.name}", labels)
            yield from _descriptions(parameter)
    if len(definition.outcome_names) > 1:
        yield ReadBack("For each run you type in:", definition.reported_names)
    if definition.formulas:
        yield ReadBack("Computed for you:", [f"{name} = {text}" for name, text in definition.formulas.items()])
    yield from _look_alikes("names", [each.name for each in definition.parameters] + definition.outcome_names)
    for objective in definition.objectives:
        if objective.worst_acceptable is not None:
            yield ReadBack(worst_acceptable(objective))
    for each in definition.at_most_constraints:
        yield ReadBack(f"A run uses at most {each.at_most} of these, and the others are exactly 0:", each.of)
    for rule in definition.expression_constraints:
        yield ReadBack("This is true of every suggestion:", [rule.expression])
    for text in cautions(definition):
        yield ReadBack(for_people(text), is_warning=True)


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
    smiles, descriptors = getattr(parameter, "smiles", None), getattr(parameter, "descriptors", None)
    known = ["its structure"] * bool(smiles) + list(next(iter((descriptors or {}).values()), {}))
    if known:
        yield ReadBack(f"Known of each {parameter.name}:", known)


def _consequences(old: Experiment, new: Definition) -> Iterator[ReadBack]:
    has_runs = bool(old.observations or old.pending)
    names = [each.name for each in old.parameters] + old.outcome_names
    units = [(name, old.unit_of(name), new.unit_of(name)) for name in names]
    if old.cost and new.cost:
        units.append(("the cost", old.cost.unit, new.cost.unit))
    for name, before, after in units:
        if has_runs and before and after and before != after:
            text = f"The unit of {name} changes, but no number is converted: a stored 5 {before} will read 5 {after}."
            yield ReadBack(text, is_warning=True)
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
