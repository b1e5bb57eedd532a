"""The Optuna sampler, on the fake engine. `make optuna` runs Optuna's own cases on the real one."""

import math
import pickle
import random

import optuna
import pytest
from optuna.testing import pytest_samplers as cases

from telescope_client import Client
from telescope_client.optuna import TelescopeSampler

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


class TestOptunasOwnCases(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self, client):
        return lambda: TelescopeSampler(client)


def parabola(trial):
    return trial.suggest_float("x", -1, 1) ** 2


def results(study):
    return study.sampler.experiment(study).observations()


def test_every_end_of_a_trial_reaches_the_server_at_once(client):
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        if trial.number == 1:
            raise optuna.TrialPruned
        trial.suggest_int("n", 1, 5)
        if trial.number == 2:
            raise ZeroDivisionError
        trial.set_constraint("mass", x - 0.5)
        return {3: math.nan, 4: math.inf}.get(trial.number, x)

    study = optuna.create_study(sampler=TelescopeSampler(client), direction="maximize")
    study.optimize(objective, n_trials=1)
    experiment = study.sampler.experiment(study)
    study.enqueue_trial({})
    study.optimize(objective, n_trials=4, catch=ZeroDivisionError)
    study.enqueue_trial({"x": 0.25})
    study.optimize(objective, n_trials=1)
    told, info = experiment.observations(), experiment.info()
    assert [each.status for each in told] == ["ok", *["infeasible"] * 4, "ok"]
    assert [each.parameters["x"] for each in told] == [trial.params["x"] for trial in study.trials]
    assert told[-1].values == {"value": 0.25, "mass": -0.25}
    assert (info["pending"], info["objectives"][0]["goal"], len(info["outcome_constraints"])) == (0, "maximize", 1)


def test_odd_choices_clashing_names_and_several_objectives(client):
    choices = [None, True, "True", "", "a\nb", 2.5, "x" * 2000, "x" * 2001]

    def objective(trial):
        return trial.suggest_float("value_0", 0, 1), choices.index(trial.suggest_categorical(" ", choices))

    study = optuna.create_study(
        study_name="a/b ü", sampler=TelescopeSampler(client, seed=0), directions=["minimize", "maximize"]
    )
    study.optimize(objective, n_trials=12)
    experiment = study.sampler.experiment(study)
    labels = experiment.info()["parameters"][0]["values"]
    asked = [labels.index(each.parameters["' '"]) for each in experiment.suggestions()]
    assert asked == [trial.values[1] for trial in study.trials[1:]]
    assert [list(each.values.values()) for each in results(study)] == [trial.values for trial in study.trials]
    assert experiment.best().pareto


def test_parameters_of_only_some_trials_go_to_the_independent_sampler(client):
    class Marked(optuna.samplers.RandomSampler):
        def sample_independent(self, *_):
            return 0.125

    def objective(trial):
        return parabola(trial) + (0 if trial.number % 2 else trial.suggest_float("extra", 0, 1))

    study = optuna.create_study(sampler=TelescopeSampler(client, independent_sampler=Marked()))
    study.optimize(objective, n_trials=5)
    assert [trial.params.get("extra") for trial in study.trials] == [0.125, None, 0.125, None, 0.125]
    assert [each.parameters for each in results(study)] == [{"x": trial.params["x"]} for trial in study.trials]
    assert len({trial.params["x"] for trial in study.trials[2:]} - {0.125}) == 3


def test_a_study_is_resumed_by_parallel_workers_and_no_trial_is_told_twice(server, tmp_path):
    def opened(sampler):
        return optuna.create_study(
            study_name="s", storage=f"sqlite:///{tmp_path}/s.db", sampler=sampler, load_if_exists=True
        )

    opened(optuna.samplers.RandomSampler()).optimize(parabola, n_trials=2)
    with Client(server.url) as client:
        first, second = (opened(TelescopeSampler(client, seed=seed)) for seed in (1, 2))
        for study in (first, second, first, opened(pickle.loads(pickle.dumps(first.sampler)))):
            study.optimize(parabola, n_trials=3, n_jobs=3)
        assert sorted(each.values["value"] for each in results(second)) == sorted(each.value for each in first.trials)
        assert second.sampler.experiment(second).info()["pending"] == 0
        assert len(second.sampler.experiment(second).suggestions()) == 12


def test_a_new_study_of_an_old_name_starts_afresh_and_a_seed_repeats_it(client):
    studies = [optuna.create_study(study_name="again", sampler=TelescopeSampler(client, seed=3)) for _ in range(2)]
    for study in studies:
        study.optimize(parabola, n_trials=3)
        assert len(results(study)) == 3
    assert [each.params for each in studies[0].trials] == [each.params for each in studies[1].trials]


def test_past_the_budget_it_says_so_and_goes_on(client, caplog):
    study = optuna.create_study(sampler=TelescopeSampler(client, budget=2))
    study.optimize(parabola, n_trials=3)
    assert "Trial 2 is left to the independent sampler" in caplog.text
    assert len(results(study)) == 3


def test_the_hyperband_pruners_brackets_share_one_experiment(client):
    noise = random.Random(0)

    def objective(trial):
        value = parabola(trial)
        for step in range(9):
            trial.report(value + noise.random(), step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    study = optuna.create_study(
        study_name="h", sampler=TelescopeSampler(client, seed=0), pruner=optuna.pruners.HyperbandPruner(1, 9)
    )
    study.optimize(objective, n_trials=12)
    assert [each.metadata["state"] for each in results(study)] == [trial.state.name for trial in study.trials]
    assert {each.status for each in results(study)} == {"ok", "infeasible"}
