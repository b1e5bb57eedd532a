"""A definition in words, for those who may read an experiment's settings but not change them."""

from telescope_app.dashboard.formatting import METHODS, SIGNS, exact
from telescope_app.dashboard.forms import sums
from telescope_app.dashboard.forms.conditions import in_words
from telescope_app.dashboard.forms.read_back import across, expectation, worst_acceptable
from telescope_app.domain.definition import (
    AtMostConstraint,
    Constraint,
    Definition,
    InterchangeableConstraint,
    LinearConstraint,
    Parameter,
    SourceEntry,
    Strategy,
)

Facts = list[tuple[str, str]]


def changeable(definition: Definition) -> dict[str, Facts]:
    """By the title of their section."""
    strategy, defaults = definition.strategy, Strategy()
    tuned = [(name.replace("_", " "), str(value)) for name, value in strategy if value != getattr(defaults, name)]
    return {
        "Parameters": [(each.name, _parameter(definition, each)) for each in definition.parameters],
        "Outcomes": [(name, _outcome(definition, name)) for name in definition.outcome_names],
        "Constraints on the settings": [
            (f"Constraint {number}", _constraint(each)) for number, each in enumerate(definition.constraints, 1)
        ],
        "Costs": _costs(definition),
        "Budget and method": [
            ("Budget", f"{definition.budget} runs" if definition.budget else "No limit"),
            *([("Cases", across(definition))] if definition.across else []),
            *[("Learns from", _source(entry)) for entry in definition.source_entries],
            ("Method", METHODS[strategy.method]),
            *[fact for fact in tuned if fact[0] != "method"],
        ],
    }


def fixed(definition: Definition) -> Facts:
    facts = [
        ("Repeating a run gives", "The same result" if definition.noise == "none" else "A similar result"),
        ("Initial runs", exact(definition.initial_points) or "Automatic"),
        ("Random seed", exact(definition.seed) or "Drawn at random"),
    ]
    if fidelity := definition.fidelity:
        facts.insert(0, ("The real assay", f"{fidelity.parameter} is {exact(fidelity.target)}"))
    return facts


def _parameter(definition: Definition, parameter: Parameter) -> str:
    if hasattr(parameter, "values"):
        words = [" · ".join(map(exact, parameter.values))]
        words += [f"with {known}" for known in ("smiles", "descriptors") if getattr(parameter, known, None)]
    else:
        words = [f"{exact(parameter.low)} to {exact(parameter.high)}"]
        words += [f"in steps of {exact(parameter.step)}"] * bool(parameter.step) + ["on a log scale"] * parameter.log
    words[0] += f" ({parameter.unit})" * bool(parameter.unit)
    words += [f"may stray by {exact(parameter.tolerance)}"] * bool(parameter.tolerance)
    words += [f"only when {in_words(parameter.when, definition.parameters)}"] if parameter.when else []
    return ", ".join(words + ["measured, not set"] * parameter.context).replace("with smiles", "with structures")


def _outcome(definition: Definition, name: str) -> str:
    sentences = []
    for objective in (each for each in definition.objectives if each.name == name):
        sentences.append(
            f"Hit {exact(objective.target)}." if objective.target is not None else f"{objective.goal.title()}."
        )
        sentences += [worst_acceptable(objective)] * (objective.worst_acceptable is not None)
    limits = (each for each in definition.outcome_constraints if each.name == name)
    sentences += [f"Must be {SIGNS[limit.op]} {exact(limit.value)}." for limit in limits]
    sentences = sentences or ["Only recorded."]
    for outcome in (each for each in definition.outcomes if each.name == name):
        ends = zip(("below", "above"), outcome.range or (), strict=False)
        sentences += [f"Never {side} {exact(end)}." for side, end in ends if end is not None]
        sentences += [f"Computed as {outcome.formula}."] * bool(outcome.formula)
        sentences += [expectation(definition, outcome)] if outcome.expected else []
    return " ".join(sentences + [f"In {definition.unit_of(name)}."] * bool(definition.unit_of(name)))


def _constraint(constraint: Constraint) -> str:
    if isinstance(constraint, LinearConstraint):
        return f"{sums.spell(constraint.coefficients)} {SIGNS[constraint.op]} {exact(constraint.value)}"
    if isinstance(constraint, AtMostConstraint):
        return f"At most {constraint.at_most} of {' · '.join(constraint.of)}"
    if isinstance(constraint, InterchangeableConstraint):
        return f"In any order: {' · '.join(map(' with '.join, constraint.interchangeable))}"
    return constraint.expression


def _source(entry: SourceEntry) -> str:
    renamed = [f"its {theirs} is {ours}" for theirs, ours in entry.rename.items()]
    return ", ".join([entry.name, *renamed, *(f"{ours} was {exact(value)}" for ours, value in entry.fixed.items())])


def _costs(definition: Definition) -> Facts:
    if (cost := definition.cost) is None:
        return []
    changes = [(f"Changing {name}", price) for name, price in cost.change.items()]
    prices = [("A run", cost.run), *changes, ("Cost budget", cost.budget)]
    return [(title, f"{exact(price)} {cost.unit or ''}") for title, price in prices if price is not None]
