"""The first step of an ask: what is known and what is asked, encoded and frozen."""

import math
import time
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.domain import budget
from app.domain.definition import Definition, Point
from app.domain.jobs import AskOptions, JobRefused, Snapshot
from worker.config import Config
from worker.memory import Memory
from worker.space.axes import Array
from worker.space.domain import Domain
from worker.space.rules import valid_domain
from worker.space.space import Space
from worker.space.visits import Visits
from worker.surrogate.surrogates import points_with

DEFAULT_SECONDS = 60.0  # for a whole ask, so that a tiny epsilon does not run for ever


@dataclass(frozen=True)
class Campaign:
    """Each point that an ask chooses makes a new campaign, in which that point is pending."""

    snapshot: Snapshot
    options: AskOptions
    config: Config
    memory: Memory
    valid: Domain  # the points that keep every rule, tried or not
    visits: Visits
    runs: list[Point]  # those that worked, oldest first, whether or not their assays are finished
    results: int  # how many of them have a value of an objective
    wanted: int  # points that this ask has still to choose
    later: float  # runs that the budget allows after this ask; infinite without one
    deadline: float  # by `time.perf_counter`
    chosen: tuple[Point, ...] = ()  # by this ask, so far
    is_used_up: bool = False  # every point that is not pending has been measured, so only replicates remain
    may_replicate: bool = False

    @classmethod
    def encode(cls, snapshot: Snapshot, count: int, options: AskOptions, config: Config) -> Self:
        definition, observed, pending = snapshot.definition, len(snapshot.measurements), len(snapshot.pending)
        if why := budget.why_spent(definition, observed, pending, snapshot.cost_left):
            raise JobRefused("budget_spent", why)
        left = math.inf if (allowed := budget.runs_left(definition, observed, pending)) is None else allowed
        count, valid, runs = int(min(count, left)), valid_domain(snapshot, options), points_with(snapshot, "ok")
        infeasible = points_with(snapshot, "infeasible")
        objectives = {objective.name for objective in definition.objectives}
        return cls(
            snapshot,
            options,
            config,
            Memory.of(snapshot),
            valid,
            Visits.of(valid.space, observed=runs, infeasible=infeasible, pending=snapshot.pending, config=config),
            runs,
            results=sum(
                each.status == "ok" and not objectives.isdisjoint(each.values) for each in snapshot.measurements
            ),
            wanted=count,
            later=left - count,
            deadline=time.perf_counter() + (definition.strategy.time_limit_s or DEFAULT_SECONDS),
        )

    @property
    def definition(self) -> Definition:
        return self.snapshot.definition

    @property
    def space(self) -> Space:
        return self.valid.space

    @property
    def domain(self) -> Domain:
        """The points that may be suggested now."""
        return self.visits.restrict(self.valid, repeats=self.may_replicate)

    @property
    def domain_with_replicates(self) -> Domain:
        return self.visits.restrict(self.valid, repeats=True)

    @property
    def pending(self) -> list[Point]:
        return [*self.snapshot.pending, *self.chosen]

    @property
    def X_pending(self) -> Array:
        """The pending points, encoded: k x d."""
        return self.space.encode_table(self.visits.pending.table)

    def runs_left_after(self, count: int) -> float:
        """How many runs the budget allows once `count` more are chosen."""
        return self.later + self.wanted - count

    def with_room(self, rng: np.random.Generator) -> Self | None:
        """The campaign with a point known to be open, or None. Under noise, a used-up grid opens for replicates."""
        if visits := self.visits.with_room(self.valid, rng, repeats=self.may_replicate):
            return replace(self, visits=visits)
        if self.may_replicate or self.definition.noise == "none":
            return None
        return replace(self, is_used_up=True, may_replicate=True).with_room(rng)

    def with_chosen(self, points: list[Point]) -> Self:
        visits = self.visits.with_pending(self.space.encode(points))
        return replace(self, visits=visits, chosen=(*self.chosen, *points), wanted=self.wanted - len(points))
