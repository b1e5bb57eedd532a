import pytest

from telescope_app.domain import sources
from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Measurement, Source
from telescope_app.domain.problems import Problem
from telescope_app.rules import experiments
from telescope_app.rules.access import Access
from telescope_app.schemas.experiments import Copy, ExperimentChange
from tests.support.campaigns import Campaign, X, definition, ok, refused

LIGAND = {"name": "ligand", "type": "categorical", "values": ["A", "B"]}
ASSAY = {"name": "assay", "type": "categorical", "values": ["quick", "real"]}


def define(name="test", **fields):
    return Definition.model_validate(definition(**fields) | {"name": name})


def test_a_source_is_read_in_this_experiments_terms():
    ours = define(
        parameters=[X, LIGAND | {"smiles": {"A": "CCO", "B": "CCN"}}],
        outcomes=[{"name": "twice", "formula": "2 * y"}],
    )
    other_labels = LIGAND | {"values": ["ethanol", "C"], "smiles": {"ethanol": "OCC", "C": "C"}}
    theirs = define(
        parameters=[other_labels, X | {"high": 9}, ASSAY], fidelity={"parameter": "assay", "target": "real"}
    )
    runs = [
        Measurement({"x": 7.0, "ligand": "ethanol", "assay": "real"}, {"y": 1.0, "other": 5.0}),
        Measurement({"x": 1.0, "ligand": "C", "assay": "real"}, {"y": 2.0}),
        Measurement({"x": 1.0, "ligand": "C", "assay": "quick"}, {"y": 3.0}),
        Measurement({"x": 1.0, "ligand": "C", "assay": "real"}, {"y": 4.0}, status="failed"),
    ]
    assert [(run.parameters, run.values) for run in sources.matched(ours, Source("s", theirs, runs)).measurements] == [
        ({"x": 7, "ligand": "A"}, {"y": 1, "twice": 2}),
        ({"x": 1, "ligand": "C"}, {"y": 2, "twice": 4}),
    ]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"parameters": [X | {"name": "z"}]}, "it has no parameter 'x'"),
        ({"parameters": [LIGAND | {"name": "x"}]}, "numbers in one experiment and labels in the other"),
        ({"objectives": [{"name": "other", "goal": "maximize"}]}, "none of the outcomes 'y'"),
    ],
)
def test_a_source_that_cannot_be_matched_is_refused_by_name(http, fields, words):
    source = Campaign(http, **fields)
    detail = refused(http.post("/v1/experiments", json=definition(learn_from=[source.name])), 422, "invalid_input")
    assert f"learn_from[0]: {source.name!r} cannot be matched" in detail
    assert words in detail


def test_a_deleted_source_harms_nothing_and_its_namesake_is_a_stranger(http):
    source, other = Campaign(http), Campaign(http)
    learner = Campaign(http, learn_from=[source.name, other.name])
    http.delete(source.url)
    assert ok(http.post("/v1/experiments", json=learner.definition))["learn_from"] == [other.name]
    ok(http.post("/v1/experiments", json=source.definition), 201)
    assert ok(learner.get())["learn_from"] == [other.name]
    assert source.name in learner.items("/events")[-1]["summary"]
    assert learner.ask()


def test_a_limited_token_reaches_no_other_experiment(db):
    limited = Access("robot", experiment="mine")
    experiments.create(db, define("secret", outcomes=[{"name": "price"}]))

    def forbidden(call, *arguments):
        with pytest.raises(Problem) as refusal:
            call(db, *arguments, access=limited)
        assert refusal.value.code == "forbidden"

    forbidden(experiments.create, define("mine", learn_from=["secret"]))
    forbidden(experiments.create, define("mine", learn_from=["absent"]))
    experiments.create(db, define("mine"), access=limited)
    forbidden(experiments.change, "mine", ExperimentChange(learn_from=["secret"]))
    forbidden(experiments.copy, "mine", Copy(name="another"))
    forbidden(experiments.copy, "secret", Copy(name="mine"))
    experiments.change(db, "mine", ExperimentChange(learn_from=["secret"]))
    assert experiments.change(db, "mine", ExperimentChange(budget=9), access=limited).budget == 9
    forbidden(experiments.change, "mine", ExperimentChange(outcomes=[{"name": "price"}]))


def test_a_run_only_token_may_repeat_a_creation_but_not_make_one(db):
    robot = Access("robot", run_only=True)
    with pytest.raises(Problem, match="run-only"):
        experiments.create(db, define(), access=robot)
    experiments.create(db, define())
    assert experiments.create(db, define(), access=robot)[1] is False
