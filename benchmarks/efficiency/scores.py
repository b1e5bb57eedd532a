"""The figures of merit and their uncertainty. Methods are compared run by run, on the seeds that both have."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import exp, inf, log, sqrt

import numpy as np
from scipy import stats

from benchmarks.efficiency.problem import Problem
from benchmarks.efficiency.records import Record

# Before logs are taken, every method's regret is raised to this share of a random point's median regret, so that
# digits no lab could measure win nothing. A table's optimum can be hit exactly, so its floor is higher.
FLOOR = 1e-5
TABLE_FLOOR = 1e-3

Score = Callable[[Record], float]


@dataclass(frozen=True)
class Mean:
    value: float
    se: float
    df: float
    runs: int

    @property
    def z(self) -> float:
        """Standard errors above zero."""
        if self.se == 0:
            return 0.0 if self.value == 0 else inf * self.value
        return self.value / self.se

    @property
    def interval(self) -> tuple[float, float, float]:
        """The mean and its 95% interval."""
        margin = stats.t.ppf(0.975, self.df) * self.se
        return self.value, self.value - margin, self.value + margin

    @property
    def ratio(self) -> tuple[float, float, float]:
        """For a mean of logs: the geometric mean and its 95% interval."""
        value, low, high = self.interval
        return exp(value), exp(low), exp(high)


def mean(values: Sequence[float]) -> Mean:
    return Mean(float(np.mean(values)), float(stats.sem(values)), len(values) - 1, len(values))


def pooled(means: Sequence[Mean]) -> Mean:
    """The equally weighted mean of independent means, with Welch's degrees of freedom."""
    variance = sum(m.se**2 for m in means)
    df = variance**2 / sum(m.se**4 / m.df for m in means) if variance else 1
    return Mean(sum(m.value for m in means) / len(means), sqrt(variance) / len(means), df, sum(m.runs for m in means))


def median_and_se(values: Sequence[float]) -> tuple[float, float]:
    """The standard error is a seeded bootstrap's."""
    resamples = np.random.default_rng(0).choice(values, (2000, len(values)))
    return float(np.median(values)), float(np.median(resamples, axis=1).std())


def gap(record: Record) -> float:
    """The share of the starting regret that was removed."""
    start = record.steps[0][1]
    return 1 - record.regret / start if start else 1.0


def squared_error(record: Record, evaluations: int) -> float:
    """Squared regret as a share of the starts'. Its mean over seeds is the paper's NMSE."""
    start = record.steps[0][1]
    return (record.regret_after(evaluations) / start) ** 2 if start else 0.0


class Results:
    """Records by problem and method. One run alone has no standard error, and is left out."""

    def __init__(self, problems: Sequence[Problem], records: Iterable[Record], floor_scale: float = 1) -> None:
        self.problems = problems
        self._floors = {p.name: floor_scale * (TABLE_FLOOR if p.group == "table" else FLOOR) for p in problems}
        self._runs: dict[tuple[str, str], dict[int, Record]] = defaultdict(dict)
        for record in records:
            if record.problem in self._floors:
                self._runs[record.problem, record.method][record.seed] = record

    def with_floor(self, scale: float) -> "Results":
        return Results(self.problems, (record for runs in self._runs.values() for record in runs.values()), scale)

    def group(self, *groups: str) -> list[Problem]:
        return [problem for problem in self.problems if problem.group in groups]

    @property
    def single_objective(self) -> list[Problem]:
        """Those with one outcome, on which the headline figure is taken."""
        return [problem for problem in self.problems if problem.group not in ("constrained", "pareto")]

    def runs(self, problem: Problem, method: str) -> list[Record]:
        runs = self._runs.get((problem.name, method), {})
        return list(runs.values()) if len(runs) > 1 else []

    def methods(self, problems: Sequence[Problem], order: Sequence[str] = ()) -> list[str]:
        """Those with results on any of these problems: first as in `order`, then by name."""
        names = dict.fromkeys([*order, *sorted(method for _, method in self._runs)])
        return [name for name in names if self.covered(problems, name)]

    def covered(self, problems: Sequence[Problem], *methods: str) -> list[Problem]:
        return [problem for problem in problems if all(self.runs(problem, method) for method in methods)]

    def log_regret(self, record: Record, evaluations: int | None = None) -> float:
        regret = record.regret if evaluations is None else record.regret_after(evaluations)
        return log(max(regret, self._floors[record.problem] * record.typical))

    def paired(self, problem: Problem, method: str, other: str, score: Score) -> dict[int, float]:
        """`method`'s score less `other`'s, for each seed that both have."""
        theirs = {record.seed: score(record) for record in self.runs(problem, other)}
        return {run.seed: score(run) - theirs[run.seed] for run in self.runs(problem, method) if run.seed in theirs}

    def difference(
        self, problems: Sequence[Problem], method: str, other: str, score: Score | None = None
    ) -> Mean | None:
        """The mean of `method`'s score less `other`'s, every problem weighing the same. The default is log regret."""
        score = score or self.log_regret
        means = []
        for problem in problems:
            paired = list(self.paired(problem, method, other, score).values())
            if len(paired) > 1:
                means.append(mean(paired))
        return pooled(means) if means else None

    def best(self, problems: Sequence[Problem], candidates: Sequence[str], score: Score | None = None) -> str | None:
        """The lowest scorer among the candidates that ran on the most of these problems."""
        coverage = {name: len(self.covered(problems, name)) for name in candidates}
        widest = [name for name, count in coverage.items() if count and count == max(coverage.values())]
        best = widest[0] if widest else None
        for name in widest[1:]:
            difference = self.difference(problems, name, best or name, score)
            if difference and difference.value < 0:
                best = name
        return best
