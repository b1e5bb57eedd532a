"""The goal of a setting over all its variations, under the belief."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lookahead.knowledge import PRESENT_DRAWS, Alternatives
from telescope_app.domain.expressions import Columns
from telescope_worker.belief.process import Joint, Process
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.space.axes import Array, Indices
from telescope_worker.space.domain import Domain
from telescope_worker.variations.boxes import fewest_strays, limits_of, probes, tolerance_box
from telescope_worker.variations.cases import Cases

SAMPLED = 96  # points from which the goal's scales are taken
FEWEST_CASES = 4
CLEARLY = 0.05  # of the objective's spread over the space
FAR = 10.0  # in scales: a breach counts for no more, and an undefined value for as much
TIE_BREAK = 0.1  # of one case, in a share: what lying far beyond the threshold is worth


@dataclass(frozen=True)
class Aggregate:
    appraisal: Appraisal
    processes: list[Process]  # O, which may believe the pending runs
    cases: Cases
    rule: str  # "mean", "worst" or "share". Over the strays it is always the worst.
    floor: float  # the utility of a poor setting, which is also that of a broken limit or an impossible run
    scales: Array  # 1 + L: how much the utility and the margins vary
    order: Indices  # K: the cases that stand best for all of them come first
    most_strays: int = 1

    @classmethod
    def within(cls, domain: Domain, appraisal: Appraisal, rng: np.random.Generator) -> Self:
        goal, cases = appraisal.goal, Cases.within(domain, appraisal.belief.snapshot.candidates)
        rule = goal.definition.across.aggregate if goal.definition.across else "worst"
        points = cases.of_each(domain.sample(max(SAMPLED // len(cases), 4), rng)).reshape(-1, len(cases.columns))
        values = appraisal.draws(points, 16)
        criteria = np.ma.masked_invalid(np.vstack([goal.utilities(values), goal.margins(values, limits_of(appraisal))]))
        scales = np.ma.masked_less(criteria.std(axis=(1, 2)), 1e-100).filled(1.0)
        floor, order = float(np.ma.filled(criteria[0].min(), 0.0) - scales[0]), rng.permutation(len(cases))
        if rule == "worst":
            by_case = criteria.reshape(len(criteria), -1, len(cases)).mean(axis=1).filled(-np.inf)
            order = np.argsort(by_case.argsort().argsort().min(axis=0))
        return cls(appraisal, [each.process for each in appraisal.inputs], cases, rule, floor, scales, order)

    def sized(self, variations: int, keeps_cases: bool = False) -> Self:
        """Return the goal over about this many variations, with coarser strays and then with fewer cases."""
        strays = variations // len(self.cases)
        count = max(variations // max(strays, fewest_strays(self.cases.space.definition)), FEWEST_CASES)
        if keeps_cases or count >= len(self.cases):
            return replace(self, most_strays=strays)
        return replace(self, most_strays=strays, cases=self.cases[self.order[:count]], order=np.arange(count))

    @property
    def least_gain(self) -> float:
        """A smaller difference between two settings is no reason to prefer one."""
        return 0.5 / len(self.cases) if self.rule == "share" else CLEARLY * self.scales[0]

    def believing(self, pending: Array) -> Self:
        return replace(self, processes=[each.believing(pending) for each in self.processes])

    def judge(self, settings: Array, draws: int = PRESENT_DRAWS) -> "Judged":
        """Judge A x d settings. The draws are always the same, so that separate calls can be compared."""
        strays = probes(self.appraisal, settings, *tolerance_box(self.cases.space, settings), self.most_strays)
        return Judged(self, settings, self.cases.of_each(strays), draws)


@dataclass(frozen=True)
class Judged:
    """A few settings, with the joint belief about the variations of each."""

    aggregate: Aggregate
    settings: Array  # A x d
    variations: Array  # A x K x T x d
    draws: int

    @property
    def points(self) -> Array:
        return self.variations.reshape(-1, self.variations.shape[-1])

    @cached_property
    def joints(self) -> list[Joint]:
        return [each.at(self.points) for each in self.aggregate.processes]

    @cached_property
    def alternatives(self) -> Alternatives:
        """A goal that measures nothing gets one outcome that it ignores."""
        count, size = len(self.settings), len(self.points) // len(self.settings)
        means = np.array([each.mean.reshape(count, size) for each in self.joints] or [np.zeros((count, size))])
        covariances = np.array([each.blocks(size) for each in self.joints] or [np.zeros((count, size, size))])
        return Alternatives(means, covariances, self.score, np.random.default_rng(0), self.draws)

    @cached_property
    def viability(self) -> Array:
        """The A x K chances that a run can be made, wherever the setting strays."""
        return self.aggregate.appraisal.viability(self.points).reshape(self.variations.shape[:-1]).min(axis=-1)

    @cached_property
    def _parameters(self) -> Columns:
        columns = self.aggregate.appraisal.parameters(self.points)
        return {name: np.reshape(each, (len(self.settings), -1)) for name, each in columns.items()}

    def values(self, latent: Array) -> dict[str, Array]:
        """Return the goal's outcomes in the user's units, from ... x O x A x V latent draws."""
        return self.aggregate.appraisal.values(self._parameters, np.moveaxis(latent, -3, 0)[: len(self.joints)])

    def by_case(self, latent: Array) -> tuple[Array, Array]:
        """Return the ... x A x K utilities and the L x ... x A x K margins, at their worst over the strays."""
        appraisal, values = self.aggregate.appraisal, self.values(latent)
        criteria = (appraisal.goal.utilities(values), appraisal.goal.margins(values, limits_of(appraisal)))
        shape = self.variations.shape[1:3]
        utilities, margins = (each.reshape(*each.shape[:-1], *shape).min(axis=-1) for each in criteria)
        return utilities[0], margins

    def over_cases(self, by_case: Array) -> Array:
        return by_case.mean(axis=-1) if self.aggregate.rule == "mean" else by_case.min(axis=-1)

    def slacks(self, latent: Array) -> Array:
        """Return by how many scales each case clears the threshold, if there is one, and every limit: ... x A x K."""
        (utilities, margins), goal, scales = self.by_case(latent), self.aggregate.appraisal.goal, self.aggregate.scales
        threshold = goal.definition.across.threshold if goal.definition.across else None
        slacks = np.full(utilities.shape, np.inf)
        if threshold is not None:
            slacks = (utilities - goal.objectives[0].utility(threshold)) / scales[0]
        for margin, scale in zip(margins, scales[1:], strict=True):
            slacks = np.minimum(slacks, margin / scale)
        return np.fmax(slacks, -FAR)

    def gains(self, utilities: Array) -> Array:
        """Return by how much ... x A aggregated utilities top the floor, as far as the runs can be made."""
        return np.nan_to_num(utilities - self.aggregate.floor, posinf=0.0, neginf=0.0) * self.over_cases(self.viability)

    def score(self, latent: Array) -> Array:
        """Return the goal's ... x A values. Where a limit is broken, they still rise towards meeting it."""
        aggregate = self.aggregate
        if aggregate.rule == "share":
            slacks = self.slacks(latent)
            passes = (slacks >= 0) + TIE_BREAK / len(aggregate.cases) * slacks / (1 + np.abs(slacks))
            return (passes * self.viability).mean(axis=-1)
        utilities, margins = map(self.over_cases, self.by_case(latent))
        gain = self.gains(utilities)
        if len(margins):
            breach = np.fmax(np.moveaxis(margins, 0, -1) / aggregate.scales[1:], -FAR).clip(max=0).sum(axis=-1)
            gain = np.where(breach < 0, aggregate.scales[0] * breach, gain.clip(0))
        return aggregate.floor + gain

    @cached_property
    def feasibility(self) -> Array:
        """The A chances that the aggregate meets every limit. In a share, that is every case."""
        if not limits_of(self.aggregate.appraisal):
            return np.ones(len(self.settings))
        return (self.over_cases(self.by_case(self.alternatives.draws)[1]) >= 0).all(axis=0).mean(axis=0)
