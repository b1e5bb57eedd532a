"""All that a person needs to judge the belief: slices, effects, how well it predicts, and when to stop."""

import numpy as np

from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import HeldOut, Insights, JobRefused, OutcomeInsights, Snapshot, Surface, Suspect
from telescope_worker.analysis.agreement import FEWEST, agreements
from telescope_worker.analysis.best import best_predicted
from telescope_worker.analysis.effects import decompose
from telescope_worker.analysis.prospects import advise, why_withheld
from telescope_worker.analysis.slices import slice_along, surface_over
from telescope_worker.analysis.standing import Standing, unmeasured
from telescope_worker.belief.outcome import OutcomeBelief
from telescope_worker.belief.warp import is_constant
from telescope_worker.variations import has_variations, verdict

SAMPLED, LISTED = 1_024, 4_200  # valid points for the effects: of a continuous space, and of one that is listed
TOO_EARLY = f"With fewer than {FEWEST} different results on either side, it is too early to say how they agree."


def insights(snapshot: Snapshot) -> Insights:
    standing, rng = Standing.of(snapshot), np.random.default_rng(snapshot.seed)
    appraisal, belief, anchor, domain = standing.appraisal, standing.belief, _anchor(standing), standing.in_any_context
    sample, outcomes = domain.sample(SAMPLED if domain.listed is None else LISTED, rng), {}
    for name in filter(belief.knows, snapshot.definition.outcome_names):
        held_out, r2 = _leave_one_out(belief.outcomes[name]) if name in belief.outcomes else ([], None)
        slices = [slice_along(standing, name, anchor, index) for index in belief.metric.parameters]
        outcomes[name] = OutcomeInsights(
            slices=[each for each in slices if each],
            leave_one_out=held_out,
            leave_one_out_r2=r2,
            **decompose(appraisal, name, sample, len(sample) == domain.size, rng)._asdict(),
        )
    agreed, first = agreements(appraisal), outcomes.get(snapshot.definition.objectives[0].name)
    withheld = why_withheld(standing)
    if has_variations(snapshot.definition):
        stopping = [] if withheld else [verdict.advice(standing, anchor)]
    else:
        stopping = advise(standing)
    notes = [*withheld, *standing.context_notes(), *belief.caveats()]
    notes += [TOO_EARLY] * any(each.too_early for each in agreed)
    return Insights(
        anchor=anchor,
        outcomes=outcomes,
        stopping=stopping,
        suspects=[
            Suspect(id=snapshot.measurements[origin].id, outcome=name, measured=measured, expected=expected)
            for name, outcome in belief.outcomes.items()
            for origin, measured, expected in outcome.doubts
        ],
        sources=[each for each in agreed if each.kind != "assay"],
        fidelities=[each for each in agreed if each.kind == "assay"],
        effects=first.effects if first else {},
        interactions=first.interactions if first else [],
        notes=notes,
    )


def surface(snapshot: Snapshot, outcome: str, x: str, y: str) -> Surface:
    if (fidelity := snapshot.definition.fidelity) and fidelity.parameter in (x, y):
        detail = f"A surface is of the real assay, so {fidelity.parameter!r} cannot be an axis."
        raise JobRefused("impossible_ask", f"{detail} Choose another parameter.")
    standing = Standing.of(snapshot)
    if not standing.belief.knows(outcome):
        raise unmeasured(snapshot, repr(outcome))
    return surface_over(standing, outcome, _anchor(standing), x, y)


def _anchor(standing: Standing) -> Point:
    varies = has_variations(standing.snapshot.definition)
    best = verdict.best_judged(standing).settings if varies else best_predicted(standing)
    return standing.valid.decode(best if len(best) else standing.incumbents.leaders[:1])[0]


def _leave_one_out(outcome: OutcomeBelief) -> tuple[list[HeldOut], float | None]:
    if len(measured := outcome.measured) < 2:
        return [], None
    mean, _, low, high = outcome.leave_one_out()
    rows = zip(measured, mean, low, high, strict=True)
    held_out = [HeldOut(measured=value, mean=centre, low=least, high=most) for value, centre, least, most in rows]
    if len(held_out) < 3 or is_constant(measured):
        return held_out, None
    return held_out, float(1 - np.mean((measured - mean) ** 2) / measured.var())
