"""The way out of an ask: encoded points become proposals, with their predictions and their reasons."""

import time
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.spatial.distance import cdist

from telescope_app.domain import costs
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import JobRefused, Proposal, Proposals
from telescope_worker.analysis.reasons import reasons
from telescope_worker.belief.belief import Belief
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.gain import Gain
from telescope_worker.plan import Choice
from telescope_worker.search.ordering import in_cheap_order
from telescope_worker.space.visits import Neighbourhoods
from telescope_worker.spending import Spending

WORTHWHILE = "A deliberate replicate: under noise, measuring this point again is worth more than trying a new one."
USED_UP = "A deliberate replicate: every point that is not pending has been measured."
EXHAUSTED = (
    "Every valid point has been tried or is pending. Widen the bounds, add a category, or abandon a pending suggestion."
)


class Batch:
    """The answer to an ask as it grows. It is the one thing in an ask that changes."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.items: list[Proposal] = []
        self._spending, self._lap = campaign.spending, time.perf_counter()  # as they are before the first point

    def has_room(self, rng: np.random.Generator) -> bool:
        """Tell whether another point is wanted, and one is open."""
        is_wanted = self.campaign.wanted and not self.campaign.awaits_proxies
        opened = self.campaign.with_room(rng) if is_wanted else None
        self.campaign = opened or self.campaign
        return opened is not None

    def learn(self, belief: Belief) -> None:
        """Keep the fit for the next ask, and allow replicates if noise has been measured."""
        hyperparameters = {name: each.theta.tolist() for name, each in belief.outcomes.items()}
        self.campaign = self.campaign.remembering(hyperparameters=hyperparameters)
        # Inferred noise alone may be the model's own misfit, which is no reason to spend an experiment on a repeat.
        if belief.definition.noise == "infer" and any(each.noise.is_measured for each in belief.outcomes.values()):
            self.campaign = replace(self.campaign, may_replicate=True)

    def hold(self, values: Point) -> None:
        self.campaign = self.campaign.holding(values)

    def add(self, choice: Choice, appraisal: Appraisal | None = None, gain: Gain | None = None) -> None:
        """Add those of the chosen points that are valid and open, each with its predictions and its reason."""
        campaign = self.campaign
        if not (points := _admitted(campaign, choice)):
            raise ArithmeticError("no open point was chosen")
        encoded = campaign.space.encode(points)
        notes = choice.diagnostics.notes + ([choice.reason] if choice.reason else [])
        items = [Proposal(parameters=each, method=choice.method) for each in points]
        if appraisal:
            notes += appraisal.belief.caveats()
            estimates = appraisal.estimates(encoded)
            admitted = cdist(encoded, choice.points).argmin(axis=1)
            whys = reasons(gain, choice, points, estimates) if gain else [choice.whys[each] for each in admitted]
            for item, predicted, why in zip(items, estimates, whys, strict=True):
                item.predicted, item.why = predicted, why
        repeats, now = campaign.visits.observed.hold(encoded) & (not choice.is_replicate), time.perf_counter()
        seconds = (now - self._lap) / len(points)
        for item, is_repeat in zip(items, repeats.tolist(), strict=True):
            own = notes + [USED_UP if campaign.is_used_up else WORTHWHILE] * is_repeat
            item.diagnostics = choice.diagnostics.model_copy(update={"seconds": seconds, "notes": own})
        self.items += items
        replicates = campaign.warm_start.replicates + choice.is_replicate
        self.campaign, self._lap = campaign.with_chosen(points).remembering(replicates=replicates), now

    def proposals(self, rng: np.random.Generator) -> Proposals:
        if not self.items:
            raise _refusal(self.campaign, rng)
        items = in_cheap_order(self._spending, self.items)
        _note_changeovers(self._spending, items)
        return Proposals(items=items, warm_start=self.campaign.warm_start.model_dump())


def _refusal(campaign: Campaign, rng: np.random.Generator) -> JobRefused:
    """Say why no point is open."""
    if campaign.has_dearer_points(rng):
        why = campaign.spending.ledger.why_too_dear
        if campaign.proxies:
            why += " A cheaper assay is suggested only if a real run can follow it; to have one anyway, use `fixed`."
        return JobRefused("budget_spent", why)
    return JobRefused("space_exhausted", EXHAUSTED)


def _admitted(campaign: Campaign, choice: Choice) -> list[Point]:
    """Return the chosen points in the user's terms, without any that are closed, repeated or beyond the budget."""
    space, spending, table = campaign.space, campaign.spending, campaign.snapshot.candidates
    assay = campaign.assay_of(choice.points)
    exact = {*assay.valid.held, *(table.columns if table else ())}
    points = spending.levelled(assay.valid.decode(choice.points), exact)
    domain = campaign.domain_with_replicates if choice.is_replicate else campaign.domain_on(assay)
    is_first = Neighbourhoods(space, space.table_of(points), campaign.visits.pending.radius).firsts()
    points = list(compress(points, domain.is_open(space.encode(points)) & is_first))
    return points[: spending.ledger.affordable(spending.ledger.prices(points))]


def _note_changeovers(spending: Spending, items: list[Proposal]) -> None:
    if (cost := spending.definition.cost) is None:
        return
    runs = [item.parameters for item in items]
    befores, prices = [spending.ledger.previous, *runs], spending.ledger.prices(runs)
    for item, run, before, price in zip(items, runs, befores, prices, strict=False):
        changed = [name for name, rate in cost.change.items() if rate and before and before.get(name) != run.get(name)]
        if changed:
            changeover = float(f"{price - costs.prices(spending.definition, [run], None)[0]:.4g}")
            amount = f"{changeover:.12g} {cost.unit or ''}".rstrip()
            note = f"Of this run's cost, {amount} is for changing {', '.join(changed)} from the run before."
            item.diagnostics.notes.append(note)
