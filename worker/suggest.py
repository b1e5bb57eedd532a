"""From a snapshot to the points to try next."""

import logging
import math
import time
from functools import cached_property
from statistics import fmean

import numpy as np

from app.domain.jobs import Diagnostics, JobRefused, Proposal, Proposals, Snapshot
from lookahead.strategy import MAX_BATCH
from worker import tuning
from worker.generators.design import design_point, design_size
from worker.generators.search import choose, explain
from worker.goal import Goal
from worker.memory import Memory
from worker.policies.locating import can_locate, most_telling
from worker.policies.refining import is_endgame, is_refining_turn, stall_length
from worker.policies.twins import Twins, twins_of
from worker.space.axes import Array
from worker.space.domain import OpenDomain, Shortlist
from worker.space.space import space_of
from worker.surrogate.surrogates import Surrogates, fit_surrogates, fit_trend, points_with

logger = logging.getLogger(__name__)

DEFAULT_SECONDS = 60.0  # for a whole ask, so that neither a tiny epsilon nor a full plate runs for ever
ENDGAME = "The budget is nearly spent, so this point refines what is known more than it explores."
STALLED = "With no budget, any run may be the last, so this point refines what is known more than it explores."
TREND = "The results vary over very short distances, so this point follows their broad trend."
LOCATING = "The results are noisy, so this point is chosen to show where the optimum lies, more than to score well."
TWIN = (
    "A deliberate replicate, exact or nearly so, of a good run: it tells noise from fine detail. "
    "Run it afresh rather than copy the earlier result."
)
REPLICATE = "A deliberate replicate: under noise, measuring this point again is worth more than trying a new one."
LAST_RESORT_REPLICATE = "A deliberate replicate: every point that is not pending has been measured."


def suggest(snapshot: Snapshot, count: int) -> Proposals:
    """Up to `count` distinct points; fewer when the space or the budget runs out."""
    budget, spent = snapshot.definition.budget, len(snapshot.measurements) + len(snapshot.pending)
    left = math.inf if budget is None else budget - spent
    if left <= 0:
        raise JobRefused(
            "budget_spent",
            f"The budget of {budget} is spent: {len(snapshot.measurements)} observed and {len(snapshot.pending)} "
            "pending. Raise `budget`, or abandon a pending suggestion.",
        )
    count = int(min(count, left))
    ask = _Ask(snapshot, count, later=left - count)
    while len(ask.items) < count and ask.has_room():
        ask.extend()
    if not ask.items:
        raise JobRefused(
            "space_exhausted",
            "Every valid point has been tried or is pending. Widen the bounds, add a category, or abandon a pending "
            "suggestion.",
        )
    return Proposals(items=ask.items, warm_start=ask.memory.model_dump())


class _Ask:
    """A batch as it grows. Each point is pending for those after it."""

    def __init__(self, snapshot: Snapshot, count: int, later: float) -> None:
        self.snapshot, self.definition, self.count, self.later = snapshot, snapshot.definition, count, later
        self.items: list[Proposal] = []
        self.memory = Memory.of(snapshot)
        self._lap = time.perf_counter()
        self._deadline = self._lap + (self.definition.strategy.time_limit_s or DEFAULT_SECONDS)
        self._rng = np.random.default_rng([snapshot.seed, snapshot.issued, len(snapshot.measurements)])
        self._used_up = False
        self._failure: str | None = None
        objectives = {objective.name for objective in self.definition.objectives}
        self._results = sum(
            each.status == "ok" and not objectives.isdisjoint(each.values) for each in snapshot.measurements
        )
        self._runs = points_with(snapshot, "ok")
        self._domain = OpenDomain(
            space_of(self.definition),
            observed=self._runs,
            infeasible=points_with(snapshot, "infeasible"),
            pending=snapshot.pending,
        )

    def has_room(self) -> bool:
        """Whether a point is open. Under noise, a used-up grid opens again for replicates."""
        if len(self._domain.open_points(self._rng)):
            return True
        if self._domain.repeats or self.definition.noise == "none":
            return False
        self._domain.repeats = self._used_up = True
        return self.has_room()

    def extend(self) -> None:
        size = design_size(self.snapshot)
        # A run whose assay is unfinished has its place in the design, as a pending one has.
        if len(self._runs) + len(self._domain.pending) < size and not self._used_up:
            return self._spread(None)
        if self._results < max(1, 0 if self._used_up else math.ceil(size / 2)):
            return self._spread(f"Too few results ({self._results}) are in for a model, so the initial design goes on.")
        if not self._failure:
            try:
                return self._model()
            except JobRefused:
                raise
            except Exception as error:
                logger.exception("The model failed")
                self._failure = f"The model failed ({explain(error)}), so this point only fills the space."
        return self._spread(self._failure)

    @cached_property
    def _goal(self) -> Goal:
        goal = Goal(fit_surrogates(self.snapshot), self._caution)
        self.memory.hyperparameters = goal.surrogates.hyperparameters()
        # Inferred noise alone may be the model's own misfit, which is no reason to spend an experiment on a repeat.
        if self.definition.noise == "infer" and any(model.shows_noise for model in goal.surrogates.outcomes.values()):
            self._domain.repeats = True
        return goal

    @cached_property
    def _refining_goal(self) -> Goal:
        return Goal(self._goal.surrogates, self._caution, tuning.ENDGAME_DOUBT)

    @cached_property
    def _trend_goal(self) -> Goal | None:
        trend = fit_trend(self.snapshot, self._goal.surrogates)
        return Goal(trend, self._caution) if trend else None

    @cached_property
    def _stall(self) -> int | None:
        return stall_length(self._goal, self._runs)

    @cached_property
    def _twins(self) -> Twins:
        return Twins(self.snapshot, self.memory, self._goal.first_model)

    @property
    def _caution(self) -> float:
        return tuning.CAUTION * fmean(axis.smooth for axis in self._domain.space.axes)

    def _spread(self, fallback: str | None) -> None:
        point = design_point(self._domain, self.snapshot.seed, self.snapshot.issued + len(self.items), self._rng)
        self._add(point, Proposal(parameters={}, method="initial_design", diagnostics=Diagnostics(fallback=fallback)))

    def _shortlist(self, left: float) -> tuple[Shortlist, str] | None:
        """In the later part of a noisy budget: the few points that the next is chosen among, and a note of why."""
        length = min(tuning.LOCATING_SHARE * (self.definition.budget or 0), tuning.LONGEST_LOCATING)
        if left >= length or not can_locate(self._goal, self._domain, self._rng):
            return None
        # Inferred noise may be fine ripples, which points on the slopes never resolve.
        if self._goal.first_model.shows_noise or self._twins.disagree:
            return Shortlist(self._domain, most_telling(self._goal, self._domain, self._caution, self._rng)), LOCATING
        if self._twins.need_another and self.later >= tuning.FEWEST_AFTER_TWIN:
            points = twins_of(self._goal.leaders[0], self._domain, self._rng)
            if len(points):
                return Shortlist(self._domain.with_repeats(), points), TWIN
        return None

    def _model(self) -> None:
        wanted = self.count - len(self.items)
        q = min(wanted, MAX_BATCH) if self.definition.strategy.batch == "joint" else 1
        left, domain = self.later + wanted - q, self._domain
        if q == 1 and (shortlist := self._shortlist(left)):
            domain, note = shortlist
            goal, notes = self._goal, [note]
        else:
            goal, notes = self._goal_for(q, left)
        seconds = max((self._deadline - time.perf_counter()) * q / wanted, 1e-3)
        choice = choose(goal, domain, q, self.later, seconds, self._rng)
        choice.diagnostics.notes += goal.surrogates.caveats() + notes
        template = Proposal(parameters={}, method=choice.method, diagnostics=choice.diagnostics)
        self._add(choice.points, template, self._goal.surrogates)

    def _goal_for(self, q: int, left: float) -> tuple[Goal, list[str]]:
        """What the next q points are chosen by, and a note for the user where that is unusual."""
        if is_endgame(self._goal, left):
            return self._refining_goal, [ENDGAME]
        turn = (len(self.snapshot.measurements) + len(self._domain.pending)) // q
        if turn % 2 == 0 and self._trend_goal:
            return self._trend_goal, [TREND]
        if q == 1 and self._stall is not None and is_refining_turn(self._stall + len(self._domain.pending)):
            return self._refining_goal, [STALLED]
        return self._goal, []

    def _add(self, points: Array, template: Proposal, surrogates: Surrogates | None = None) -> None:
        """Whatever chose the points, only valid and open ones get past here."""
        space, now, before = self._domain.space, time.perf_counter(), len(self.items)
        is_twin = TWIN in template.diagnostics.notes
        for parameters in space.decode(points):
            encoded = space.encode([parameters])
            if not (self._domain.with_repeats() if is_twin else self._domain).is_open(encoded)[0]:
                continue
            item = template.model_copy(deep=True, update={"parameters": parameters})
            item.predicted = surrogates.estimates(encoded)[0] if models else None
            item.diagnostics.seconds = (now - self._lap) / len(points)
            if is_twin:
                self._twins.remember(parameters)
            elif self._domain.observed.hold(encoded)[0]:
                item.diagnostics.notes.append(LAST_RESORT_REPLICATE if self._used_up else REPLICATE)
            self.items.append(item)
            self._domain = self._domain.without(encoded)
        if len(self.items) == before:
            raise ArithmeticError("no open point was chosen")
        self._lap = now
