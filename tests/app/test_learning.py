import pytest

from telescope_app.domain import borrowing, limits, namesakes, sources
from telescope_app.domain.definition import Definition, SourceEntry
from telescope_app.domain.jobs import Measurement
from telescope_app.domain.problems import Problem
from telescope_app.rules import access, experiments, learning, observations
from telescope_app.rules.access import Access
from telescope_app.schemas.experiments import Copy, ExperimentChange
from telescope_app.schemas.observations import Result
from telescope_app.store import experiments as stored_experiments
from telescope_app.store import sources as stored_sources
from tests.support.campaigns import Campaign, X, definition, ok, refused

LIGAND = {"name": "ligand", "type": "categorical", "values": ["A", "B"]}
ASSAY = {"name": "assay", "type": "categorical", "values": ["quick", "real"]}
MINUTES = X | {"unit": "min"}
SALT = {"name": "salt", "type": "categorical", "values": ["none", "LiCl"]}
AMOUNT = X | {"name": "amount", "when": "salt != 'none'"}


def define(name="test", **fields):
    return Definition.model_validate(definition(**fields) | {"name": name})


def borrowed(ours, theirs, runs, **entry):
    match = sources.match(ours, theirs, SourceEntry(name=theirs.name, **entry))
    assert match.refusal is None
    return borrowing.campaigns(ours, theirs, match, runs)


def make(db, name, y=None, **fields):
    made, _ = experiments.create(db, define(name, **fields))
    if y is not None:
        point = {each.name: 0.5 for each in made.parameters}
        observations.observe(db, name, Result(parameters=point, values={made.objectives[0].name: y}))
    return made


def campaigns(db, name):
    with db.snapshot() as connection:
        return stored_sources.campaigns(connection, stored_experiments.get(connection, name))


def results(db, name):
    return {each.name: [(run.parameters, run.values) for run in each.measurements] for each in campaigns(db, name)}


def test_a_source_is_read_in_this_experiments_terms():
    ours = define(parameters=[X, LIGAND | {"smiles": {"A": "CCO", "B": "CCN"}}])
    labels = LIGAND | {"values": ["ethanol", "B"], "smiles": {"ethanol": "OCC", "B": "C"}}
    theirs = define("s", parameters=[labels, X | {"high": 9}, ASSAY], fidelity={"parameter": "assay", "target": "real"})
    runs = [
        Measurement({"x": 7.0, "ligand": "ethanol", "assay": "real"}, {"y": 1.0, "other": 5.0}),
        Measurement({"x": 1.0, "ligand": "B", "assay": "real"}, {"y": 2.0}),
        Measurement({"x": 1.0, "ligand": "B", "assay": "quick"}, {"y": 3.0}),
        Measurement({"x": 1.0, "ligand": "B", "assay": "real"}, {"y": 4.0}, status="failed"),
    ]
    [source] = borrowed(ours, theirs, runs)
    assert source.measurements == [
        Measurement({"x": 7, "ligand": "A"}, {"y": 1}),
        Measurement({"x": 1, "ligand": "B (s)"}, {"y": 2}),  # its B is another molecule
    ]
    assert source.definition.parameters[1].smiles == {"A": "CCO", "B": "CCN", "B (s)": "C"}


def test_an_archive_is_renamed_converted_filled_in_and_split():
    ours = define(
        parameters=[MINUTES, LIGAND | {"values": ["XPhos", "SPhos"]}, SALT, AMOUNT],
        objectives=[{"name": "melting point", "goal": "maximize", "unit": "°C"}],
    )
    theirs = define(
        parameters=[
            X | {"name": "Time (s)"},
            LIGAND | {"name": "Ligand", "values": ["x phos", "BINAP"]},
            LIGAND | {"name": "substrate"},
        ],
        objectives=[{"name": "Melting_Point", "goal": "maximize", "unit": "°F"}],
    )
    runs = [
        Measurement(
            {"Time (s)": 90, "Ligand": ligand, "substrate": substrate}, {"Melting_Point": 212}, {"Melting_Point": 9}
        )
        for ligand, substrate in (("x phos", "A"), ("BINAP", "B"), ("x phos", "A"))
    ]
    first, second = borrowed(ours, theirs, runs, rename={"time (s)": "x"}, fixed={"salt": "None"})
    expected = Measurement({"x": 1.5, "ligand": "XPhos", "salt": "none"}, {"melting point": 100}, {"melting point": 5})
    assert (first.part, first.measurements) == ({"substrate": "A"}, [expected] * 2)
    assert (second.part, second.measurements[0].parameters["ligand"]) == ({"substrate": "B"}, "BINAP")


def test_a_run_is_borrowed_if_it_has_every_parameter_that_exists_in_it():
    branched, flat = define(parameters=[SALT, AMOUNT]), define(parameters=[SALT, AMOUNT | {"when": None}])
    none, some, dummy = {"salt": "none"}, {"salt": "LiCl", "amount": 1}, {"salt": "none", "amount": 0}

    def read(ours, theirs, *points, **entry):
        [source] = borrowed(ours, theirs, [Measurement(each, {"y": 1}) for each in points], **entry)
        return [each.parameters for each in source.measurements]

    assert read(branched, flat, dummy, some) == [none, some]
    assert read(branched, define(parameters=[SALT]), none, {"salt": "LiCl"}) == [none]
    assert read(flat, branched, none, some) == [some]
    assert read(flat, branched, none, some, fixed={"amount": 0}) == [dummy, some]
    entry = SourceEntry(name="test", fixed={"salt": "LiCl"})
    assert sources.match(branched, define(), entry).lacking == ["amount"]


def test_a_campaign_on_one_substrate_is_another_case_of_one_across_substrates():
    substrate = LIGAND | {"name": "substrate"}
    ours, theirs = define(parameters=[X, substrate], across={"parameters": ["substrate"]}), define("old")
    runs, entry = [Measurement({"x": 0.5}, {"y": 1})], SourceEntry(name="old")
    [source] = borrowed(ours, theirs, runs)
    assert source.measurements[0].parameters["substrate"] not in substrate["values"]
    assert "another case" in "".join(sources.remarks(theirs, sources.match(ours, theirs, entry), entry))
    [source] = borrowed(ours, theirs, runs, fixed={"substrate": "A"})
    assert source.measurements[0].parameters == {"x": 0.5, "substrate": "A"}
    assert sources.match(ours, define("old", parameters=[X, LIGAND]), entry).lacking == ["substrate"]
    assert sources.match(define(parameters=[X, substrate]), theirs, entry).lacking == ["substrate"]


def test_case_counts_where_it_tells_things_apart():
    assert namesakes.of_names(["t", "T ", "Yield (%)"], ["T", "t", "yield"]) == {
        "t": "t",
        "T ": "T",
        "Yield (%)": "yield",
    }
    theirs, ours = ["Co", "CO", "C1CCCCC1", "(-)-DET", "t-BuOH"], ["CO", "c1ccccc1", "(+)-DET", "tBuOH"]
    assert namesakes.of_texts(theirs, ours) == {"CO": "CO", "t-BuOH": "tBuOH"}


def test_a_pattern_takes_in_later_experiments_and_answers_follow(http):
    learner = Campaign(http)
    prefix = learner.name
    assert "No other experiment is named like" in ok(learner.patch(learn_from=[f"{prefix}*"]))["warnings"][0]

    def predicted():
        return ok(learner.post("/predict", {"points": [{"x": 0.5}]}, wait=100))["predictions"][0]["y"]["mean"]

    first = Campaign(http, prefix)
    first.observe(0.5, 2)
    assert predicted() == 2
    second = Campaign(http, prefix, parameters=[X | {"name": "X"}])
    ok(second.post("/observe", {"parameters": {"X": 1}, "values": {"y": 4}}), 201)
    stranger = Campaign(http, prefix, parameters=[LIGAND])
    assert predicted() == 3
    first.observe(0.5, 6)
    assert predicted() == 4
    report = [(each["name"], each["used"], each["parameters"]) for each in ok(learner.get("/sources"))["items"]]
    assert report == [(stranger.name, False, {}), (second.name, True, {"X": "x"}), (first.name, True, {"x": "x"})]
    http.delete(first.url)
    assert predicted() == 4 and ok(learner.get())["learn_from"] == [f"{prefix}*"]


def test_a_pattern_shows_a_limited_token_nothing(db):
    make(db, "named", 1), make(db, "old", 2), make(db, "mine", learn_from=["*", "named"])
    assert results(db, "mine").keys() == {"named", "old"}
    access.create_token(db, "robot", experiment="mine")
    make(db, "later", 3)
    assert results(db, "mine").keys() == {"named"}
    report = learning.report(db, "mine", Access("robot", experiment="mine"))
    assert [each.name for each in report.items] == ["named"] and "token is limited" in report.warnings[0]
    access.revoke_token(db, "robot")
    assert results(db, "mine").keys() == {"named", "old", "later"}


def test_the_newest_sources_count_when_there_are_too_many(db, monkeypatch):
    monkeypatch.setattr(limits, "SOURCES", 2)
    for name in "abc":
        make(db, name, 1)
    assert "Nothing is learned from 'b'" in " ".join(make(db, "mine", learn_from=["*", "a"]).warnings)
    assert list(results(db, "mine")) == ["a", "c"]


def test_a_copied_result_counts_once(db):
    make(db, "s1", 1, learn_from=["s*"]), make(db, "mine", learn_from=["s*"])
    experiments.copy(db, "s1", Copy(name="s2", observations=True))
    assert results(db, "s1") == results(db, "s2") == {}
    observations.observe(db, "s1", Result(parameters={"x": 0}, values={"y": 2}))
    assert results(db, "s2") == {"s1": [({"x": 0}, {"y": 2})]}
    assert sorted(values["y"] for runs in results(db, "mine").values() for _, values in runs) == [1, 2]


def test_only_a_source_that_has_changed_is_read_again(db):
    make(db, "a", 1), make(db, "b", 2), make(db, "mine", learn_from=["a", "b"])
    before = campaigns(db, "mine")
    for name in ("b", "mine"):
        observations.observe(db, name, Result(parameters={"x": 0}, values={"y": 3}))
    after = campaigns(db, "mine")
    assert after[0] is before[0] and [len(each[1].measurements) for each in (before, after)] == [1, 2]
    experiments.change(db, "a", ExperimentChange(rename={"x": "x (h)"}))
    experiments.change(db, "mine", ExperimentChange(parameters=[{"name": "x", "unit": "min"}]))
    assert results(db, "mine")["a"] == [({"x": 30}, {"y": 1})]
    experiments.change(db, "a", ExperimentChange(rename={"x (h)": "time"}))
    assert results(db, "mine")["a"] == [({"x": 30}, {"y": 1})]


@pytest.mark.parametrize("links", [["s1", "s2"], ["s*"]])
def test_a_renaming_on_either_side_changes_nothing_that_is_learned(db, links):
    make(db, "s1", 1), make(db, "s2", 2, parameters=[X | {"name": "X"}]), make(db, "mine", learn_from=links)
    experiments.change(db, "s1", ExperimentChange(rename={"x": "Temp", "y": "conversion"}))
    experiments.change(db, "mine", ExperimentChange(rename={"x": "T", "y": "yield"}))
    experiments.change(db, "s2", ExperimentChange(rename={"y": "area"}))
    assert results(db, "mine") == {"s1": [({"T": 0.5}, {"yield": 1})], "s2": [({"T": 0.5}, {"yield": 2})]}


def test_a_renaming_that_a_pattern_cannot_follow_is_refused(db):
    both = [X, X | {"name": "z"}]
    (
        make(db, "s1", parameters=both),
        make(db, "s2", parameters=both),
        make(db, "mine", parameters=both, learn_from=["s*"]),
    )
    with pytest.raises(Problem, match="'mine', by 's\\*', learns from this experiment"):
        experiments.change(db, "s1", ExperimentChange(rename={"x": "z", "z": "x"}))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"rename": {"x": "Temp"}}, "learn_from[0].rename.x: 'Temp' is no parameter"),
        ({"rename": {"Temp": "x"}}, "learn_from[0].rename.Temp: 's' has no 'Temp'"),
        ({"rename": {"y": "x"}}, "learn_from[0].rename.y: 'y' cannot be read as 'x'"),
        ({"fixed": {"z": 1}}, "learn_from[0].fixed.z: There is no parameter 'z'"),
        ({"fixed": {"x": "hot"}}, "learn_from[0].fixed.x: 'x' takes numbers"),
        ({"fixed": {"x": 1}}, "learn_from[0].fixed.x: 's' has recorded 'x'"),
    ],
)
def test_an_entry_that_would_do_nothing_is_refused(http, entry, words):
    source = Campaign(http)
    answer = http.post("/v1/experiments", json=definition(learn_from=[entry | {"name": source.name}]))
    assert words in refused(answer, 422, "invalid_input").replace(source.name, "s")


def test_experiments_that_share_parameters_are_proposed(db):
    z = X | {"name": "z"}
    make(db, "whole", 1, parameters=[X, z]), make(db, "half", 1), make(db, "empty", parameters=[X, z])
    make(db, "alien", 1, parameters=[X | {"name": "w"}]), make(db, "taken", 1, parameters=[X, z])
    found = learning.proposed(db, define(parameters=[X, z], learn_from=["taken"]), Access())
    assert [(each.name, each.lacking) for each in found] == [("whole", []), ("half", ["z"])]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"parameters": [X | {"name": "z"}]}, "it has no parameter 'x'"),
        ({"parameters": [LIGAND | {"name": "x"}]}, "numbers in one experiment and labels in the other"),
        ({"objectives": [{"name": "other", "goal": "maximize"}]}, "none of the outcomes 'y'"),
        ({"parameters": [X | {"unit": "mol%"}]}, "'x' is in mol% there and in min here"),
    ],
)
def test_a_source_that_cannot_be_matched_is_refused_by_name(http, fields, words):
    source = Campaign(http, **fields)
    detail = refused(
        http.post("/v1/experiments", json=definition(parameters=[MINUTES], learn_from=[source.name])),
        422,
        "invalid_input",
    )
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
    observations.observe(db, "secret", Result(parameters={"x": 0}, values={"y": 1}))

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
    for change in (
        {"outcomes": [{"name": "price"}]},
        {"outcomes": [{"name": " PRICE"}]},
        {"learn_from": [{"name": "secret", "rename": {"price": "y"}}]},
        {"learn_from": ["secret", "mine*"]},
    ):
        forbidden(experiments.change, "mine", ExperimentChange(**change))
    experiments.change(db, "mine", ExperimentChange(outcomes=[{"name": "bait"}]), access=limited)
    forbidden(experiments.change, "mine", ExperimentChange(rename={"bait": "price"}))
    experiments.change(db, "mine", ExperimentChange(rename={"y": "price"}), access=limited)
    [seen] = learning.report(db, "mine", limited).items
    assert (seen.outcomes, seen.left_out) == ({"y": "price"}, [])
    assert learning.proposed(db, define("mine"), limited) == []


def test_a_run_only_token_may_repeat_a_creation_but_not_make_one(db):
    robot = Access("robot", run_only=True)
    with pytest.raises(Problem, match="run-only"):
        experiments.create(db, define(), access=robot)
    experiments.create(db, define())
    assert experiments.create(db, define(), access=robot)[1] is False
