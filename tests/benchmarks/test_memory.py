import numpy as np

from benchmarks.families import Family
from benchmarks.memory import methods, report
from benchmarks.memory.__main__ import campaign
from benchmarks.memory.tasks import HISTORY, Task
from telescope_app.domain import vocabulary

CONDITIONS = [{"ligand": f"L{a}", "base": f"B{b}"} for a in range(5) for b in range(4)]
ADDITIVE = np.add.outer(np.arange(5) * 10.0, np.arange(4) * 6.0).ravel()
FAMILY = Family(
    "made", CONDITIONS, [{"substrate": s} for s in range(30)], np.add.outer(ADDITIVE, np.arange(30) / 30), {}
)


def test_the_history_holds_nothing_of_the_new_substrate_and_shuffling_moves_only_its_yields():
    task = Task(FAMILY, 3)
    history, shuffled = task.history(), task.history(is_shuffled=True)
    assert history.keys() == set(range(30)) - {task.column} and history != shuffled
    for column, runs in history.items():
        assert len(set(runs)) == HISTORY and all(FAMILY.yields[row, column] == value for row, value in runs)
        assert np.array_equal(np.sort(runs, axis=0), np.sort(shuffled[column], axis=0))


def test_the_hunch_is_roughly_right():
    hunch = vocabulary.quantity(FAMILY.definition(), Task(FAMILY, 0).hunch())
    assert 0.6 < np.corrcoef([hunch.at(point) for point in CONDITIONS], ADDITIVE)[0, 1] < 0.99


def test_the_spreadsheet_finds_the_best_of_an_additive_family_at_once():
    assert next(methods.spreadsheet(Task(FAMILY, 0))) == 19
    assert campaign(Task(FAMILY, 0), "spreadsheet")["regrets"] == [0] * 6


def test_methods_are_compared_on_the_campaigns_that_both_have_run():
    def saved(*regrets):
        return {("amidation", n): {"regrets": [each] * 6, "find": 1, "seconds": 1} for n, each in enumerate(regrets)}

    table = report.markdown({"learn_from": saved(0.1, 0.2, 9), "cold": saved(0.4, 0.8)})
    assert "| learn_from | cold | regret after 3 | 0.25 (0.25 to 0.25) | 0.50 | 2 |" in table
