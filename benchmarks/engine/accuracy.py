"""Regret and time of `optimize_lookahead` beside BoTorch's qMultiStepLookahead, on EI now plus 2-point EI next.

python -m benchmarks.engine.accuracy

Regret is the share of the achievable gain that is lost, by quadrature: 0 at the best point that any method or a
precise search found, and 1 for repeating the worst observation.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from botorch.acquisition import ExpectedImprovement, qExpectedImprovement, qMultiStepLookahead
from botorch.acquisition.multi_step_lookahead import make_best_f
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf
from rich.progress import track
from torch import Tensor

from benchmarks.engine import save
from benchmarks.engine.quadrature import Quadrature
from benchmarks.engine.states import State, states
from lookahead import Strategy, optimize_lookahead

Method = Callable[[SingleTaskGP, State, int], Tensor]


def _ours(strategy: Strategy, model: SingleTaskGP, state: State, seed: int) -> Tensor:
    return optimize_lookahead(model, state.bounds, best_f=max(state.y), strategy=strategy, seed=seed).candidates


def _one_shot(model: SingleTaskGP, state: State, seed: int) -> Tensor:
    """At the paper's settings for epsilon = 0.2: N = M = 25 and 20 restarts."""
    torch.manual_seed(seed)
    stages = {"valfunc_cls": [ExpectedImprovement, qExpectedImprovement], "valfunc_argfacs": [make_best_f] * 2}
    tree = qMultiStepLookahead(model, [2], [25], inner_mc_samples=[None, 25], **stages)
    with warnings.catch_warnings(action="ignore"):
        return optimize_acqf(tree, state.bounds, tree.get_augmented_q_batch_size(1), 20, 256)[0]


METHODS: dict[str, Method] = {
    "Telescope, default": partial(_ours, Strategy()),
    "Level 0 alone": partial(_ours, Strategy(levels=((32, 8),))),
    "Multilevel value function": partial(_ours, Strategy(method="mlmc_value")),
    "Nested Monte Carlo, N = M = 25": partial(_ours, Strategy(method="nested_mc")),
    "MLMC without variance reduction": partial(_ours, Strategy(variance_reduction=False)),
    "Greedy EI": partial(_ours, Strategy(steps=1)),
    "BoTorch qMultiStepLookahead": _one_shot,
}
PRECISE = Strategy(epsilon=0.07, matching="forward", levels=((128, 16), (32, 32)))


def measure(state: State, seeds: int) -> dict[str, dict[str, list[float]]]:
    quadrature = Quadrature(state)
    best = max(quadrature.value(_ours(PRECISE, state.model(), state, 1000 + seed)[0]) for seed in range(2))
    wasted = quadrature.value(torch.tensor(state.X[np.argmin(state.y)], dtype=torch.double))
    values, seconds = np.zeros((2, len(METHODS), seeds))
    for row, method in enumerate(METHODS.values()):
        for seed in range(seeds):
            model, started = state.model(), time.process_time()
            point = method(model, state, seed)
            seconds[row, seed], values[row, seed] = time.process_time() - started, quadrature.value(point[0])
    best = max(best, values.max())
    regrets = (best - values) / (best - wasted)
    return {
        name: {"regret": regrets[row].round(4).tolist(), "seconds": seconds[row].round(4).tolist()}
        for row, name in enumerate(METHODS)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--variants", type=int, default=1, help="campaigns on each function")
    args = parser.parse_args()
    results = {}
    for name, state in track(states(range(args.variants)).items()):
        results[name] = measure(state, args.seeds)
        save("accuracy", results)
    print("| Method | Mean regret | Seconds |\n|---|---|---|")
    for name in METHODS:
        regrets = np.array([result[name]["regret"] for result in results.values()])
        seconds = np.exp(np.mean([np.log(np.median(result[name]["seconds"])) for result in results.values()]))
        print(f"| {name} | {regrets.mean():.3f} ± {regrets.std() / regrets.size**0.5:.3f} | {seconds:.3f} |")


if __name__ == "__main__":
    main()
