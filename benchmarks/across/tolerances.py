"""Generated functions on the unit cube, with a sharp peak and a lower, broad one. Each seed is another function."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter

from telescope_app.domain.definition import Definition

TOLERANCE, NOISE, RUNS_PER_PARAMETER = 0.08, 0.01, 20
STEPS = 100  # of the grid on which the truth is found
PROBLEMS = {"peaks1": 1, "peaks2": 2, "peaks3": 3}
METHODS = {"telescope": TOLERANCE, "ignoring": None}


@dataclass(frozen=True)
class Peaks:
    centres: np.ndarray  # 2 x d
    widths: np.ndarray  # 2 x d
    heights: np.ndarray

    @classmethod
    def drawn(cls, d: int, rng: np.random.Generator) -> "Peaks":
        """Widths and the least gap between the peaks grow with the diagonal of the cube, as the farthest stray does."""
        while np.linalg.norm(np.subtract(*(centres := rng.uniform(0.1, 0.9, (2, d))))) < 0.4 * d**0.5:
            pass
        widths = np.array([rng.uniform(0.03, 0.06, d), rng.uniform(0.15, 0.25, d)]) * d**0.5
        return cls(centres, widths, np.array([1.0, rng.uniform(0.6, 0.85)]))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.exp(-(((x[..., None, :] - self.centres) / self.widths) ** 2).sum(axis=-1) / 2) @ self.heights

    def regret(self, x: np.ndarray) -> float:
        """Return how far the worst value within the tolerance of x falls short of the best such value."""
        d, reach = len(x), round(TOLERANCE * STEPS)
        grid = np.moveaxis(np.indices((STEPS + 1,) * d), 0, -1) / STEPS
        strays = np.array(list(product(range(-reach, reach + 1), repeat=d))) / STEPS
        best = minimum_filter(self(grid), 2 * reach + 1, mode="nearest").max()
        return max(float(best - self((x + strays).clip(0, 1)).min()), 0.0)


def campaign(problem: str, method: str, seed: int) -> list[float]:
    """Return the worst-case regret of the final recommendation, as a list of one."""
    from benchmarks.across.experiment import Experiment  # a peer's environment need not have the worker's libraries

    d = PROBLEMS[problem]
    peaks, names = Peaks.drawn(d, rng := np.random.default_rng([d, seed])), [f"x{index}" for index in range(d)]
    parameters = [{"name": name, "type": "float", "low": 0, "high": 1, "tolerance": METHODS[method]} for name in names]
    fields = {"name": problem, "parameters": parameters, "objectives": [{"name": "y", "goal": "maximize"}]}
    experiment = Experiment(Definition.model_validate(fields), seed)
    for _ in range(RUNS_PER_PARAMETER * d):
        (point,) = experiment.ask()
        experiment.tell(point, float(peaks(np.array([point[name] for name in names])) + rng.normal(0, NOISE)))
    best = experiment.best()
    return [peaks.regret(np.array([best[name] for name in names]))]
