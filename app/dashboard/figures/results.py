"""Plots of what was measured."""

from app.dashboard.figures import style
from app.dashboard.figures.style import ACCENT, FAINT, GUIDE, WARM, Json
from app.dashboard.formatting import estimate
from app.domain.definition import Definition, Objective
from app.rules.best import loss, qualifies
from app.schemas.observations import Observation
from app.schemas.requests import Suggestion

Run = tuple[int, Observation]  # with its place in the campaign


def progress(definition: Definition, objective: Objective, used: list[Observation], pending: list[Suggestion]) -> Json:
    """The best so far against the number of experiments. `used` holds no excluded observation."""
    name, runs = objective.name, list(enumerate(used, start=1))
    measured = [run for run in runs if run[1].status == "ok" and name in run[1].values]
    counting = [run for run in measured if qualifies(definition, run[1].status, run[1].values)]
    others = [run for run in measured if not qualifies(definition, run[1].status, run[1].values)]
    records = _records(objective, counting)
    steps = records + [(len(used), last) for _, last in records[-1:]]

    def markers(title: str, chosen: list[Run], **marker: object) -> Json:
        hover = [style.described(definition, each) for _, each in chosen]
        return style.points(title, [x for x, _ in chosen], [each.values[name] for _, each in chosen], hover, **marker)

    traces = [
        markers("Result", style.thinned(counting), color=FAINT, size=7 if len(used) < 200 else 4),
        markers("Outside limits or incomplete", style.thinned(others), color=FAINT, symbol="circle-open"),
        style.line("Best so far", [x for x, _ in steps], [each.values[name] for _, each in steps], shape="hv"),
        markers("Best so far", records, color=ACCENT) | {"showlegend": False},
        _failures([run for run in runs if run[1].status != "ok"]),
        _pending(name, len(used), pending),
    ]
    end = len(used) + len(pending)
    return style.figure(
        traces,
        style.axis("Experiments", rangemode="tozero", **({"dtick": 1} if end < 8 else {})),
        style.named_axis(definition, name),
        legend=True,
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        shapes=_guides(definition, objective, end),
    )


def _records(objective: Objective, runs: list[Run]) -> list[Run]:
    records, lowest = [], float("inf")
    for run in runs:
        if (value := loss(objective, run[1].values[objective.name])) < lowest:
            records.append(run)
            lowest = value
    return records


def _failures(runs: list[Run]) -> Json:
    """They have no value, so they sit on the axis."""
    runs = style.thinned(runs)
    hover = [f"Result {each.number}: {each.status}" for _, each in runs]
    name = " or ".join(sorted({each.status for _, each in runs})).capitalize()
    trace = style.points(name, [x for x, _ in runs], [0.02] * len(runs), hover, color="#a32a22", symbol="x")
    return trace | {"yaxis": "y2"}


def _pending(name: str, done: int, pending: list[Suggestion]) -> Json:
    foreseen = [
        (place, each.number, each.predicted[name])
        for place, each in enumerate(pending, start=done + 1)
        if each.predicted and name in each.predicted
    ]
    means = [guess.mean for *_, guess in foreseen]
    low, high = ([guess.mean + side * guess.sd for *_, guess in foreseen] for side in (-1, 1))
    hover = [f"Run {number}, predicted: {estimate(guess.mean, guess.sd)}" for _, number, guess in foreseen]
    trace = style.points("Pending", [x for x, *_ in foreseen], means, hover, color=WARM, symbol="diamond", size=8)
    return trace | style.whiskers(means, low, high, WARM)


def _guides(definition: Definition, objective: Objective, end: int) -> list[Json]:
    guides = []
    if objective.target is not None:
        place = {"xref": "paper", "x0": 0, "x1": 1, "y0": objective.target, "y1": objective.target}
        guides.append(place | {"label": {"text": "target", "textposition": "start", "yanchor": "bottom"}})
    if definition.budget is not None and definition.budget <= 4 * end:  # a far one would squeeze the results
        place = {"yref": "paper", "y0": 0, "y1": 1, "x0": definition.budget, "x1": definition.budget}
        guides.append(place | {"label": {"text": "budget", "textposition": "middle", "xanchor": "right"}})
    return [guide | {"type": "line", "line": GUIDE} for guide in guides]


def pareto(definition: Definition, x: str, y: str, used: list[Observation], front: list[Observation]) -> Json:
    """Two objectives against each other. `front` is in the order of the first objective."""
    unbeaten = {each.id for each in front}
    rest = [each for each in used if each.status == "ok" and {x, y} <= each.values.keys() and each.id not in unbeaten]
    counts = {each.id for each in rest if qualifies(definition, each.status, each.values)}

    def markers(title: str, chosen: list[Observation], **marker: object) -> Json:
        chosen = style.thinned(chosen)
        hover = [style.described(definition, each) for each in chosen]
        return style.points(title, [o.values[x] for o in chosen], [o.values[y] for o in chosen], hover, **marker)

    best = markers("Pareto front", front, color=ACCENT, size=9)
    if len(definition.objectives) == 2:  # with more, the front is a surface and no line follows it
        best |= {"mode": "lines+markers", "line": GUIDE | {"color": ACCENT}}
    traces = [
        markers("Beaten", [each for each in rest if each.id in counts], color=FAINT),
        markers("Outside limits", [each for each in rest if each.id not in counts], color=FAINT, symbol="circle-open"),
        best,
    ]
    return style.figure(traces, style.named_axis(definition, x), style.named_axis(definition, y), legend=True)
