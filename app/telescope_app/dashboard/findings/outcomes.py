"""What the insights say: of the campaign as a whole, and of one outcome at a time."""

from telescope_app.dashboard import trust
from telescope_app.dashboard.figures import marks
from telescope_app.dashboard.figures import model as figures
from telescope_app.dashboard.findings import Context, plotted
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain.definition import Definition, Parameter, Point, is_numeric
from telescope_app.domain.jobs import Insights, Slice
from telescope_app.rules import best, observations

_MOST_SLICES = 24
_MOST_SUSPECTS = 20


def of_campaign(visit: ExperimentVisit, insights: Insights, most_suspects: int = _MOST_SUSPECTS) -> Context:
    """Return the doubted results, the belief in other data, and how far the advice may be believed."""
    definition, suspects = visit.experiment, insights.suspects[:most_suspects]
    results = {each.id: each for each in observations.by_ids(visit.db, visit.name, [each.id for each in suspects])}
    # The best settings and the advice on stopping rest on the objective's model, whichever outcome is shown.
    objective = definition.objectives[0].name
    is_known = not trust.why_nothing_is_known(definition, insights, objective)
    others = sorted(
        insights.sources, key=lambda each: (each.kind != "expected", each.too_early, -abs(each.correlation))
    )
    agreements = [("assay", each) for each in insights.fidelities] + [(each.kind, each) for each in others]
    return {
        "insights": insights,
        "suspects": [(each, results[each.id]) for each in suspects if each.id in results],
        "doubts_best": bool(suspects) and _is_best_among(visit, {each.id for each in insights.suspects}),
        "agreements": [(kind, each, trust.of_agreement(each)) for kind, each in agreements],
        "advice": trust.of_model(definition, insights, objective) if is_known else None,
    }


def _is_best_among(visit: ExperimentVisit, ids: set[str]) -> bool:
    found = best.observed(visit.db, visit.name)
    return any(each.id in ids for each in ([found.observed] if found.observed else found.pareto))


def of_outcome(definition: Definition, insights: Insights, outcome: str) -> Context:
    """Return what matters for one outcome and how, or under `unknown` why nothing can be said yet."""
    if unknown := trust.why_nothing_is_known(definition, insights, outcome):
        return {"outcome": outcome, "unknown": unknown}
    view, parameters = insights.outcomes[outcome], plotted(definition)
    ranked = sorted(parameters, key=lambda name: -view.importance.get(name, 0))
    total = sum(view.importance.get(name, 0) for name in ranked) or 1
    shown = ranked[:_MOST_SLICES]
    cuts = [cut for name in shown for cut in view.slices if cut.parameter == name and cut.values]
    # With one parameter there is nothing to average over, so its effect is its slice.
    averaged = [name for name in shown if view.effects.get(name) and len(ranked) > 1]
    effects = [figures.as_slice(definition, outcome, name, view.effects[name]) for name in averaged]
    return {
        "outcome": outcome,
        "unknown": None,
        "view": view,
        "verdict": trust.of_model(definition, insights, outcome),
        "shares": [(name, view.importance.get(name, 0) / total, view.importance_sd.get(name)) for name in ranked],
        "pairs": [(" with ".join(each.parameters), each.share, each.sd) for each in view.interactions],
        "check": view.leave_one_out and figures.leave_one_out(definition, outcome, view.leave_one_out),
        "covered": sum(each.low <= each.measured <= each.high for each in view.leave_one_out),
        "effects": _one_at_a_time(definition, outcome, effects, {}),
        "slices": _one_at_a_time(definition, outcome, cuts, insights.anchor),
        "marks": marks.marks_of(definition, outcome),
        "has_mixture": any(each.op == "==" for each in definition.linear_constraints),
        "maps": _first_axes([parameters[name] for name in ranked]),
    }


def _one_at_a_time(definition: Definition, outcome: str, cuts: list[Slice], held: Point) -> Context | None:
    """Draw a curve for each number and rank the labels of each other parameter, all on one scale."""
    if not cuts:
        return None
    scale, parameters = figures.Scale.around(definition, outcome, cuts), plotted(definition)
    curves, rankings = [], []
    for cut in cuts:
        if is_numeric(parameter := parameters[cut.parameter]):
            curves.append(
                (parameter, figures.curve(definition, outcome, parameter, cut, held.get(cut.parameter), scale))
            )
        else:
            rankings.append((parameter, figures.ranking(definition, outcome, parameter, cut)))
    return {"curves": curves, "rankings": rankings, "scale": scale, "held": held}


def _first_axes(ranked: list[Parameter]) -> dict[str, dict[str, str]]:
    """Choose what each map opens with: the two labelled parameters that matter most, and a number with another."""
    labelled = [each for each in ranked if not is_numeric(each)]
    number = next(filter(is_numeric, ranked), None)
    pairs = {"labels": labelled[:2], "surface": [number, *(e for e in ranked if e is not number)][:2] if number else []}
    # Labels are easier to read up the side, so the parameter with more of them goes there.
    ordered = {part: sorted(pair, key=_label_count) for part, pair in pairs.items() if len(pair) == 2}
    return {part: {"x": x.name, "y": y.name} for part, (x, y) in ordered.items()}


def _label_count(parameter: Parameter) -> int:
    return 0 if is_numeric(parameter) else len(getattr(parameter, "values", []))
