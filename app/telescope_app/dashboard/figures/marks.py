"""The values of an outcome that matter by definition: its target and its limits."""

from typing import NamedTuple

from telescope_app.dashboard.figures import style
from telescope_app.dashboard.formatting import SIGNS, acceptable, measured
from telescope_app.domain.definition import Definition


class Mark(NamedTuple):
    kind: str  # "target" or "limit"
    value: float
    text: str


def marks_of(definition: Definition, outcome: str) -> list[Mark]:
    objectives = [each for each in definition.objectives if each.name == outcome]
    limits = [("limit", str(each.op), each.value) for each in definition.outcome_constraints if each.name == outcome]
    limits += [("acceptable", op, value) for each in objectives for op, value in acceptable(each)]
    targets = [each.target for each in objectives if each.target is not None]
    return [Mark("target", value, f"target {measured(value)}") for value in targets] + [
        Mark("limit", value, f"{word} {SIGNS[op]} {measured(value)}") for word, op, value in limits
    ]


def rules(definition: Definition, outcome: str, side: str = "y", *, named: bool = True) -> list[style.Json]:
    """Each mark as a line across a plot that has the outcome on the axis `side`."""
    colors = {"target": style.GOOD, "limit": style.BAD}
    marks = marks_of(definition, outcome)
    return [style.rule(side, each.value, each.text if named else "", colors[each.kind]) for each in marks]
