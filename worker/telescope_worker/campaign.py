"""The first step of an ask: what is known and what is asked, encoded and frozen."""

import json
import math
import time
import zlib
from collections import Counter
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import AskOptions, JobRefused, Measurement, Snapshot
from telescope_app.domain.ledger import Ledger
from telescope_app.domain.outcomes import inputs_of
from telescope_worker.assays import Assay, allowed_assays, cheap_proxies
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.space import Space
from telescope_worker.space.visits import Visits
from telescope_worker.spending import Spending

Hyperparameter = Annotated[float, Field(gt=-50, lt=50)]
# For a whole ask with an `epsilon` of its own, which may be tiny. The default work is bounded by counts, not by the
# clock, so that a seed gives the same points on a busy machine.
SECONDS_WITH_EPSILON = 60.0
MOST_ABANDONED = 1_000
ABANDONED_FOR = 10  # further results, until which suggestions keep away from an abandoned point


class WarmStart(BaseModel):
    """What one ask leaves for the next. The server stores it, and never reads it."""

    hyperparameters: dict[str, list[Hyperparameter]] = {}  # of each outcome's last fit, from which a large one goes on
    replicates: int = 0  # how many were asked for, whatever became of them, so that a lab is not asked for ever
    abandoned: dict[str, int] = {}  # for each abandoned point, how many results there were when it was first seen

    @classmethod
    def of(cls, snapshot: Snapshot) -> "WarmStart":
        """Read a snapshot's warm start. Another release may have stored it, so one that does not fit is dropped."""
        try:
            return cls.model_validate(snapshot.warm_start or {})
        except ValidationError:
            return cls()


@dataclass(frozen=True)
class Campaign:
    """An experiment as one ask finds it. Each point that is chosen makes a new campaign, in which it is pending."""

    snapshot: Snapshot
    options: AskOptions
    warm_start: WarmStart
    assay: Assay  # the real one, unless the ask rules it out
    proxies: list[Assay]  # the cheaper ones that may be chosen instead
    visits: Visits
    spending: Spending
    runs: list[Point]  # those that worked, oldest first, whether or not their assays are finished
    results: int  # how many of them have measured something on which an objective rests
    wanted: int  # points that this ask has still to choose
    deadline: float  # by `time.perf_counter`
    chosen: tuple[Point, ...] = ()  # by this ask, so far
    unsettled: tuple[str, ...] = ()  # the ask's `same` parameters, until their values are chosen
    is_used_up: bool = False  # every point that is not pending has been measured, so only replicates remain
    may_replicate: bool = False

    @classmethod
    def encode(cls, snapshot: Snapshot, count: int, options: AskOptions) -> Self:
        definition, ledger = snapshot.definition, Ledger.of(snapshot)
        if ledger.why_spent:
            raise JobRefused("budget_spent", ledger.why_spent)
        count, assays, strategy = ledger.allowed(count), allowed_assays(snapshot, options), definition.strategy
        spending, (warm_start, abandoned) = Spending.of(snapshot, assays[0].valid), _lately_abandoned(snapshot)
        worked = [each for each in snapshot.measurements if each.status == "ok"]
        seconds = strategy.time_limit_s or (SECONDS_WITH_EPSILON if strategy.epsilon else math.inf)
        return cls(
            snapshot,
            options,
            warm_start,
            assays[0],
            cheap_proxies(assays, spending),
            visits_of(snapshot, spending.space, abandoned, snapshot.pending),
            spending,
            [each.parameters for each in worked],
            results=_count_results(definition, worked),
            wanted=count,
            unsettled=tuple(name for name in options.same if name not in options.fixed and count > 1),
            deadline=time.perf_counter() + seconds,
        )

    @property
    def definition(self) -> Definition:
        return self.snapshot.definition

    @property
    def valid(self) -> Domain:
        """The points that keep every rule, tried or not."""
        return self.assay.valid

    @property
    def space(self) -> Space:
        return self.valid.space

    @property
    def domain(self) -> Domain:
        """The points that may be suggested now."""
        return self.visits.restrict(self.spending.restrict(self.valid), repeats=self.may_replicate)

    @property
    def domain_with_replicates(self) -> Domain:
        return self.visits.restrict(self.spending.restrict(self.valid), repeats=True)

    def domain_on(self, assay: Assay) -> Domain:
        """The points that may be suggested now on one of the assays."""
        if assay is self.assay:
            return self.domain
        return replace(self.visits, witnesses=self.visits.witnesses[:0]).restrict(self.spending.restrict(assay.valid))

    def assay_of(self, points: Array) -> Assay:
        """The assay of k x d points that were chosen together."""
        return next((each for each in self.proxies if each.holds(points).any()), self.assay)

    @property
    def awaits_proxies(self) -> bool:
        """Whether only one real run is left, which should wait for the results of this ask's proxy runs."""
        if not self.proxies or self.spending.runs_left(self.spending.typical) >= 2:
            return False
        return not all(map(self.definition.is_at_target, self.chosen))

    @property
    def pending(self) -> list[Point]:
        return [*self.snapshot.pending, *self.chosen]

    @property
    def X_pending(self) -> Array:
        """The pending points, encoded: k x d."""
        return self.space.encode_table(self.visits.pending.table)

    @property
    def payable(self) -> int:
        """How many of the wanted points the cost budget may pay for. An open point is affordable, so at least one."""
        return self.wanted if self.proxies else int(max(min(self.wanted, self._most_runs_left), 1))

    @property
    def runs_after_this_ask(self) -> float:
        """The most that the budgets allow; infinite without one."""
        return max(self._most_runs_left - self.wanted, 0)

    @property
    def _most_runs_left(self) -> float:
        return self.spending.runs_left(self.spending.cheapest)

    def with_room(self, rng: np.random.Generator) -> Self | None:
        """The campaign with a point known to be open, or None. Under noise, a used-up grid opens for replicates."""
        if visits := self.visits.with_room(self.spending.restrict(self.valid), rng, repeats=self.may_replicate):
            return replace(self, visits=visits)
        if self.may_replicate or self.definition.noise == "none" or self.has_dearer_points(rng):
            return None
        return replace(self, is_used_up=True, may_replicate=True).with_room(rng)

    def has_dearer_points(self, rng: np.random.Generator) -> bool:
        """Whether a point would be open if there were no cost budget, given that none is now."""
        has_budget = self.snapshot.cost_left is not None
        return has_budget and self.visits.with_room(self.valid, rng, repeats=self.may_replicate) is not None

    def holding(self, values: Point) -> Self:
        """The campaign once the `same` parameters have these values."""
        visits = replace(self.visits, witnesses=self.visits.witnesses[:0])
        proxies = [] if self.space.assay_name in values else self.proxies
        assay, *proxies = (replace(each, valid=each.valid.holding(values)) for each in (self.assay, *proxies))
        proxies = [each for each in proxies if not each.valid.is_empty]
        return replace(self, assay=assay, proxies=proxies, visits=visits, unsettled=())

    def remembering(self, **fields: object) -> Self:
        return replace(self, warm_start=self.warm_start.model_copy(update=fields))

    def with_chosen(self, points: list[Point]) -> Self:
        visits = self.visits.with_pending(self.space.encode(points))
        chosen, wanted = (*self.chosen, *points), self.wanted - len(points)
        spending = replace(self.spending, ledger=self.spending.ledger.after(points))
        return replace(self, visits=visits, spending=spending, chosen=chosen, wanted=wanted)


def visits_of(snapshot: Snapshot, space: Space, abandoned: list[Point], pending: list[Point]) -> Visits:
    """Return where the campaign has been. A stopped run has been to its point too, though it has no result."""
    observed = [each.parameters for each in snapshot.measurements if each.status in ("ok", "stopped")]
    infeasible = [each.parameters for each in snapshot.measurements if each.status == "infeasible"]
    return Visits.of(space, observed, infeasible, pending, abandoned, snapshot.candidates)


def _count_results(definition: Definition, runs: list[Measurement]) -> int:
    """Count the runs that give an objective its value. If no objective needs a measurement, the limits may."""
    needs, objectives = [set(inputs_of(definition, name)) for name in definition.deciding_names], definition.objectives
    needs = list(filter(None, needs[: len(objectives)])) or list(filter(None, needs))
    return sum(not needs or any(each.values.keys() >= need for need in needs) for each in runs)


def _lately_abandoned(snapshot: Snapshot) -> tuple[WarmStart, list[Point]]:
    """Return the abandoned and stopped points to keep away from. That lapses, since the optimum may lie there."""
    stored, now = WarmStart.of(snapshot), len(snapshot.measurements)
    times = Counter(map(json.dumps, snapshot.abandoned[-MOST_ABANDONED:]))
    # A point that is abandoned once more gets a new key, and so starts afresh.
    keys = {f"{zlib.crc32(text.encode()):x}.{count}": json.loads(text) for text, count in times.items()}
    since = {key: stored.abandoned.get(key, now) for key in keys}
    lately = [point for key, point in keys.items() if now - since[key] < ABANDONED_FOR]
    lately += [each.parameters for each in snapshot.measurements[-ABANDONED_FOR:] if each.status == "stopped"]
    return stored.model_copy(update={"abandoned": since}), lately
