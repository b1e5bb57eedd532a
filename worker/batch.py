"""The way out of an ask: encoded points become proposals, and reasons become sentences."""

import time
from dataclasses import replace

import numpy as np

from app.domain.jobs import JobRefused, Proposal, Proposals
from worker.campaign import Campaign
from worker.plan import Choice, Plan, Reason
from worker.surrogate.surrogates import Surrogates


class Batch:
    """The answer to an ask as it grows. It is the one thing in an ask that changes."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.items: list[Proposal] = []
        self._lap = time.perf_counter()

    def has_room(self, rng: np.random.Generator) -> bool:
        """Whether another point is wanted, and one is open."""
        opened = self.campaign.with_room(rng) if self.campaign.wanted else None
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

    def add(self, choice: Choice, plan: Plan | None = None, surrogates: Surrogates | None = None) -> None:
        """Whatever chose the points, only valid and open ones get past here."""
        space, now, before = self.campaign.space, time.perf_counter(), len(self.items)
        reason, is_replicate = (plan.reason, plan.is_replicate) if plan else (None, False)
        for parameters in space.decode(choice.points):
            campaign, encoded = self.campaign, space.encode([parameters])
            if not (campaign.domain_with_replicates if is_replicate else campaign.domain).is_open(encoded)[0]:
                continue
            reasons = [reason] if reason else []
            if not is_replicate and campaign.visits.observed.hold(encoded)[0]:
                reasons.append(Reason.USED_UP if campaign.is_used_up else Reason.REPLICATE)
            diagnostics = choice.diagnostics.model_copy(
                deep=True, update={"seconds": (now - self._lap) / len(choice.points)}
            )
            diagnostics.notes += (surrogates.caveats() if surrogates else []) + [each.value for each in reasons]
            predicted = surrogates.estimates(encoded)[0] if surrogates else None
            self.items.append(
                Proposal(parameters=parameters, method=choice.method, predicted=predicted, diagnostics=diagnostics)
            )
            self.campaign = campaign.with_chosen([parameters])
            if reason is Reason.TWIN:
                self.campaign = replace(self.campaign, memory=campaign.memory.with_twin(parameters))
        if len(self.items) == before:
            raise ArithmeticError("no open point was chosen")
        self._lap = now

    def proposals(self) -> Proposals:
        if not self.items:
            raise JobRefused(
                "space_exhausted",
                "Every valid point has been tried or is pending. Widen the bounds, add a category, or abandon a "
                "pending suggestion.",
            )
        return Proposals(items=self.items, warm_start=self.campaign.memory.model_dump())
