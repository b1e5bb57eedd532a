"""The way out of an ask: encoded points become proposals, and reasons become sentences."""

import time
from dataclasses import replace
from itertools import compress

import numpy as np

from telescope_app.domain import budget
from telescope_app.domain.definition import Point
from telescope_app.domain.jobs import JobRefused, Proposal, Proposals
from telescope_worker.campaign import Campaign
from telescope_worker.generators.ordering import in_cheap_order
from telescope_worker.generators.worth import changeover_notes
from telescope_worker.plan import Choice, Plan, Reason
from telescope_worker.policies.twins import Twin
from telescope_worker.space.visits import Neighbourhoods
from telescope_worker.surrogate.surrogates import Surrogates


class Repeat(Reason):
    WORTHWHILE = "A deliberate replicate: under noise, measuring this point again is worth more than trying a new one."
    USED_UP = "A deliberate replicate: every point that is not pending has been measured."


class Batch:
    """The answer to an ask as it grows. It is the one thing in an ask that changes."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.items: list[Proposal] = []
        self._spending, self._lap = campaign.spending, time.perf_counter()  # as they are before the first point

    def has_room(self, rng: np.random.Generator) -> bool:
        """Whether another point is wanted, and one is open."""
        is_wanted = self.campaign.wanted and not self.campaign.awaits_proxies
        opened = self.campaign.with_room(rng) if is_wanted else None
        self.campaign = opened or self.campaign
        return opened is not None

    def learn(self, surrogates: Surrogates) -> None:
        """Keep the fit for the next ask, and allow replicates if noise has been measured."""
        campaign = self.campaign
        # Inferred noise alone may be the model's own misfit, which is no reason to spend an experiment on a repeat.
        measured = any(model.noise.is_measured for model in surrogates.outcomes.values())
        self.campaign = replace(
            campaign,
            memory=campaign.memory.model_copy(update={"hyperparameters": surrogates.hyperparameters()}),
            may_replicate=campaign.may_replicate or (measured and campaign.definition.noise == "infer"),
        )

    def hold(self, values: Point) -> None:
        self.campaign = self.campaign.holding(values)

    def add(self, choice: Choice, plan: Plan | None = None, surrogates: Surrogates | None = None) -> None:
        """Whatever chose the points, only valid and open ones get past here."""
        campaign, now = self.campaign, time.perf_counter()
        reason, is_replicate = (plan.reason, plan.is_replicate) if plan else (None, False)
        if not (points := _admitted(campaign, choice, is_replicate)):
            raise ArithmeticError("no open point was chosen")
        encoded = campaign.space.encode(points)
        estimates = surrogates.estimates(encoded) if surrogates else [None] * len(points)
        notes = (
            choice.diagnostics.notes + (surrogates.caveats() if surrogates else []) + ([reason.value] if reason else [])
        )
        repeat = Repeat.USED_UP if campaign.is_used_up else Repeat.WORTHWHILE
        repeats = campaign.visits.observed.hold(encoded) & (not is_replicate)
        for parameters, predicted, is_repeat in zip(points, estimates, repeats.tolist(), strict=True):
            own = {"seconds": (now - self._lap) / len(points), "notes": notes + [repeat.value] * is_repeat}
            diagnostics = choice.diagnostics.model_copy(update=own)
            self.items.append(
                Proposal(parameters=parameters, method=choice.method, predicted=predicted, diagnostics=diagnostics)
            )
        memory = campaign.memory.with_twin(points[0]) if reason is Twin.REPLICATE else campaign.memory
        self.campaign, self._lap = replace(campaign.with_chosen(points), memory=memory), now

    def proposals(self, rng: np.random.Generator) -> Proposals:
        if not self.items:
            raise _refusal(self.campaign, rng)
        items = in_cheap_order(self._spending, self.items)
        runs = [item.parameters for item in items]
        for item, notes in zip(items, changeover_notes(self._spending, runs), strict=True):
            item.diagnostics.notes += notes
        return Proposals(items=items, warm_start=self.campaign.memory.model_dump())


def _refusal(campaign: Campaign, rng: np.random.Generator) -> JobRefused:
    """Why no point is open."""
    if campaign.has_dearer_points(rng):
        why = budget.why_too_dear(campaign.definition, campaign.spending.left, len(campaign.pending))
        if campaign.proxies:
            why += " A cheaper assay is suggested only if a real run can follow it; to have one anyway, use `fixed`."
        return JobRefused("budget_spent", why)
    return JobRefused(
        "space_exhausted",
        "Every valid point has been tried or is pending. Widen the bounds, add a category, or abandon a pending "
        "suggestion.",
    )


def _admitted(campaign: Campaign, choice: Choice, is_replicate: bool) -> list[Point]:
    """The chosen points in the user's terms, without any that are closed, repeated or beyond the budget."""
    space, spending, table = campaign.space, campaign.spending, campaign.snapshot.candidates
    assay = campaign.assay_of(choice.points)
    points = spending.levelled(
        assay.valid.decode(choice.points), {*assay.valid.held, *(table.columns if table else ())}
    )
    domain = campaign.domain_with_replicates if is_replicate else campaign.domain_on(assay)
    is_open = domain.is_open(space.encode(points))
    is_first = Neighbourhoods(space, space.table_of(points), campaign.visits.pending.radius).firsts()
    return spending.affordable(list(compress(points, is_open & is_first)))
