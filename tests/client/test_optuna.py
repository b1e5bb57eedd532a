"""The Optuna sampler, on the fake engine. `make optuna` runs Optuna's own cases on the real one."""

import json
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
    assert [each.status for each in told] == ["ok", "stopped", "failed", "failed", "infeasible", "ok"]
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
    assert {each.status for each in results(study)} == {"ok", "stopped"}


def test_ctrl_c_blames_no_point_and_a_run_of_failures_moves_on(client, caplog):
    def interrupted(trial):
        parabola(trial)
        raise KeyboardInterrupt

    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(parabola, n_trials=1)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            study.optimize(interrupted, n_trials=1)
    study.optimize(parabola, n_trials=2)
    assert [each.status for each in results(study)] == ["ok", "failed", "failed", "ok", "ok"]
    assert [each.run for each in results(study)] == [None, 1, 2, None, 3]
    assert "Trial 3 is left to the independent sampler. The last two failed" in caplog.text


def test_intermediate_values_become_readings(client):
    def objective(trial):
        value = parabola(trial)
        for step in range(1, 3 if trial.number == 1 else 20):
            trial.report(math.nan if step == 3 else value + step, step)
        if trial.number == 1:
            raise optuna.TrialPruned
        return value

    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(objective, n_trials=3)
    pruned, completed = study.sampler.experiment(study).suggestions()
    assert {each.at: each.values["value"] for each in pruned.readings} == study.trials[1].intermediate_values
    assert [each.at for each in completed.readings] == [1, 2, 4, 5, 6, 7, 8, 10, 12, 14, 16, 19]
    assert [each.status for each in results(study)] == ["ok", "stopped", "ok"]


@pytest.mark.filterwarnings("ignore:PartialFixedSampler", "ignore:Fixed parameter")
def test_the_ask_knows_what_is_fixed(client):
    def objective(trial):
        trial.suggest_categorical("kind", [None, 3])
        return parabola(trial) + trial.suggest_int("n", 0, 10, step=2)

    study = optuna.create_study(study_name="echo", sampler=(sampler := TelescopeSampler(client)))
    study.optimize(objective, n_trials=1)
    study.enqueue_trial({"n": 4, "unknown": 1})
    study.enqueue_trial({"n": 99})
    study.optimize(objective, n_trials=2)
    study.sampler = optuna.samplers.PartialFixedSampler({"kind": None, "n": 6}, sampler)
    study.enqueue_trial({"n": 2})
    study.optimize(objective, n_trials=2)
    experiment = sampler.experiment(study)
    asked = [json.loads(each.diagnostics["notes"][-1])["fixed"] for each in experiment.suggestions()]
    assert asked == [{"n": 4}, {"n": 10}, {"kind": "None", "n": 2}, {"kind": "None", "n": 6}]
    assert [each.parameters["n"] for each in experiment.observations()[1:]] == [4, 99, 2, 6]


def test_the_experiment_follows_a_changed_range(client):
    def within(low, high):
        return lambda trial: parabola(trial) + trial.suggest_float("w", low, high)

    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(within(0, 1), n_trials=2)
    experiment = study.sampler.experiment(study)
    study.optimize(within(20, 30), n_trials=2)
    assert [experiment.info()["parameters"][0][bound] for bound in ("low", "high")] == [20, 30]
    assert experiment.suggestions()[-1].parameters == study.trials[-1].params

    study.sampler = TelescopeSampler(client)
    study.optimize(within(25, 25), n_trials=2)
    assert experiment.suggestions()[-1].parameters == study.trials[-1].params
    assert len(experiment.observations()) == 6


def test_a_choice_that_decides_which_parameters_exist_becomes_their_condition(client):
    def objective(trial):
        if trial.suggest_categorical("the `model`", ["it's flat", "deep"]) != "deep":
            return trial.suggest_float("slope", 0, 1)
        return sum(trial.suggest_float(f"width_{layer}", 0, 1) for layer in range(trial.suggest_int("layers", 1, 2)))

    study = optuna.create_study(sampler=TelescopeSampler(client, seed=0))
    for model, layers in (("it's flat", 1), ("deep", 1), ("deep", 2)):
        study.enqueue_trial({"the `model`": model, "layers": layers})
    study.enqueue_trial({"the `model`": "it's flat", "layers": 2})
    study.optimize(objective, n_trials=9)
    experiment = study.sampler.experiment(study)
    assert {each["name"]: each["when"] for each in experiment.info()["parameters"]} == {
        "the `model`": None,
        "slope": r"`the ``model``` in ['it\'s flat']",
        "layers": "`the ``model``` in ['deep']",
        "width_0": "`the ``model``` in ['deep']",
        "width_1": "`layers` in [2]",
    }
    assert [each.parameters for each in experiment.observations()] == [trial.params for trial in study.trials]
    assert [each.parameters for each in experiment.suggestions()] == [trial.params for trial in study.trials[3:]]


def test_a_constraints_func_gives_limits(client):
    sampler = TelescopeSampler(client, constraints_func=lambda trial: [trial.params["x"], -1])
    study = optuna.create_study(sampler=sampler)
    study.optimize(parabola, n_trials=3)
    limits = sampler.experiment(study).info()["outcome_constraints"]
    assert [each["name"] for each in limits] == ["constraint_0", "constraint_1"]
    assert [each.values["constraint_0"] for each in results(study)] == [trial.params["x"] for trial in study.trials]


def test_what_can_be_known_is_refused_before_the_first_trial(client):
    for named, fields in (("budgt", {"budgt": 5}), ("strategy.step", {"strategy": {"step": 2}})):
        with pytest.raises(ValueError, match=f"{named}: There is no such field"):
            TelescopeSampler(client, **fields)
    study = optuna.create_study(sampler=TelescopeSampler(client), directions=["minimize"] * 5)
    with pytest.raises(ValueError, match=r"objectives: .*at most 4"):
        study.optimize(lambda _: pytest.fail("A trial was paid for"), n_trials=1)


def test_what_the_server_cannot_take_goes_to_the_independent_sampler(client, caplog):
    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(lambda trial: parabola(trial) + trial.suggest_int("seed", 0, 2**63 - 2) % 2, n_trials=3)
    assert caplog.text.count("'seed' is left to the independent sampler") == 1
    asked = [each.parameters for each in study.sampler.experiment(study).suggestions()]
    assert asked == [{"x": trial.params["x"]} for trial in study.trials[1:]]

    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(lambda trial: sum(trial.suggest_float(f"x{index}", 0, 1) for index in range(101)), n_trials=2)
    assert "Trial 1 is left to the independent sampler. parameters:" in caplog.text
    assert study.trials[1].value > 0


def test_a_deleted_experiment_is_made_again(client):
    def deleting(trial):
        value = parabola(trial)
        study.sampler.experiment(study).delete()
        return value

    study = optuna.create_study(sampler=TelescopeSampler(client))
    study.optimize(parabola, n_trials=2)
    study.sampler.experiment(study).delete()
    study.optimize(deleting, n_trials=1)
    assert len(results(study)) == 3
    study.sampler.experiment(study).delete()
    assert len(results(study)) == 3
