"""The cases of `across`: which there are, and what a setting is in each."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress, product
from typing import Self

import numpy as np

from telescope_app.domain.definition import Point
from telescope_app.domain.feasibility import rules_of, valid_rows
from telescope_app.domain.jobs import CandidateTable, JobRefused
from telescope_worker.space.axes import Array, DiscreteAxis, Indices, Mask
from telescope_worker.space.domain import Domain
from telescope_worker.space.space import Space
from telescope_worker.variations.boxes import fewest_strays

MOST_CASES, MOST_VARIATIONS = 1_000, 2_000


@dataclass(frozen=True)
class Cases:
    """The cases over which a setting is judged. Without `across` there is one, which names nothing."""

    space: Space
    points: list[Point]  # K
    columns: Mask  # d: the coordinates that name the case
    codes: Array  # what they hold in each case

    @classmethod
    def within(cls, domain: Domain, table: CandidateTable | None) -> Self:
        """Return the cases that some point of the domain has."""
        space, across = domain.space, domain.space.definition.across
        axes = [space.axes[space.index[name]] for name in (across.parameters if across else ())]
        listed = {each.name: table.columns[each.name] for each in axes if table and each.name in table.columns}
        free = [each for each in axes if each.name not in listed and isinstance(each, DiscreteAxis)]
        rows = list(dict.fromkeys(zip(*listed.values(), strict=True))) or [()]
        if listed:  # a table outlives changes to the space
            by_name = dict(zip(listed, np.array(rows, object).T, strict=True))
            rows = list(compress(rows, valid_rows(space.definition, by_name)))
        most = min(MOST_CASES, MOST_VARIATIONS // fewest_strays(space.definition))
        if (count := len(rows) * math.prod(each.count for each in free)) > most:
            beside = " beside these tolerances" * (most < MOST_CASES)
            raise JobRefused("too_large", f"`across` takes at most {most} cases{beside}, and there are {count}.")
        names = [*listed, *(each.name for each in free)]
        levels = [map(each.write, each.level(np.arange(float(each.count)))) for each in free]
        points = [dict(zip(names, (*row, *others), strict=True)) for row, *others in product(rows, *levels)]
        if any(name in domain.held or domain.coupled[space.index[name]] for name in names):
            sampled = space.columns(domain.sample(8 * count, np.random.default_rng(0)))
            seen = set(zip(*(sampled[name].tolist() for name in names), strict=True))
            points = [each for each in points if tuple(each.values()) in seen or _has(domain, each)]
        axes.sort(key=lambda axis: space.index[axis.name])
        codes = [axis.encode(axis.read_all([each[axis.name] for each in points])) for axis in axes]
        columns = np.isin(space.owner, [space.index[name] for name in names])
        return cls(space, points, columns, np.hstack([np.empty((len(points), 0)), *codes]))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, chosen: Indices) -> Self:
        return replace(self, points=[self.points[index] for index in chosen], codes=self.codes[chosen])

    def of_each(self, settings: Array) -> Array:
        """Return A x ... x d points in every case, as A x K x ... x d."""
        points = settings[:, None].repeat(len(self), axis=1)
        np.moveaxis(points, 1, -2)[..., self.columns] = self.codes
        return points

    def uses(self, runs: list[Point]) -> list[int]:
        """Count the runs of each case."""
        counts = Counter(tuple(run[name] for name in self.points[0]) for run in runs)
        return [counts[tuple(each.values())] for each in self.points]

    def tally(self, points: Array, runs: Array) -> tuple[Indices, Indices]:
        """Number the cases among k x d points. Return each point's number, and how many of the runs each case has."""
        keys, case_of = np.unique(_keys(points, self.columns), return_inverse=True)
        counts = Counter(_keys(runs, self.columns).tolist())
        return case_of, np.array([counts[key] for key in keys.tolist()])

    def distinct(self, points: Array) -> Indices:
        """Return the first of k x d points with each setting, in their order."""
        return np.sort(np.unique(_keys(points, ~self.columns), return_index=True)[1])

    def forbidden(self, settings: Array) -> Mask:
        """Tell, as A x K, in which cases the experiment's rules forbid each setting."""
        definition = self.space.definition
        if all(rule.names.isdisjoint(self.points[0]) for rule in rules_of(definition)):
            return np.zeros((len(settings), len(self)), dtype=bool)
        columns = self.space.columns(self.of_each(settings).reshape(-1, len(self.columns)))
        ruled = {name: each for name, each in columns.items() if name not in definition.context_names}
        return ~valid_rows(definition, ruled).reshape(len(settings), len(self))


def named(values: Point) -> str:
    shown = {name: f"{value:.4g}" if isinstance(value, float) else repr(value) for name, value in values.items()}
    return " and ".join(f"{name} = {value}" for name, value in shown.items())


def _keys(points: Array, columns: Mask) -> Array:
    """Return a number for each point, the same for those that agree in these columns."""
    return (points @ (np.random.default_rng(0).random(len(columns)) * columns)).round(11)


def _has(domain: Domain, case: Point) -> bool:
    is_open = all(domain.held.get(name, value) == value for name, value in case.items())
    return is_open and not domain.holding(case).is_empty
