"""Plots of what was measured. They take a sample of the results, so that their size does not grow with the data."""

from telescope_app.dashboard.figures import marks, style
from telescope_app.dashboard.figures.style import ACCENT, BAD, FAINT, GUIDE, STAR, WARM, Json
from telescope_app.dashboard.formatting import estimate
from telescope_app.domain.definition import Definition, Objective
from telescope_app.domain.jobs import Measurement
from telescope_app.rules.best import loss, qualifies
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion

Placed = tuple[int, Observation]  # with its place among the results that are plotted, from 1


def record_breakers(objective: Objective, qualifying: list[Measurement]) -> list[Measurement]:
    """Each result that was better than all before it."""
    records, lowest = [], float("inf")
    for each in qualifying:
        if (value := loss(objective, each.values[objective.name])) < lowest:
            records.append(each)
            lowest = value
    return records


def progress(
    definition: Definition, objective: Objective, sample: list[Placed], records: list[Placed], pending: list[Suggestion]
) -> Json:
    """The best so far against the number of results. The `sample` ends with the latest.

    Without `records` it shows the results alone.
    """
    name, done = objective.name, sample[-1][0]
    measured = [(place, each) for place, each in sample if each.status == "ok" and name in each.values]
    counting = [(place, each) for place, each in measured if qualifies(definition, each.status, each.values)]
    others = [(place, each) for place, each in measured if not qualifies(definition, each.status, each.values)]
    records = [(place, each) for place, each in records if name in each.values]  # one may have just been corrected
    steps = records + [(done, last) for _, last in records[-1:]]

    def markers(title: str, chosen: list[Placed], **marker: object) -> Json:
        hover = [style.described(definition, each) for _, each in chosen]
        return style.points(title, [x for x, _ in chosen], [each.values[name] for _, each in chosen], hover, **marker)

    traces = [
        markers("Result", counting, color=FAINT, size=7 if done < 200 else 4),
        markers("Not counted", others, color=FAINT, symbol="circle-open"),
        style.line("Best so far", [x for x, _ in steps], [each.values[name] for _, each in steps], shape="hv"),
        markers("Best so far", records, color=ACCENT) | {"showlegend": False},
        markers("Best", records[-1:], **STAR),
        _failures(definition, [(place, each) for place, each in sample if each.status != "ok"]),
        _pending(definition, name, done, pending),
    ]
    end, shapes = done + len(pending), marks.rules(definition, name)
    # A far budget would squeeze the results, and one that cheap assays share has no place on this axis.
    if definition.budget is not None and definition.budget <= 4 * end and not definition.fidelity:
        shapes.append(style.rule("x", definition.budget, "budget"))
    counted = "Results of the real assay" if definition.fidelity else "Results"
    return style.figure(
        traces,
        style.axis(counted, rangemode="tozero", **({"dtick": 1} if end < 8 else {})),
        style.named_axis(definition, name),
        legend=True,
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        shapes=shapes,
    )


def _failures(definition: Definition, failed: list[Placed]) -> Json:
    """They have no value, so they sit on the axis."""
    hover = [style.described(definition, each) for _, each in failed]
    name = " or ".join(sorted({each.status for _, each in failed})).capitalize()
    trace = style.points(name, [x for x, _ in failed], [0.0] * len(failed), hover, color=BAD, symbol="x")
    return trace | {"yaxis": "y2"}


def _pending(definition: Definition, name: str, done: int, pending: list[Suggestion]) -> Json:
    placed = [(x, run, (run.predicted or {}).get(name)) for x, run in enumerate(pending, start=done + 1)]
    foreseen = style.thinned([(x, run, guess) for x, run, guess in placed if guess])
    means = [guess.mean for *_, guess in foreseen]
    floor, ceiling = definition.range_of(name)
    low = [max(floor, guess.mean - guess.sd) for *_, guess in foreseen]
    high = [min(ceiling, guess.mean + guess.sd) for *_, guess in foreseen]
    hover = [
        style.planned(definition, run, f"{name}, predicted: {estimate(guess.mean, guess.sd)}")
        for _, run, guess in foreseen
    ]
    trace = style.points("Pending", [x for x, *_ in foreseen], means, hover, color=WARM, symbol="diamond", size=8)
    return trace | style.whiskers(means, low, high, WARM)


def pareto(definition: Definition, x: str, y: str, others: list[Observation], front: list[Observation]) -> Json:
    """Two objectives against each other. `front` is in the order of the first objective."""
    others = [each for each in others if each.status == "ok" and {x, y} <= each.values.keys()]
    beaten = [each for each in others if qualifies(definition, each.status, each.values)]
    outside = [each for each in others if not qualifies(definition, each.status, each.values)]

    def markers(title: str, chosen: list[Observation], **marker: object) -> Json:
        hover = [style.described(definition, each) for each in chosen]
        return style.points(title, [o.values[x] for o in chosen], [o.values[y] for o in chosen], hover, **marker)

    best = markers("Pareto front", front, color=ACCENT, size=9)
    if len(definition.objectives) == 2:  # with more, the front is a surface and no line follows it
        best |= {"mode": "lines+markers", "line": GUIDE | {"color": ACCENT}}
    traces = [
        markers("Beaten", beaten, color=FAINT),
        markers("Not counted", outside, color=FAINT, symbol="circle-open"),
        best,
    ]
    shapes = marks.rules(definition, x, "x") + marks.rules(definition, y)
    return style.figure(traces, *(style.named_axis(definition, name) for name in (x, y)), legend=True, shapes=shapes)
