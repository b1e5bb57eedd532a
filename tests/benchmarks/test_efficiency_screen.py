import numpy as np
import pytest

from benchmarks.efficiency import catalogue, methods, records
from benchmarks.efficiency.__main__ import main
from benchmarks.efficiency.methods.base import RandomSearch
from benchmarks.efficiency.records import Record
from benchmarks.efficiency.scores import Results
from benchmarks.efficiency.screen import Screen

SCREEN = Screen.of(["prior_mean_shift=0,2", "shortlist=2,16", "discount=0.1,0.8"])


def test_planted_effects_are_found_whatever_the_difficulty_and_the_interactions():
    rng, runs, scatter = np.random.default_rng(0), [], 0.3
    for problem in catalogue.GENERATED:
        for seed in problem.seeds:
            difficulty = rng.uniform(0, 10)
            for side in SCREEN.sides:
                discount, shift, shortlist = SCREEN.is_high(side, problem, seed)
                log_regret = difficulty + 0.5 * shift - 0.2 * discount + 3 * (shift == shortlist)
                runs.append(Record(problem.name, side, seed, np.exp(rng.normal(log_regret, scatter)), [], [], 0, 1))

    effects = SCREEN.effects(Results(catalogue.GENERATED, runs))
    error = scatter * (2 / (len(runs) / 2)) ** 0.5
    assert {name: effect.value for name, effect in effects.items()} == pytest.approx(
        {"prior_mean_shift": 0.5, "shortlist": 0, "discount": -0.2}, abs=3 * error
    )
    assert [effect.se for effect in effects.values()] == pytest.approx([error] * 3, rel=0.1)


@pytest.fixture
def loaded(monkeypatch):
    """The names of the methods that are run, by an optimizer that is as good as its mean shift is high."""
    names = []

    def load(name):
        class Planted(RandomSearch):
            def recommend(self):
                offset = (0.1 if "prior_mean_shift=2" in name else 1) * self.rng.uniform(0.5, 1)
                return {"x0": 1 + offset, "x1": 3}

        names.append(name)
        return Planted

    monkeypatch.setattr(methods, "load", load)
    return names


def screen(folder, *factors, seeds="12"):
    chosen = ["--set", "noise", "--problems", "booth_quiet", "--seeds", seeds]
    main(["screen", *factors, *chosen, "--results", str(folder)])


def test_each_pair_has_opposite_settings_and_the_table_names_the_one_that_matters(loaded, tmp_path, capsys):
    screen(tmp_path, "discount=0.1,0.8", "prior_mean_shift=0,2")
    assert len(set(loaded)) == 4
    for first, second in zip(loaded[:12], loaded[12:], strict=True):
        assert set(first.split(":")) & set(second.split(":")) == {"telescope"}
    table = capsys.readouterr().out
    assert 0 < table.index("| prior_mean_shift | 0 | 2 | 0.01 (") < table.index("| discount | 0.1 | 0.8 | 1.00 (")


def test_a_screen_resumes_unless_its_levels_changed(loaded, tmp_path):
    screen(tmp_path, "prior_mean_shift=0,2", "discount=0.1,0.8")
    screen(tmp_path, "discount=0.1,0.8", "prior_mean_shift=0,2")
    assert len(loaded) == 24
    screen(tmp_path, "prior_mean_shift=0,2", "discount=0.1,0.9")
    assert len(list(records.read(tmp_path / "screens/noise"))) == 48


def test_too_few_runs_give_no_table(loaded, tmp_path):
    with pytest.raises(SystemExit, match="too few runs"):
        screen(tmp_path, "prior_mean_shift=0,2", "discount=0.1,0.8", seeds="2")


@pytest.mark.parametrize(
    ("factors", "cause"),
    [
        (["prior_mean_shift=1"], "two values"),
        (["prior_mean_shift=1,1"], "two values"),
        (["prior_mean_shift=0,1", "prior_mean_shift=1,2"], "each setting once"),
        (["power_range=1,2"], "no number called power_range"),
        (["discount=0.5,7"], "discount"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(factors, cause, tmp_path, capsys):
    with pytest.raises(SystemExit):
        screen(tmp_path, *factors)
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
