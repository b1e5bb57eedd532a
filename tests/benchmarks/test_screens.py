import numpy as np
import pandas as pd
import pytest

from benchmarks.screens import campaigns, methods, report
from benchmarks.screens.campaigns import Campaign
from benchmarks.screens.tables import Screen


def scattered():
    x, y = np.random.default_rng(0).random((2, 60)).round(3)
    return Screen.of("scattered", pd.DataFrame({"x": x, "y": y, "result": 10 - 9 * np.hypot(x - 0.3, y - 0.6)}))


def test_replicates_are_averaged_before_the_best_is_judged():
    rows = pd.DataFrame({"ligand": ["a", "a", "b", "c"], "result": [100.0, 20, 80, 77]})
    assert Screen.of("t", rows).meets["near"].tolist() == [False, True, True]
    assert Screen.of("t", rows, maximize=False).meets["near"].tolist() == [True, False, False]


def test_a_campaign_ends_at_the_run_that_meets_its_second_measure():
    screen = Screen.of("t", pd.DataFrame({"x": np.arange(150.0), "result": np.arange(150.0)}))
    assert (screen.meets["near"].sum(), screen.meets["top"].sum()) == (8, 2)
    made = [campaigns.run("random", screen, seed) for seed in range(10)]
    assert all(each.runs == (each.met["top"] or 40) for each in made)
    assert any(each.met["near"] < each.met["top"] for each in made if each.met["top"])


@pytest.mark.parametrize("method", ["random", "optuna", "telescope"])
def test_no_method_is_charged_for_a_row_twice(method):
    optimizer = methods.load(method)(scattered(), 0)
    for _ in range(12):
        optimizer.tell(optimizer.next_rows(1))
    assert len(set(optimizer.tried)) == 12


def test_random_search_needs_the_runs_that_drawing_without_replacement_does():
    rows = pd.DataFrame({"x": np.arange(19.0), "result": [9.0] * 3 + [1.0] * 16})
    runs = [campaigns.run("random", Screen.of("t", rows), seed).met["near"] for seed in range(150)]
    assert np.mean(runs) == pytest.approx((19 + 1) / (3 + 1), abs=0.9)


def test_only_the_latest_codes_campaigns_are_read(tmp_path):
    old, new = Campaign("a", 0, 5, {}, 1, "old"), Campaign("a", 1, 7, {}, 1, "new")
    for each in (old, new):
        campaigns.save(tmp_path, "telescope", each)
    assert campaigns.saved(tmp_path, "telescope") == [new]


def test_screens_weigh_the_same_and_one_that_a_method_lacks_is_left_out():
    def made(screen, *runs):
        return [
            Campaign(screen, seed, each, {"near": each if each < 40 else None}, 1) for seed, each in enumerate(runs)
        ]

    results = {
        "telescope": made("a", 2, 4, 6) + made("b", 10) + made("c", 40),
        "ax": made("a", 6) + made("b", 40, 10),
    }
    text = report.markdown(results)
    assert "| Telescope | 7.0 |  | 0% | 2 | 4 |" in text
    assert "| Ax | 15.5 | +8.5 (-74.1 to +91.1) | 25% | 2 | 3 |" in text  # 8.5 ± 12.706 * 6.5
    assert "| c | 40.0 (100%) | - |" in text
