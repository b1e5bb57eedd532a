"""How far the model may be believed, which decides what a page shows as a finding, as a guess or not at all."""

from typing import NamedTuple

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Agreement, Insights
from telescope_app.domain.outcomes import inputs_of

FEWEST_SETTINGS = 4  # with results at fewer different settings, the model shows little but its own assumptions
_FEWEST_TO_JUDGE = 8
_TONES = ("bad", "", "warn", "good")  # from the least trusted to the most


class Verdict(NamedTuple):
    text: str
    tone: str = ""  # the class of its badge
    caveat: str = ""  # why the model's findings are only guesses, if they are


def has_a_head_start(definition: Definition) -> bool:
    """Say whether the model may know something before the first run."""
    return bool(definition.learn_from) or any(each.expected for each in definition.outcomes)


def why_nothing_is_known(definition: Definition, insights: Insights, outcome: str) -> str | None:
    """Return the reason to show no findings of an outcome. A computed one is known once any of its inputs is."""
    if outcome not in insights.outcomes:
        return f"There is no result for {outcome} to learn from yet."
    reasons = [_why_too_few(insights, name) for name in inputs_of(definition, outcome)]
    return reasons[0] if reasons and all(reasons) else None


def _why_too_few(insights: Insights, outcome: str) -> str | None:
    if _borrowed(insights, outcome):
        return None
    held_out = insights.outcomes[outcome].leave_one_out if outcome in insights.outcomes else []
    if len(held_out) < FEWEST_SETTINGS:
        return (
            f"It is too early to say what matters for {outcome}, or where the best settings lie. "
            f"That takes results at {FEWEST_SETTINGS} or more different settings."
        )
    if len({each.measured for each in held_out}) == 1:
        return f"Every result has the same {outcome} so far, so nothing shows what it depends on."
    return None


def _borrowed(insights: Insights, outcome: str) -> str:
    """Name what the model knows of an outcome apart from this experiment's results."""
    kinds = {each.kind for each in insights.sources if each.outcome == outcome}
    words = {"source": "earlier experiments", "expected": "what you expect"}
    return " and ".join(text for kind, text in words.items() if kind in kinds)


def of_model(definition: Definition, insights: Insights, outcome: str) -> Verdict:
    """Judge by leave-one-out cross-validation. A computed outcome is trusted as far as the weakest of its inputs."""
    verdicts = [_of_measured(insights, name) for name in inputs_of(definition, outcome)]
    return min(verdicts, key=lambda each: _TONES.index(each.tone), default=Verdict("Computed exactly", "good"))


def _of_measured(insights: Insights, outcome: str) -> Verdict:
    view = insights.outcomes.get(outcome)
    if view is None or (r2 := view.leave_one_out_r2) is None or len(view.leave_one_out) < _FEWEST_TO_JUDGE:
        caveat = "There are too few results to check the model"
        if borrowed := _borrowed(insights, outcome):
            caveat = f"The model rests on {borrowed}, with too few results of this experiment to check it"
        return Verdict("Too early to tell", caveat=caveat)
    if r2 < 0.3:
        return Verdict("Predicts poorly so far", "bad", "The model does not predict the results well yet")
    return Verdict("A rough guide", "warn") if r2 < 0.7 else Verdict("Predicts well", "good")


def of_agreement(agreement: Agreement) -> Verdict:
    """Judge a cheap assay, an earlier campaign or an `expected` by its correlation with the real outcome."""
    if agreement.too_early:
        return Verdict("Too early to tell")
    if agreement.correlation <= -0.3:
        return Verdict("Runs the opposite way", "warn")
    if agreement.correlation < 0.3:
        return Verdict("Says little so far")
    return Verdict("A rough guide", "warn") if agreement.correlation < 0.8 else Verdict("Tracks it closely", "good")
