"""The reference pages say what the service does."""

import json
import re

from telescope_app.domain.problems import STATUS_OF_CODE
from telescope_app.settings import Settings
from tests.support.campaigns import Campaign, ok
from tests.support.processes import ROOT

API = (ROOT / "docs" / "api.md").read_text("utf-8")
PAGES = [ROOT / "docs" / f"{name}.md" for name in ("api", "definition", "files", "client")]
REFERENCE = "\n".join(page.read_text("utf-8") for page in PAGES if page.exists())
DEPLOYMENT = (ROOT / "docs" / "deployment.md").read_text("utf-8")


def test_the_example_bodies_work(http):
    bodies = map(json.loads, re.findall("```json(.*?)```", API, re.S))
    definition, request, ask, result, correction, reading, points = bodies
    campaign = Campaign(http, **definition)
    answer = ok(campaign.post("/suggest", ask))
    assert request.keys() <= answer.keys() and request["suggestions"][0].keys() <= answer["suggestions"][0].keys()
    ok(campaign.post(f"/suggestions/{answer['suggestions'][0]['id']}/readings", reading), 201)
    observation = ok(campaign.post("/observe", result), 201)
    ok(campaign.patch(f"/observations/{observation['id']}", **correction))
    ok(campaign.post("/predict", points))


def test_every_route_and_metric_is_listed(http):
    for path, methods in ok(http.get("/openapi.json"))["paths"].items():
        short = re.sub(r"\{\w+_id\}", "{id}", path.removeprefix("/v1/experiments/{name}"))
        for method in methods:
            assert f"`{method.upper()} {short}".strip() + "`" in REFERENCE or f", `{short}`" in REFERENCE, (
                method,
                path,
            )
    served = set(re.findall(r"# TYPE (telescope_\w+)", http.get("/metrics").text))
    assert {name for name in served if not name.endswith("_created")} == set(
        re.findall(r"\| `(telescope_\w+)`", DEPLOYMENT)
    )


def test_every_error_code_and_setting_is_listed():
    rows = re.findall(r"^\| (\d{3}) \| (`.*?`) \|", API, re.M)
    assert {code: int(status) for status, cell in rows for code in re.findall(r"`(\w+)`", cell)} == STATUS_OF_CODE
    assert [name for name in Settings.model_fields if f"`--{name.replace('_', '-')}`" not in DEPLOYMENT] == []
