"""Plots of what the model believes along one parameter, and of how well it predicts."""

from dataclasses import dataclass

from telescope_app.dashboard.figures import marks, style
from telescope_app.dashboard.figures.style import ACCENT, BAND, GUIDE, Json
from telescope_app.dashboard.formatting import interval, rounded, setting
from telescope_app.domain.definition import Definition, Parameter, Value
from telescope_app.domain.jobs import Effect, HeldOut, Slice
from telescope_app.rules.best import loss

_SDS_IN_95 = 1.96  # so many standard deviations either way hold 95%


@dataclass(frozen=True, slots=True)
class Scale:
    """The span of an outcome that all slices share, so that a parameter without effect looks flat."""

    low: float
    high: float

    @classmethod
    def around(cls, definition: Definition, outcome: str, cuts: list[Slice]) -> "Scale":
        ends = [end for cut in cuts for end in (*cut.low, *cut.high)]
        ends += [mark.value for mark in marks.marks_of(definition, outcome)]
        low, high = min(ends, default=0.0), max(ends, default=0.0)
        margin = max((high - low) * 0.06, abs(high) * 1e-9) or 1.0
        return cls(low - margin, high + margin)

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


@dataclass(frozen=True, slots=True)
class Ranked:
    """One label's prediction, with its 95% range."""

    label: Value
    mean: float
    low: float
    high: float


def as_slice(definition: Definition, outcome: str, parameter: str, effects: list[Effect]) -> Slice:
    """Give a parameter's effects the form of a slice, with a 95% range that stays within what is possible."""
    floor, ceiling = definition.range_of(outcome)
    return Slice(
        parameter=parameter,
        values=[each.value for each in effects],
        mean=[each.mean for each in effects],
        low=[max(each.mean - _SDS_IN_95 * each.sd, min(floor, each.mean)) for each in effects],
        high=[min(each.mean + _SDS_IN_95 * each.sd, max(ceiling, each.mean)) for each in effects],
    )


def ranking(definition: Definition, outcome: str, parameter: Parameter, cut: Slice) -> list[Ranked]:
    """The best label first. Labels that have an order of their own keep it."""
    rows = [Ranked(*row) for row in zip(cut.values, cut.mean, cut.low, cut.high, strict=True)]
    if parameter.type == "ordinal":
        return rows
    for objective in definition.objectives:
        if objective.name == outcome:
            return sorted(rows, key=lambda row: loss(objective, row.mean))
    has_ceiling = any(limit.name == outcome and limit.op == "<=" for limit in definition.outcome_constraints)
    return sorted(rows, key=lambda row: row.mean, reverse=not has_ceiling)


def curve(
    definition: Definition, outcome: str, parameter: Parameter, cut: Slice, held: Value | None, scale: Scale
) -> Json:
    """The prediction along a number. The page names the axes, as its text can wrap."""
    x, named = cut.values, style.with_unit(definition, outcome)
    hover = [
        style.escaped(
            f"{parameter.name}: {setting(value, parameter)} {parameter.unit or ''}\n"
            f"{named}, predicted: {'{} (95%: {} to {})'.format(*interval(mean, low, high))}"
        )
        for value, mean, low, high in zip(x, cut.mean, cut.low, cut.high, strict=True)
    ]
    if len(x) > 1:
        band = style.line("95%", x + x[::-1], cut.high + cut.low[::-1], width=0) | {"fill": "toself", "fillcolor": BAND}
        traces = [band, style.line("Mean", x, cut.mean) | style.hovering(hover)]
    else:
        whiskers = style.whiskers(cut.mean, cut.low, cut.high, ACCENT)
        traces = [style.points("Mean", x, cut.mean, hover, color=ACCENT) | whiskers]
    axes = style.axis(**style.scale_of(parameter)), style.axis(range=[scale.low, scale.high])
    guides = [] if held is None else [style.rule("x", held)]
    return style.figure(traces, *axes, shapes=guides + marks.rules(definition, outcome, named=False))


def leave_one_out(definition: Definition, outcome: str, held_out: list[HeldOut]) -> Json:
    held_out, named = style.thinned(held_out, 500), style.with_unit(definition, outcome)
    x, y = [each.measured for each in held_out], [each.mean for each in held_out]
    hover = [
        style.escaped(named)
        + f"\nmeasured: {rounded(each.measured, 6)}"
        + "\npredicted: {} (95%: {} to {})".format(*interval(each.mean, each.low, each.high))
        for each in held_out
    ]
    dots = style.points("Result", x, y, hover, color=ACCENT, size=7 if len(x) < 100 else 4)
    dots |= style.whiskers(y, [each.low for each in held_out], [each.high for each in held_out], BAND)
    ends = [min(x + y), max(x + y)]
    axes = (style.axis(f"{which} {named}") for which in ("Measured", "Predicted"))
    return style.figure([style.line("Perfect", ends, ends, **GUIDE), dots], *axes)
