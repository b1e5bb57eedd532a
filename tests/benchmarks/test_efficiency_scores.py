from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.efficiency import catalogue, scores, tables
from benchmarks.efficiency.records import Record
from benchmarks.efficiency.scores import Results

BRANIN, GOLDSTEIN = PROBLEMS = catalogue.REPORTING[:2]


def runs(problem, method, regrets):
    return [
        Record(problem.name, method, seed, regret, [[1, 100.0], [9, regret]], [5] * 15, optimum=0, typical=10)
        for seed, regret in enumerate(regrets)
    ]


def test_the_interval_is_that_of_a_paired_t_test_on_shared_seeds():
    ours, theirs = np.random.default_rng(0).lognormal(size=(2, 12))
    records = runs(BRANIN, "telescope", ours)[::-1] + runs(BRANIN, "botorch", [*theirs, 99])
    difference = Results(PROBLEMS, records).difference(PROBLEMS, "telescope", "botorch")

    expected = stats.ttest_rel(np.log(ours), np.log(theirs))
    assert difference.z == pytest.approx(expected.statistic)
    assert difference.ratio == pytest.approx([stats.gmean(ours / theirs), *np.exp(expected.confidence_interval())])


def test_problems_weigh_the_same_whatever_their_seeds():
    first, second = np.random.default_rng(0).normal(size=30), np.random.default_rng(1).normal(2, 3, size=5)
    pooled = scores.pooled([scores.mean(first), scores.mean(second)])

    welch = stats.ttest_ind(first, -second, equal_var=False)
    assert (pooled.value, pooled.z, pooled.df) == pytest.approx(
        ((first.mean() + second.mean()) / 2, welch.statistic, welch.df)
    )


def test_regret_below_the_floor_wins_nothing():
    floor = scores.FLOOR * 10
    results = Results(PROBLEMS, runs(BRANIN, "telescope", [0, 1e-12]) + runs(BRANIN, "botorch", [2 * floor] * 2))
    assert results.difference(PROBLEMS, "telescope", "botorch").ratio == pytest.approx([0.5] * 3)


def test_a_peer_that_ran_on_a_subset_is_best_only_there():
    records = runs(BRANIN, "ax", [1, 1])
    for problem in PROBLEMS:
        records += runs(problem, "random", [9, 8]) + runs(problem, "botorch", [2, 3])
    results = Results(PROBLEMS, records)
    assert results.best(PROBLEMS, ["random", "botorch", "ax"]) == "botorch"
    assert results.best([BRANIN], ["random", "botorch", "ax"]) == "ax"


def test_gap_and_nmse_follow_the_papers_definitions():
    (record,) = runs(BRANIN, "telescope", [20])
    assert scores.gap(record) == pytest.approx(0.8)
    assert [scores.squared_error(record, count) for count in (8, 9)] == pytest.approx([1, 0.04])
    assert scores.gap(replace(record, regret=0, steps=[[1, 0]])) == 1


def test_the_report_flags_only_the_problem_that_is_lost_and_counts_missing_runs():
    records = runs(BRANIN, "telescope", [1, 2, 1]) + runs(GOLDSTEIN, "telescope", [8, 9, 8])
    records += runs(BRANIN, "botorch", [4, 4, 4]) + runs(GOLDSTEIN, "botorch", [4, 4, 4])
    report = tables.markdown(Results(PROBLEMS, records), "telescope", "myopic")
    assert [line.split()[1] for line in report.splitlines() if "**no**" in line] == [GOLDSTEIN.name]
    assert "| telescope | 74 | 0 |" in report


def test_the_report_counts_how_often_a_stated_interval_holds_the_truth():
    silent, *stating = runs(BRANIN, "telescope", [1] * 11)
    errors = [0, 1, -1, 3, -3, 3.9, -3.9, 4, 9, -4]
    records = [replace(run, overrated_by=error, stated_sd=2) for run, error in zip(stating, errors, strict=True)]
    report = tables.markdown(Results(PROBLEMS, [silent, *records]), "telescope", "myopic")
    assert "| telescope | 70% | 20% | 10% | 10 |" in report
