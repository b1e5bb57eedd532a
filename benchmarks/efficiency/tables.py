"""The report's Markdown. A table with no results behind it is left out."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import exp
from operator import attrgetter

import numpy as np

from benchmarks.efficiency import scores
from benchmarks.efficiency.methods import OURS, PEERS, applies
from benchmarks.efficiency.problem import Problem
from benchmarks.efficiency.records import Record
from benchmarks.efficiency.scores import Mean, Results
from benchmarks.efficiency.stamp import code_stamp

ORDER = [*OURS, *reversed(PEERS)]
ABSENT = "-"
SDS_FOR_95 = 1.96
PAPER_GAP = {  # mean and median
    "branin_short": (0.992, 0.997),
    "goldstein_price": (0.987, 0.998),
    "griewank": (0.973, 0.975),
    "six_hump_camel": (0.942, 0.979),
}
final_regret = attrgetter("regret")


def markdown(results: Results, ours: str, greedy: str) -> str:
    by_method = partial(_by_method, results)
    sections = {
        "Regret against the best peer": _overall(results),
        "The same ratio under other floors": _floors(results, ours),
        "Problem by problem": _checks(results, ours),
        f"Against {greedy}": against(results, ours, greedy),
        "The true value at the recommended point, and its 95% interval": _coverage(results),
        "Results that are called suspect at the end": _suspects(results, ours),
        "Final regret, geometric mean (runs)": by_method(results.problems, partial(_geometric_mean, results)),
        "GAP after 1 + 15 evaluations": _gap(results),
        "Final NMSE": by_method(results.group("long", "pairs"), _mean_of(lambda run: (1 - scores.gap(run)) ** 2)),
        "Direct arylation: mean best yield": _yields(results),
        "Constrained problems: mean regret": by_method(results.group("constrained"), _mean_of(final_regret)),
        "Two objectives: mean hypervolume": by_method(
            results.group("pareto"), _mean_of(lambda record: record.optimum - record.regret, ".4g")
        ),
        "CPU seconds for an ask, on one thread": by_method(results.problems, _cpu),
        "Unfinished runs and fallbacks": _caveats(results),
        "The code that made our runs": _stamps(results),
    }
    preface = (
        f"Before logs are taken, regret is raised to a floor of {scores.FLOOR:g} of a random point's median regret "
        f"({scores.TABLE_FLOOR:g} on look-up tables), for every method alike. Ratios are geometric means, paired by "
        "seed, with 95% intervals over seeds; below 1 is better. A figure after ± is one standard error."
    )
    return "\n\n".join([preface, *(f"### {title}\n\n{body}" for title, body in sections.items() if body)])


def _overall(results: Results) -> str:
    problems = results.single_objective
    peer = results.best(problems, PEERS)
    if peer is None:
        return ""
    rows = [
        [method, ratio_text(ratio), len(results.covered(problems, method, peer)), ratio.runs]
        for method in results.methods(problems, ORDER)
        if method != peer and (ratio := results.difference(problems, method, peer))
    ]
    return markdown_table(["Method", f"Final regret over {peer}'s", "Problems", "Runs"], rows)


def _floors(results: Results, ours: str) -> str:
    rows = []
    for scale in (0.01, 1, 100):
        floored = results.with_floor(scale)
        peer = floored.best(results.single_objective, PEERS)
        if peer and (ratio := floored.difference(results.single_objective, ours, peer)):
            rows.append([f"{scale:g}", peer, ratio_text(ratio)])
    return markdown_table(["Floor, times", "Best peer", f"{ours} over it"], rows)


def _checks(results: Results, ours: str) -> str:
    overall = results.best(results.single_objective, PEERS) or ""
    rows = []
    for problem in results.covered(results.problems, ours):
        if local := results.best([problem], PEERS):
            rows.append([problem.name, *_check(results, problem, ours, overall), local])
            rows[-1] += _check(results, problem, ours, local)
    verdict = ["z of logs, z of regrets", "Within 2 SE"]
    table = markdown_table(["Problem", f"Over {overall}", *verdict, "Its own best peer", "Over that", *verdict], rows)
    return (
        table and f"z is how many standard errors worse {ours} is, paired by seed. Both must be 2 or less.\n\n{table}"
    )


def _check(results: Results, problem: Problem, ours: str, peer: str) -> list[str]:
    logs = results.difference([problem], ours, peer)
    plain = results.difference([problem], ours, peer, final_regret)
    if logs is None or plain is None:
        return [ABSENT] * 3
    return [ratio_text(logs), f"{logs.z:+.1f}, {plain.z:+.1f}", "yes" if max(logs.z, plain.z) <= 2 else "**no**"]


def against(results: Results, ours: str, greedy: str) -> str:
    subsets = {"**all with one outcome**": results.single_objective}
    subsets |= {problem.group: results.group(problem.group) for problem in results.problems}
    rows = [
        [label, ratio_text(ratio), ratio.runs]
        for label, problems in subsets.items()
        if (ratio := results.difference(problems, ours, greedy))
    ]
    return markdown_table(["Problems", f"Final regret of {ours} over {greedy}'s", "Runs"], rows)


def _coverage(results: Results) -> str:
    rows = []
    for method in results.methods(results.problems, ORDER):
        runs = [run for problem in results.problems for run in results.runs(problem, method)]
        errors = np.array([(run.overrated_by, run.stated_sd) for run in runs if run.stated_sd is not None])
        if len(errors):
            overrated_by, reach = errors[:, 0], SDS_FOR_95 * errors[:, 1]
            places = (np.abs(overrated_by) <= reach, overrated_by > reach, overrated_by < -reach)
            rows.append([method, *(f"{place.mean():.0%}" for place in places), len(errors)])
    return markdown_table(["Method", "Inside", "Worse", "Better", "Runs"], rows)


def _suspects(results: Results, ours: str) -> str:
    rows = []
    for group in dict.fromkeys(problem.group for problem in results.problems):
        runs = [(run, problem) for problem in results.group(group) for run in results.runs(problem, ours)]
        if counts := [(run.suspects, problem.budget) for run, problem in runs if run.suspects is not None]:
            suspects, total = np.sum(counts, axis=0).tolist()
            rows.append([group, suspects, total, f"{suspects / total:.2%}"])
    return markdown_table(["Problems", "Suspects", "Results", "Share"], rows)


def _gap(results: Results) -> str:
    problems = results.group("short")
    methods = results.methods(problems, ORDER)
    rows = []
    for problem in problems if methods else []:
        gaps = [[scores.gap(record) for record in results.runs(problem, method)] for method in methods]
        paper_mean, paper_median = PAPER_GAP.get(problem.name, (ABSENT, ABSENT))
        means = [_plus_minus(scores.mean(values), ".3f") if values else ABSENT for values in gaps]
        medians = ["{:.3f} ± {:.3f}".format(*scores.median_and_se(values)) if values else ABSENT for values in gaps]
        rows += [[problem.name, "mean", paper_mean, *means], ["", "median", paper_median, *medians]]
    return markdown_table(["Problem", "", "The paper", *methods], rows)


def _yields(results: Results) -> str:
    rows = []
    for problem in (problem for problem in results.problems if problem.name == "direct_arylation"):
        for method in results.methods([problem], ORDER):
            runs = results.runs(problem, method)
            yields = [scores.mean([run.optimum - run.regret_after(count) for run in runs]) for count in (20, 40)]
            rows.append([method, *(_plus_minus(value, ".1f") for value in yields), len(runs)])
    return markdown_table(["Method", "After 20", "After 40", "Runs"], rows)


def _caveats(results: Results) -> str:
    rows = []
    for method in results.methods(results.problems, ORDER):
        problems = [problem for problem in results.problems if applies(method, problem)]
        missing = sum(len(set(p.seeds) - {run.seed for run in results.runs(p, method)}) for p in problems)
        fallbacks = sum(run.fallbacks for problem in problems for run in results.runs(problem, method))
        if missing or fallbacks:
            rows.append([method, missing, fallbacks])
    return markdown_table(["Method", "Runs missing", "Points from a fallback"], rows)


def _stamps(results: Results) -> str:
    rows = []
    for method in (name for name in results.methods(results.problems, ORDER) if name not in PEERS):
        code = next(run.code for problem in results.problems for run in results.runs(problem, method))
        rows.append([method, code or "unknown", "yes" if code == code_stamp() else "no"])
    return markdown_table(["Method", "Stamp", "It is the present code"], rows)


def _by_method(results: Results, problems: Sequence[Problem], cell: Callable[[list[Record]], str]) -> str:
    methods = results.methods(problems, ORDER)
    rows = [
        [
            problem.name,
            _budget(problem),
            *(cell(runs) if (runs := results.runs(problem, m)) else ABSENT for m in methods),
        ]
        for problem in problems
        if results.methods([problem])
    ]
    return markdown_table(["Problem", "Evaluations", *methods], rows)


def _budget(problem: Problem) -> str:
    return f"{problem.starts} + {problem.evaluations}" + (f" by {problem.batch}" if problem.batch > 1 else "")


def _geometric_mean(results: Results, runs: list[Record]) -> str:
    return f"{exp(np.mean([results.log_regret(run) for run in runs])):.3g} ({len(runs)})"


def _mean_of(score: scores.Score, spec: str = ".3g") -> Callable[[list[Record]], str]:
    return lambda runs: _plus_minus(scores.mean([score(run) for run in runs]), spec)


def _cpu(runs: list[Record]) -> str:
    return f"{np.mean([run.cpu_ms for run in runs]) / 1000:.3f}"


def ratio_text(logs: Mean) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(*logs.ratio)


def _plus_minus(mean: Mean, spec: str) -> str:
    return f"{mean.value:{spec}} ± {mean.se:{spec if spec.endswith('f') else '.2g'}}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows]]
    return "\n".join(lines) if len(lines) > 2 else ""
