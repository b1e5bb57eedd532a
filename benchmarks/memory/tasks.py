"""A new substrate of a family, and what a lab could know before its first run."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from benchmarks.families import Family, regrets
from telescope_app.domain.expressions import quoted_label, quoted_name

HISTORY = 12  # random runs on each of the other substrates
GOOD = 0.05  # the share of conditions that count as a find
History = dict[int, list[tuple[int, float]]]  # by substrate, the rows that were run and their yields


@dataclass(frozen=True)
class Task:
    """The number decides all that is random, so every method meets the same substrate with the same history."""

    family: Family
    number: int

    @cached_property
    def column(self) -> int:
        """The new substrate. They take turns, leaving out any whose best conditions are no better than the median."""
        yields = self.family.yields
        usable = np.flatnonzero(yields.max(axis=0) > np.median(yields, axis=0))
        return int(np.random.default_rng(0).permutation(usable)[self.number % len(usable)])

    @property
    def yields(self) -> np.ndarray:
        return self.family.yields[:, self.column]

    @property
    def seed(self) -> int:
        return zlib.crc32(f"{self.family.name} {self.number}".encode()) >> 1

    def history(self, is_shuffled: bool = False) -> History:
        """Return the other substrates' runs, in a random order. Shuffled, each one's yields change places."""
        rng, found = np.random.default_rng([self.seed, 0]), {}
        for column in rng.permutation(len(self.family.cases)).tolist():
            rows = rng.choice(len(self.family.conditions), HISTORY, replace=False)
            shuffled = rng.permutation(rows)
            yields = self.family.yields[shuffled if is_shuffled else rows, column]
            found[column] = list(zip(rows.tolist(), yields.tolist(), strict=True))
        del found[self.column]
        return found

    def hunch(self) -> str:
        """Return a roughly right `expected`: a sum of the labels' true averages, each off by half of their spread."""
        rng, terms = np.random.default_rng([self.seed, 1]), []
        for name in self.family.condition_names:
            settings = np.array([point[name] for point in self.family.conditions])
            labels = np.unique(settings).tolist()
            averages = np.array([self.yields[settings == label].mean() for label in labels])
            guesses = rng.normal(averages, averages.std() / 2)
            terms += [
                f"({guess:.1f} if {quoted_name(name)} == {quoted_label(label)} else 0)"
                for label, guess in zip(labels, guesses, strict=True)
            ]
        return " + ".join(terms)

    def regret(self, rows: list[int]) -> float:
        """Return the regret of the best of these runs: 0 for the best conditions, and 1 for the median ones."""
        return float(regrets(self.yields)[rows].min())

    def is_find(self, row: int) -> bool:
        return bool((self.yields > self.yields[row]).mean() < GOOD)
