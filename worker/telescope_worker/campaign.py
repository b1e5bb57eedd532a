"""The first step of an ask: what is known and what is asked, encoded and frozen."""

import json
import math
import time
import zlib
from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from telescope_app.domain import budget
from telescope_app.domain.definition import Definition, Point
from telescope_app.domain.jobs import AskOptions, JobRefused, Snapshot
from telescope_worker.acquisition.assays import Assay, allowed_assays, cheap_proxies
from telescope_worker.acquisition.costs import Spending
from telescope_worker.config import Config
from telescope_worker.memory import Memory
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain
from telescope_worker.space.space import Space
from telescope_worker.space.visits import Visits
from telescope_worker.surrogate.surrogates import points_with

# For a whole ask with an `epsilon` of its own, which may be tiny. The default work is bounded by counts, not by the
# clock, so that a seed gives the same points on a busy machine.
SECONDS_WITH_EPSILON = 60.0
MOST_ABANDONED = 1_000


@dataclass(frozen=True)
class Campaign:
    """Each point that an ask chooses makes a new campaign, in which that point is pending."""

    snapshot: Snapshot
    options: AskOptions
    config: Config
    memory: Memory
    assay: Assay  # the real one, unless the ask rules it out
    proxies: list[Assay]  # the cheaper ones that may be chosen instead
    visits: Visits
    spending: Spending
    runs: list[Point]  # those that worked, oldest first, whether or not their assays are finished
    results: int  # how many of them have a value of an objective
    wanted: int  # points that this ask has still to choose
    counted_later: float  # runs that `budget` allows after this ask; infinite without one
    deadline: float  # by `time.perf_counter`
    chosen: tuple[Point, ...] = ()  # by this ask, so far
    unsettled: tuple[str, ...] = ()  # the ask's `same` parameters, until their values are chosen
    is_used_up: bool = False  # every point that is not pending has been measured, so only replicates remain
    may_replicate: bool = False

    @classmethod
    def encode(cls, snapshot: Snapshot, count: int, options: AskOptions, config: Config) -> Self:
        definition, observed, pending = snapshot.definition, len(snapshot.measurements), len(snapshot.pending)
        if why := budget.why_spent(definition, observed, pending, snapshot.cost_left):
            raise JobRefused("budget_spent", why)
        left = math.inf if (allowed := budget.runs_left(definition, observed, pending)) is None else allowed
        count, assays, runs = int(min(count, left)), allowed_assays(snapshot, options), points_with(snapshot, "ok")
        spending = Spending.of(snapshot, assays[0].valid)
        infeasible = points_with(snapshot, "infeasible")
        objectives = {objective.name for objective in definition.objectives}
        memory, abandoned = _lately_abandoned(snapshot, Memory.of(snapshot), config)
        strategy = definition.strategy
        return cls(
            snapshot,
            options,
            config,
            memory,
            assays[0],
            cheap_proxies(assays, spending),
            Visits.of(
                spending.space,
                observed=runs,
                infeasible=infeasible,
                pending=snapshot.pending,
                abandoned=abandoned,
                config=config,
            ),
            spending,
            runs,
            results=sum(
                each.status == "ok" and not objectives.isdisjoint(each.values) for each in snapshot.measurements
            ),
            wanted=count,
            counted_later=left - count,
            unsettled=tuple(name for name in options.same if name not in options.fixed and count > 1),
            deadline=time.perf_counter()
            + (strategy.time_limit_s or (SECONDS_WITH_EPSILON if strategy.epsilon else math.inf)),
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
        if not self.proxies or self.runs_left_after(1) >= 1:
            return False
        return not all(map(self.definition.is_at_target, self.chosen))

    @property
    def pending(self) -> list[Point]:
        return [*self.snapshot.pending, *self.chosen]

    @property
    def X_pending(self) -> Array:
        """The pending points, encoded: k x d. To a search, one on a proxy stands for the real run that may follow."""
        return self.space.encode_table(self.visits.pending.table)

    @property
    def payable(self) -> int:
        """How many of the wanted points the cost budget may pay for. An open point is affordable, so at least one."""
        return self.wanted if self.proxies else int(max(min(self.wanted, self.spending.most_runs_left), 1))

    @property
    def later(self) -> float:
        """The most runs that the budgets allow after this ask; infinite without one."""
        return min(self.counted_later, max(self.spending.most_runs_left - self.wanted, 0))

    def runs_left_after(self, count: int) -> float:
        """How many runs the budgets are expected to allow once `count` more are chosen."""
        return max(min(self.counted_later + self.wanted, self.spending.runs_left) - count, 0)

    def leaving_a_real_run(self, points: Array) -> Array:
        """Those of k x d points after which the budgets still allow a run on the real assay."""
        if not len(points) or self.counted_later + self.wanted < 2:
            return points[:0]
        return points[self.spending.prices(points) + self.spending.typical <= budget.spendable(self.spending.left)]

    def with_room(self, rng: np.random.Generator) -> Self | None:
        """The campaign with a point known to be open, or None. Under noise, a used-up grid opens for replicates."""
        if visits := self.visits.with_room(self.spending.restrict(self.valid), rng, repeats=self.may_replicate):
            return replace(self, visits=visits)
        if self.may_replicate or self.definition.noise == "none" or self.has_dearer_points(rng):
            return None
        return replace(self, is_used_up=True, may_replicate=True).with_room(rng)

    def has_dearer_points(self, rng: np.random.Generator) -> bool:
        """Whether a point would be open if there were no cost budget, given that none is now."""
        repeats = self.may_replicate
        return self.spending.left < math.inf and self.visits.with_room(self.valid, rng, repeats=repeats) is not None

    def holding(self, values: Point) -> Self:
        """The campaign once the `same` parameters have these values."""
        visits = replace(self.visits, witnesses=self.visits.witnesses[:0])
        shares_assay = self.definition.fidelity and self.definition.fidelity.parameter in values
        proxies = [] if shares_assay else [each.holding(values) for each in self.proxies]
        proxies = [each for each in proxies if not each.valid.is_empty]
        return replace(self, assay=self.assay.holding(values), proxies=proxies, visits=visits, unsettled=())

    def with_chosen(self, points: list[Point]) -> Self:
        visits = self.visits.with_pending(self.space.encode(points))
        chosen, wanted = (*self.chosen, *points), self.wanted - len(points)
        return replace(self, visits=visits, spending=self.spending.after(points), chosen=chosen, wanted=wanted)


def _lately_abandoned(snapshot: Snapshot, memory: Memory, config: Config) -> tuple[Memory, list[Point]]:
    """The abandoned points to keep away from. That lapses: the cause may pass, and the optimum lie there."""
    now, times = len(snapshot.measurements), Counter(map(json.dumps, snapshot.abandoned[-MOST_ABANDONED:]))
    # A point that is abandoned once more gets a new key, and so starts afresh.
    keys = {f"{zlib.crc32(text.encode()):x}.{count}": json.loads(text) for text, count in times.items()}
    since = {key: memory.abandoned.get(key, now) for key in keys}
    lately = [point for key, point in keys.items() if now - since[key] < config.abandoned_for]
    return memory.model_copy(update={"abandoned": since}), lately
