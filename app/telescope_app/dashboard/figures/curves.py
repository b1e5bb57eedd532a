"""The readings of runs as curves, so that a run under way can be held against those that have ended."""

from telescope_app.dashboard.figures import marks, style
from telescope_app.dashboard.figures.style import ACCENT, FAINT, WARM, Json
from telescope_app.dashboard.formatting import measured
from telescope_app.domain.definition import Definition
from telescope_app.schemas.requests import Suggestion

MOST_RUNS = 60  # the latest; more would hide one another
_MOST_READINGS = 100  # of one curve


def by_outcome(
    definition: Definition, runs: list[Suggestion], focus: Suggestion | None = None
) -> list[tuple[str, Json]]:
    """Draw each outcome that has been read. The run in `focus` stands out."""
    others = [run for run in runs if not focus or run.id != focus.id]
    groups = [
        ("Ended", FAINT, [run for run in others if run.state != "pending"]),
        ("Under way", WARM, [run for run in others if run.state == "pending"]),
        ("This run", ACCENT, [focus] if focus else []),
    ]
    figures = []
    for outcome in definition.reported_names:
        traces = [_curves(title, color, group, outcome) for title, color, group in groups]
        if any(trace["x"] for trace in traces):
            axes = style.axis("Time of the reading"), style.named_axis(definition, outcome)
            figures.append((outcome, style.figure(traces, *axes, legend=True, shapes=marks.rules(definition, outcome))))
    return figures


def _curves(title: str, color: str, runs: list[Suggestion], outcome: str) -> Json:
    """Join the curves into one trace, with a gap after each."""
    x: list[float | None] = []
    y: list[float | None] = []
    hover: list[str] = []
    for run in runs:
        name = f"Run {run.number}"
        if read := style.thinned([each for each in run.readings if outcome in each.values], _MOST_READINGS):
            x += [*(each.at for each in read), None]
            y += [*(each.values[outcome] for each in read), None]
            texts = (f"{name}\nat {measured(each.at)}\n{outcome}: {measured(each.values[outcome])}" for each in read)
            hover += [*map(style.escaped, texts), ""]
    is_focus = color == ACCENT
    trace = style.points(title, x, y, hover, color=color, size=4 if color == FAINT else 8)
    return trace | {"mode": "lines+markers", "line": {"color": color, "width": 2.5 if is_focus else 1}}
