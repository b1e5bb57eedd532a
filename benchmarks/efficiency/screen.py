"""Many defaults tried at once, for the price of one: a two-level factorial experiment on Telescope itself.

Each problem and seed is run twice. A coin puts every setting low or high in the first run, and the second has the
opposite, so that the pair's difference holds neither the problem's difficulty nor any interaction of two settings.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from benchmarks.efficiency import methods, tables
from benchmarks.efficiency.methods.base import Optimizer
from benchmarks.efficiency.problem import Landscape, Problem
from benchmarks.efficiency.scores import Mean, Results


@dataclass(frozen=True)
class Screen:
    levels: dict[str, tuple[str, str]]  # low and high, of each setting that a method's name can carry

    @classmethod
    def of(cls, factors: list[str]) -> "Screen":
        """From texts such as `prior_mean_shift=0.5,1.5` and `discount=0.1,0.8`."""
        levels = {}
        for factor in sorted(factors):
            name, _, values = factor.partition("=")
            if len(pair := values.split(",")) != 2 or pair[0] == pair[1] or name in levels:
                raise ValueError(
                    f"Give each setting once, with two values, as in prior_mean_shift=0.5,1.5; not {factor!r}."
                )
            for value in pair:
                methods.settings_of(f"telescope:{name}={value}")
            levels[name] = pair[0], pair[1]
        return cls(levels)

    @property
    def sides(self) -> list[str]:
        """What the two runs of each pair are saved as. Other settings or levels start afresh."""
        return [f"screen-{zlib.crc32(repr(self.levels).encode()):08x}-{side}" for side in "ab"]

    def is_high(self, side: str, problem: Problem, seed: int) -> np.ndarray:
        coins = problem.rng(seed).spawn(1)[0].integers(2, size=len(self.levels))
        return coins ^ self.sides.index(side)

    def optimizer(self, side: str, problem: Problem, landscape: Landscape, seed: int) -> Optimizer:
        chosen = zip(self.levels.items(), self.is_high(side, problem, seed), strict=True)
        name = ":".join(["telescope", *(f"{setting}={values[high]}" for (setting, values), high in chosen)])
        return methods.load(name)(problem, landscape, seed)

    def effects(self, results: Results) -> dict[str, Mean]:
        """What the high level adds to the log regret at the low one, by least squares. Empty with too few pairs."""
        first, second = self.sides
        signs, differences = [], []
        for problem in results.problems:
            for seed, difference in results.paired(problem, first, second, results.log_regret).items():
                signs.append(2.0 * self.is_high(first, problem, seed) - 1)
                differences.append(difference)
        design, df = np.array(signs), len(signs) - len(self.levels)
        if df < 1 or np.linalg.matrix_rank(design) < len(self.levels):
            return {}
        effects, (squares,), *_ = np.linalg.lstsq(design, differences)
        errors = np.sqrt(squares / df * np.linalg.inv(design.T @ design).diagonal())
        rows = zip(self.levels, effects, errors, strict=True)
        return {name: Mean(float(effect), float(error), df, 2 * len(signs)) for name, effect, error in rows}

    def markdown(self, results: Results) -> str:
        rows = [
            [name, *self.levels[name], tables.ratio_text(effect), f"{effect.z:+.1f}", effect.runs]
            for name, effect in sorted(self.effects(results).items(), key=lambda item: -abs(item[1].z))
        ]
        return tables.markdown_table(["Setting", "Low", "High", "Final regret, high over low", "z", "Runs"], rows)
