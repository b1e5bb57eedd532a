"""The error of the knowledge gradient for its cost: antithetic MLMC beside a single level.

    python -m benchmarks.engine.knowledge

The states have two variations, so that quadrature gives the truth, or twelve, where a very large sample stands in.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.stats import norm

from benchmarks.efficiency.tables import markdown_table
from benchmarks.engine import save
from lookahead.knowledge import LEVELS, PRESENT_DRAWS, Alternatives

THRESHOLD, NOISE, STATES, REPEATS = 0.5, 0.1, 6, 4
SCORES = {
    "worst": lambda draws: draws[..., 0, :, :].min(axis=-1),
    "share": lambda draws: (draws[..., 0, :, :] > THRESHOLD).mean(axis=-1),
}
# Each row has the same number of samples, N x M summed over the levels.
SCHEDULES = [
    ([(16, 12)], [(16, 8), (4, 16)]),
    ([(32, 24)], list(LEVELS)),
    ([(32, 96)], [(64, 16), (32, 32), (16, 64)]),
]
REFERENCE = [(64, 512)]
SETTLED = 1e-3  # where no run is worth more, the choice is made, and a relative error means nothing


@dataclass(frozen=True)
class State:
    """One outcome over alternatives and variations, each of which could be run."""

    means: np.ndarray  # A x V
    covariances: np.ndarray  # A x V x V
    shifts: np.ndarray  # C x A x V

    @classmethod
    def drawn(cls, rng: np.random.Generator, count: int, variations: int) -> "State":
        """Draw main effects and interactions, and condition on the results of a third of the cells."""
        size = count * variations
        prior = np.kron(0.2 + np.eye(count), 0.5 + 0.5 * np.eye(variations))
        seen = rng.choice(size, size // 3, replace=False)
        results = rng.multivariate_normal(np.zeros(size), prior + NOISE * np.eye(size))[seen]
        gain = np.linalg.solve(prior[np.ix_(seen, seen)] + NOISE * np.eye(len(seen)), prior[seen]).T
        joint = prior - gain @ prior[seen]
        shifts = joint / np.sqrt(joint.diagonal() + NOISE)[:, None]
        within = np.einsum("avaw->avw", joint.reshape(count, variations, count, variations))
        return cls((gain @ results).reshape(count, variations), within, shifts.reshape(size, count, variations))

    def alternatives(
        self, score: Callable[[np.ndarray], np.ndarray], seed: int, draws: int = PRESENT_DRAWS
    ) -> Alternatives:
        return Alternatives(self.means[None], self.covariances[None], score, np.random.default_rng(seed), draws)

    def quadrature(self, aggregate: str) -> np.ndarray:
        """Return each run's knowledge gradient from closed forms of the inner mean. `worst` needs two variations."""
        z = np.linspace(-7, 7, 1401)
        means = self.means + z[:, None, None, None] * self.shifts
        covariances = self.covariances - self.shifts[..., None] * self.shifts[..., None, :]
        if aggregate == "share":
            values = norm.sf(THRESHOLD, means, np.sqrt(np.einsum("cavv->cav", covariances))).mean(axis=-1)
        else:  # the mean of the lesser of two normals (Clark, 1961)
            gap, sd = means[..., 0] - means[..., 1], np.sqrt(covariances @ [1, -1] @ [1, -1])
            values = means[..., 0] - gap * norm.cdf(gap / sd) - sd * norm.pdf(gap / sd)
        weights = norm.pdf(z) / norm.pdf(z).sum()
        return weights @ values.max(axis=-1) - np.tensordot(weights, values, 1).max(axis=-1)


def measure(aggregate: str, variations: int) -> list[list[object]]:
    """Return a row for each schedule: its error and the worth lost by its choice, as shares of the best run's worth."""
    cases, rng = [], np.random.default_rng(0)
    while len(cases) < STATES * REPEATS:
        state = State.drawn(rng, 6, variations)
        believed = partial(state.alternatives, SCORES[aggregate])
        is_known = aggregate == "share" or variations == 2
        truth = (
            state.quadrature(aggregate)
            if is_known
            else believed(REPEATS, 2**15).knowledge_gradient(state.shifts[:, None], REFERENCE)
        )
        if truth.max() > SETTLED:
            cases += [(believed(repeat), state.shifts[:, None], truth) for repeat in range(REPEATS)]
    rows = []
    for levels in (levels for pair in SCHEDULES for levels in pair):
        began = time.process_time()
        found = [
            (each.knowledge_gradient(shifts, levels) / truth.max(), truth / truth.max())
            for each, shifts, truth in cases
        ]
        milliseconds = 1e3 * (time.process_time() - began) / len(cases)
        error = np.sqrt(np.mean([(estimate - truth) ** 2 for estimate, truth in found]))
        lost = np.mean([1 - truth[estimate.argmax()] for estimate, truth in found])
        samples, method = sum(outer * inner for outer, inner in levels), "MLMC" if levels[1:] else "One level"
        rows.append([aggregate, variations, method, samples, round(milliseconds, 1), round(error, 3), round(lost, 3)])
    return rows


if __name__ == "__main__":
    table = [row for aggregate in SCORES for variations in (2, 12) for row in measure(aggregate, variations)]
    save("knowledge", table)
    print(markdown_table(["Aggregate", "Variations", "Estimator", "Samples", "CPU ms", "Error", "Worth lost"], table))
