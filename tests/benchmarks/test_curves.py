"""The benchmark of stopping early counts hours and lost runs as it says."""

import numpy as np

from benchmarks import curves

KIND = "Similar rates"


def test_never_stopping_and_always_stopping_are_the_two_extremes():
    finals = [run.values["yield"] for run in curves.runs_of(KIND, 0)]
    records = len(set(np.maximum.accumulate(finals)))
    assert curves.campaign(lambda *_: False, KIND, 0) == {"hours": 1, "bests": records, "lost": 0}
    assert curves.campaign(lambda *_: True, KIND, 0) == {"hours": 3 / 24, "bests": curves.RUNS, "lost": curves.RUNS}


def test_a_rule_sees_no_final_value_and_no_later_reading():
    looks = []
    curves.campaign(lambda ended, run: looks.append((len(ended), run.values, len(run.readings))), KIND, 0)
    assert looks[:8] == [(0, {}, count) for count in range(1, 8)] + [(1, {}, 1)]
