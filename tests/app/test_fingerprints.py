"""A body keeps its fingerprint from release to release, or a retry across an upgrade would be refused."""

from importlib import import_module

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.rules.files import ImportOptions
from telescope_app.schemas.observations import Result
from telescope_app.schemas.requests import Ask
from telescope_app.store.idempotency import digest

SMALL = {
    "name": "a",
    "parameters": [{"name": "x", "type": "int", "low": 0, "high": 9}],
    "objectives": [{"name": "y", "goal": "minimize"}],
}
OPTIONS = ImportOptions(columns=["x", "y"], decimal=",", extra_columns="metadata", allow_duplicates=True)
AS_THE_FIRST_RELEASE_HASHED = {
    "8192b02a01b3ec78e1d8ff24a4ce6e8e2bc3cb499760842f24ba8e34ebb94b72": ["abc", ImportOptions()],
    "0021d5a62cac8de8836290e0eaa579a316d073ce6538fa8bcc9c5726c828df2d": ["abc", OPTIONS],
    "dde1ae0379a839e3091bdba91f98dbb1e55d1d0726fa2aefc2a400d9879ec43b": Ask(),
    "e11ca647f97231d7809a8ef3f2173542dcde799fbd446d9a90f217b084ee5094": Result(suggestion_id="a", status="failed"),
    "1830258c85381d19c7103c1f556f9f67c1034c1e24957c26c0828346c15bc58c": Definition(**SMALL),
}


@pytest.mark.parametrize("fingerprint", AS_THE_FIRST_RELEASE_HASHED)
def test_a_body_of_the_first_release_keeps_its_fingerprint(fingerprint):
    noted = import_module("telescope_app.store.migrations.versions.0003_plates_and_readings").HASHED_DEFAULTS
    fields = {model: names.split() for models in noted.values() for model, names in models.items()}
    assert digest(AS_THE_FIRST_RELEASE_HASHED[fingerprint], fields) == fingerprint


def test_a_later_field_counts_once_it_is_used():
    assert digest(Ask(explore=False, fixed={})) == digest(Ask())
    with_context = SMALL | {
        "parameters": [SMALL["parameters"][0] | {"context": True}, {"name": "z", "type": "int", "low": 0, "high": 9}]
    }
    without = with_context | {"parameters": [SMALL["parameters"][0], with_context["parameters"][1]]}
    bodies = [Ask(), Ask(explore=True), Ask(fixed={"x": 0}), Definition(**with_context), Definition(**without)]
    assert len(set(map(digest, bodies))) == len(bodies)
