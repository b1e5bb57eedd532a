"""The paper's two multilevel estimators: of the maximizer, and of the value."""

import numpy as np

from lookahead.ascent import Ascent
from lookahead.domain import Array, Indices
from lookahead.levels import Level, Run
from lookahead.matching import MATCHERS
from lookahead.pricing import Ties
from lookahead.schedule import Schedule
from lookahead.solver import Solution, Solver

# A wasted experiment still earns most of the best value, because the next step makes up for it.
# About this share is at stake, and the error of a value is measured against it.
ACHIEVABLE_SHARE = 0.25
SMALLEST_UNIT = 1e-100  # the first samples may find no gain at all, and later ratios get squared


def solve_level(
    solver: Solver, candidates: Array, outer: int, inner: int, paired: bool, fixed: bool
) -> tuple[Solution, ...]:
    """Return the fine solution on fresh samples and, if paired, the coarse one on the same samples."""
    fine = solver.solve(solver.problem.tree(outer, inner), candidates, fixed)
    return (fine, solver.solve_coarse(fine, fixed)) if paired else (fine,)


def _as_run(estimates: list[Array], solutions: tuple[Solution, ...]) -> Run:
    return Run(estimates[0], estimates[1] if len(estimates) > 1 else np.zeros_like(estimates[0]), solutions)


def correct_maximizer(solver: Solver, schedule: Schedule, modes: Solution) -> tuple[Array, list[Level]]:
    """Return level 0's maximizer plus each level's correction, and the levels.

    There is one q x d candidate for each chain that the matcher finds. The sum can leave the domain.
    """
    problem = solver.problem
    matching = problem.strategy.matching
    modes = modes.rows(np.arange(1)) if matching == "point" else modes

    def as_run(solutions: tuple[Solution, ...]) -> Run:
        estimates = []
        for solution in solutions:
            aligned = [
                problem.align(candidate, mode)
                for candidate, mode in zip(solution.candidates, modes.candidates, strict=True)
            ]
            estimates.append((np.array(aligned) / problem.lengthscale).reshape(len(aligned), -1))
        return _as_run(estimates, solutions)

    def solve(outer: int, inner: int, paired: bool) -> Run:
        return as_run(solve_level(solver, modes.candidates, outer, inner, paired, fixed=False))

    levels = schedule.run(solve, first=as_run((modes,)))
    return MATCHERS[matching](levels).reshape(-1, *modes.candidates.shape[1:]) * problem.lengthscale, levels


class MultilevelValue:
    """The telescoping sum of values at R candidates. It needs no sums of points, so it also ranks discrete ones."""

    def __init__(self, solver: Solver, schedule: Schedule, candidates: Array) -> None:
        self.solver, self.candidates, self._unit = solver, candidates, 0.0
        self.levels = schedule.run(self._solve)
        self.values = self._unit * np.sum([level.term[:, 0] for level in self.levels], axis=0)

    def _solve(self, outer: int, inner: int, paired: bool) -> Run:
        solutions = solve_level(self.solver, self.candidates, outer, inner, paired, fixed=True)
        self._unit = self._unit or max(ACHIEVABLE_SHARE * solutions[0].values.max(), SMALLEST_UNIT)
        return _as_run([solution.values[:, None] / self._unit for solution in solutions], solutions)

    def maximize(self) -> tuple[Array, float]:
        """Climb the sum from the best candidate, and return the q x d candidate and its value.

        The coarse maxima enter with a minus sign, so the candidate and its fantasy batches cannot climb together.
        Instead those are maximized anew at each candidate, where by the envelope theorem their movement adds nothing
        to the gradient.
        """
        solver, problem, best = self.solver, self.solver.problem, self.values.argmax(keepdims=True)
        weights, solutions = [], []
        for level in self.levels:
            for run in level.runs:
                weights += [sign * run.outer / level.outer for sign in (1, -1)[: len(run.solutions)]]
                solutions += [solution.rows(best) for solution in run.solutions]

        def objective(candidate: Array, rows: Indices) -> tuple[Array, Array]:
            value, gradient = np.zeros(1), np.zeros(candidate.shape)
            for index, (tree, points, _) in enumerate(solutions):
                solutions[index] = solver.refine(tree, tree.join(candidate, tree.fantasy_batches(points)), fixed=True)
                points = solutions[index].points
                evaluation = tree.evaluate(points)
                slope = evaluation.gradient
                if tree.pricing:  # a fantasy that is tied to the candidate does move with it
                    ties = Ties(tree.pricing, tree.lineage, points)
                    slope = ties.pull_back(slope, ties.apply(points)[1])
                value += weights[index] * evaluation.value
                gradient += weights[index] * slope[:, : candidate.shape[1]]
            return value, gradient

        start = self.candidates[best]
        metric = (problem.local_scale(start)[..., None] * problem.region.step) ** 2
        ascent = Ascent(objective, start, metric, problem.region, solver.tolerance, problem.deadline)
        return ascent.run(solver.evaluations).points[0], float(ascent.values[0])
