"""How far the model may be believed, which decides what a page shows as a finding, as a guess or not at all."""

from typing import NamedTuple

from telescope_app.domain.jobs import OutcomeInsights

FEWEST_SETTINGS = 4  # with results at fewer different settings, the model shows little but its own assumptions
_FEWEST_TO_JUDGE = 8


class Verdict(NamedTuple):
    text: str
    tone: str = ""  # the class of its badge
    caveat: str = ""  # why the model's findings are only guesses, if they are


def why_nothing_is_known(outcome: str, view: OutcomeInsights | None) -> str | None:
    if view is None:
        return f"There is no result for {outcome} to learn from yet."
    if len(view.leave_one_out) < FEWEST_SETTINGS:
        return (
            f"It is too early to say what matters for {outcome}, or where the best settings lie. "
            f"That takes results at {FEWEST_SETTINGS} or more different settings."
        )
    if len({each.measured for each in view.leave_one_out}) == 1:
        return f"Every result has the same {outcome} so far, so nothing shows what it depends on."
    return None


def of_model(view: OutcomeInsights) -> Verdict:
    """Judge by leave-one-out cross-validation."""
    r2 = view.leave_one_out_r2
    if r2 is None or len(view.leave_one_out) < _FEWEST_TO_JUDGE:
        return Verdict("Too early to tell", caveat="There are too few results to check the model")
    if r2 < 0.3:
        return Verdict("Predicts poorly so far", "bad", "The model does not predict the results well yet")
    return Verdict("A rough guide", "warn") if r2 < 0.7 else Verdict("Predicts well", "good")


def of_agreement(correlation: float) -> Verdict:
    """Judge a cheap assay or an earlier campaign by its correlation with the real outcome."""
    if correlation <= -0.3:
        return Verdict("Runs the opposite way", "warn")
    if correlation < 0.3:
        return Verdict("Says little so far")
    return Verdict("A rough guide", "warn") if correlation < 0.8 else Verdict("Tracks it closely", "good")
