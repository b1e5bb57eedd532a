"""BoTorch's multi-fidelity knowledge gradient, on a function that is minimized over the unit cube."""

import warnings
from collections.abc import Iterator
from functools import partial

import torch
from botorch import fit_gpytorch_mll
from botorch.acquisition import FixedFeatureAcquisitionFunction, PosteriorMean, qMultiFidelityKnowledgeGradient
from botorch.acquisition.cost_aware import InverseCostWeightedUtility
from botorch.acquisition.utils import project_to_target_fidelity
from botorch.models import SingleTaskMultiFidelityGP
from botorch.models.cost import AffineFidelityCostModel
from botorch.optim import optimize_acqf, optimize_acqf_mixed
from gpytorch.mlls import ExactMarginalLogLikelihood

from benchmarks.costs.problems import ASSAY, CHEAP, REAL, History, Problem
from telescope_app.domain.definition import Point

FIRST_REAL, FIRST_CHEAP = 2, 6
FANTASIES, RESTARTS, RAW_SAMPLES, ITERATIONS = 16, 2, 64, 40


def knowledge_gradient(problem: Problem, seed: int, history: History) -> Iterator[Point]:
    """It seeks knowledge and not results, so the budget's last run is a real one at its best predicted point."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    names = [axis.name for axis in problem.landscape.axes]
    d, cheap = len(names), problem.proxy_price
    bounds = torch.tensor([[0.0], [1.0]], dtype=torch.double).expand(2, d + 1)

    def run_at(x: torch.Tensor, is_real: bool) -> Point:
        return problem.landscape.point(x[:d].tolist()) | {ASSAY: REAL if is_real else CHEAP}

    design = torch.quasirandom.SobolEngine(d, scramble=True, seed=seed).draw(FIRST_CHEAP, dtype=torch.double)
    yield from (run_at(x, True) for x in design[:FIRST_REAL])
    yield from (run_at(x, False) for x in design)
    while history.left >= 1 - 1e-6:
        rows = [[*(run.parameters[n] for n in names), run.parameters[ASSAY] == REAL] for run in history.measurements]
        Y = torch.tensor([[-run.values["y"]] for run in history.measurements], dtype=torch.double)
        with warnings.catch_warnings(action="ignore"):
            model = SingleTaskMultiFidelityGP(torch.tensor(rows, dtype=torch.double), Y, data_fidelities=[d])
            fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
            mean = FixedFeatureAcquisitionFunction(PosteriorMean(model), d + 1, [d], [1.0])
            best, value = optimize_acqf(mean, bounds[:, :d], 1, 2 * RESTARTS, 4 * RAW_SAMPLES)
            if history.left < 1 + cheap - 1e-6:
                break
            acquisition = qMultiFidelityKnowledgeGradient(
                model,
                num_fantasies=FANTASIES,
                current_value=value,
                cost_aware_utility=InverseCostWeightedUtility(AffineFidelityCostModel({d: 1 - cheap}, cheap)),
                project=partial(project_to_target_fidelity, target_fidelities={d: 1.0}, d=d + 1),
            )
            assays = [{d: 0.0}, {d: 1.0}] if history.left >= 2 - 1e-6 else [{d: 0.0}]
            options = {"maxiter": ITERATIONS, "num_inner_restarts": RESTARTS, "raw_inner_samples": RAW_SAMPLES}
            x = optimize_acqf_mixed(acquisition, bounds, 1, RESTARTS, assays, RAW_SAMPLES, options=options)[0][0]
        yield run_at(x, bool(x[d] > 0.5))
    yield run_at(best[0], True)
