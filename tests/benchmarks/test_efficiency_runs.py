from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.efficiency import catalogue, methods, records, runner, stamp
from benchmarks.efficiency.__main__ import main
from benchmarks.efficiency.methods.base import RandomSearch
from telescope_app.domain.jobs import Estimate

PROBLEMS = {problem.name: problem for problem in catalogue.REPORTING + catalogue.TUNING}


def run_random(folder, seeds):
    main(["run", "--methods", "random", "--problems", "griewank", "--seeds", seeds, "--results", str(folder)])
    return [(record.seed, record.steps) for record in records.read(folder / "reporting")]


def test_an_interrupted_benchmark_resumes_to_the_same_results(tmp_path):
    run_random(tmp_path / "resumed", "3")
    path = tmp_path / "resumed/reporting/random.jsonl"
    path.write_bytes(path.read_bytes()[:-20])

    resumed = run_random(tmp_path / "resumed", "5")
    assert [seed for seed, _ in resumed] == [0, 1, 2, 3, 4]
    assert resumed == run_random(tmp_path / "whole", "5")


@pytest.mark.parametrize(("seeds", "runs", "missing"), [("50:54", 4, 0), ("51:53", 2, 0), ("52:57", 2, 3)])
def test_a_report_covers_the_chosen_seeds_and_misses_only_those(seeds, runs, missing, tmp_path, capsys):
    run_random(tmp_path, "50:54")
    main(["report", "--problems", "griewank", "--seeds", seeds, "--results", str(tmp_path), "--no-plots"])
    report = capsys.readouterr().out
    assert f" ({runs}) |" in report
    assert (f"| random | {missing} | 0 |" in report) if missing else ("Runs missing" not in report)


def test_a_change_to_our_code_makes_our_runs_again_and_keeps_the_peers(tmp_path, monkeypatch, capsys):
    def run_and_report(code, seeds):
        chosen = ["--problems", "griewank", "--results", str(tmp_path)]
        monkeypatch.setattr(runner, "code_stamp", lambda: code)
        main(["run", "--methods", "random", "telescope", "--seeds", seeds, *chosen])
        main(["report", "--no-plots", *chosen])
        return capsys.readouterr().out

    monkeypatch.setattr(methods, "load", lambda name: RandomSearch)
    run_and_report("before", "4")
    report = run_and_report("after", "2")

    saved = Counter((run.method, run.code) for run in records.read(tmp_path / "reporting"))
    assert saved == {("random", None): 4, ("telescope", "before"): 4, ("telescope", "after"): 2}
    assert "| telescope | after | no |" in report
    assert "| telescope | 38 | 0 |" in report  # the four older runs count as missing


def test_the_stamp_follows_the_worker_and_not_the_docs(tmp_path):
    def stamp_of(folder, worker, docs):
        for name, text in [("worker/telescope_worker/suggest.py", worker), ("docs/conf.py", docs)]:
            (tmp_path / folder / name).parent.mkdir(parents=True)
            (tmp_path / folder / name).write_text(text)
        return stamp.code_stamp(tmp_path / folder)

    assert stamp_of("a", "x = 1", "old") == stamp_of("b", "x = 1", "new") != stamp_of("c", "x = 2", "old")


def test_about_one_result_in_twenty_is_misreported_and_the_score_is_the_true_value():
    seen = []

    class Credulous(RandomSearch):
        def recommend(self):
            seen.append(self)
            return self.points[self.outcomes.argmax()]

    problem = replace(catalogue.MISHAPS[0], evaluations=800, batch=100, noise=1e-9)
    record = runner.run_once(problem, "any", Credulous, seed=0)
    truth, reported = seen[0].landscape.evaluate(seen[0].points)[:, 0], seen[0].outcomes[:, 0]
    assert set((reported / truth).round(3)) == {0, 0.1, 1, 10}
    assert np.mean(~np.isclose(reported, truth)) == pytest.approx(0.05, abs=0.02)
    assert record.regret == pytest.approx(90 - reported.max() / 10, rel=1e-3)


def test_methods_share_starts_and_noise_and_are_scored_at_the_true_value_of_their_recommendation():
    seen = []

    class Stubborn(RandomSearch):
        def recommend(self):
            seen.append(self)
            return {"x0": 0.0, "x1": 0.0}

    class OtherStream(Stubborn):
        def ask(self, count):
            self.rng.random(7)
            return super().ask(count)

    problem = PROBLEMS["branin_noisy"]
    results = [runner.run_once(problem, "any", factory, seed=3) for factory in (Stubborn, OtherStream)]

    first, second = seen
    assert len(first.points) == len(second.points) == problem.budget
    assert first.points[: problem.starts] == second.points[: problem.starts]
    assert first.points[problem.starts] != second.points[problem.starts]
    noises = [run.outcomes - run.landscape.evaluate(run.points) for run in seen]
    np.testing.assert_allclose(*noises)
    assert noises[0].std() == pytest.approx(problem.noise, rel=0.4)
    assert [record.regret for record in results] == pytest.approx([55.2, 55.2], abs=0.01)


@pytest.mark.parametrize(("landscape", "overrated_by"), [(catalogue.BOOTH, 3), (catalogue.INTERMEDIATE, -3)])
def test_a_forecast_is_overrated_where_it_is_better_than_the_truth(landscape, overrated_by, tmp_path):
    class ThreeTooLow(RandomSearch):
        def recommend(self):
            self.forecast = Estimate(mean=landscape.evaluate(self.points)[0, 0] - 3, sd=0.5)
            return self.points[0]

    problem = replace(PROBLEMS["branin_noisy"], landscape=lambda seed, folder: landscape)
    records.append(tmp_path, runner.run_once(problem, "any", ThreeTooLow, seed=0))
    assert [(each.overrated_by, each.stated_sd) for each in records.read(tmp_path)] == [(overrated_by, 0.5)]


def test_a_method_name_carries_strategy_fields():
    strategy = methods.strategy_of("nested_mc:second_try:discount=0.9:steps=3:antithetic=false")
    assert (strategy.method, strategy.discount, strategy.steps, strategy.antithetic) == ("nested_mc", 0.9, 3, False)


@pytest.mark.parametrize(("method", "budget"), [("telescope", 16), ("no_budget", None), ("no_budget:steps=3", None)])
def test_only_no_budget_keeps_the_length_of_the_run_from_telescope(method, budget):
    problem = PROBLEMS["himmelblau"]
    assert methods.load(method)(problem, problem.landscape(0, None), 0).definition.budget == budget


def test_a_comparison_pairs_new_runs_with_the_baselines(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(methods, "load", lambda name: RandomSearch)
    for seed in range(3):
        run = runner.run_once(PROBLEMS["griewank"], "telescope", RandomSearch, seed)
        records.append(tmp_path / "old/reporting", replace(run, regret=4 * run.regret, code="old"))
    folders = ["--results", str(tmp_path / "new"), "--baseline", str(tmp_path / "old")]
    main(["compare", "--problems", "griewank", "--seeds", "5", *folders])
    assert "| short | 0.25 (0.25 to 0.25) | 3 |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--methods", "telescop"], "Unknown method 'telescop'"),
        (["--methods", "telescope:discont=1"], "discont"),
        (["--problems", "beale"], "The reporting set has no beale"),
        (["--data", "nowhere"], "direct_arylation.csv"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(arguments, cause, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["run", "--results", str(tmp_path), *arguments])
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
