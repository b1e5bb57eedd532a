"""What holds for every route: limits, errors, logs and metrics."""

import re
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

from telescope_app.domain import limits
from tests.support.campaigns import Campaign, ok, refused
from tests.support.processes import wait_until

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("body", "status", "code", "expected"),
    [
        (b'{"name": ', 400, "malformed_request", "not valid JSON"),
        (b"\xff\xff\xff", 400, "malformed_request", "not valid JSON"),
        (b'{"seed": ' + b"9" * 5000 + b"}", 400, "malformed_request", "not valid JSON"),
        (b"[" * 100_000, 422, "invalid_input", "nested"),
        (b"[" * 40 + b"]" * 40, 422, "invalid_input", "nested"),
        (b'{"name": "a", "name": "b"}', 422, "invalid_input", "'name' appears twice"),
        (b"[]", 422, "invalid_input", "body"),
        (b"", 422, "invalid_input", "body: This field is required"),
        (b" " * (limits.JSON_BYTES + 1), 413, "body_too_large", "4 MB"),
    ],
    ids=lambda value: value[:12] if isinstance(value, bytes | str) else None,
)
def test_a_bad_body_gets_a_clear_refusal(http, body, status, code, expected):
    assert expected in refused(http.post("/v1/experiments", content=body, headers=JSON), status, code)


def test_a_body_of_undeclared_length_is_limited_too(http):
    chunks = (b" " * 2**20 for _ in range(5))
    refused(http.post("/v1/experiments", content=chunks, headers=JSON), 413, "body_too_large")


def test_json_sent_as_a_form_is_told_the_header(http):
    assert "application/json" in refused(http.post("/v1/experiments", data={"a": 1}), 415, "unsupported_media_type")


def test_wrong_addresses_are_problems_too(http):
    campaign = Campaign(http)
    refused(http.get("/v1/nothing"), 404, "not_found")
    refused(campaign.get("/observe"), 405, "method_not_allowed")
    refused(campaign.get("/requests/%00"), 422, "invalid_input")
    refused(http.get("/v1/experiments?after=%00"), 422, "invalid_input")
    assert "wait" in refused(campaign.post("/suggest", wait="nan"), 422, "invalid_input")
    assert "384" in refused(campaign.post("/suggest", {"count": 385}), 422, "invalid_input")


def test_a_query_parameter_is_never_ignored(http):
    campaign = Campaign(http)
    assert "count" in refused(campaign.post("/suggest", count=4), 422, "invalid_input")
    assert "state" in refused(campaign.get("/suggestions", status="pending"), 422, "invalid_input")
    assert campaign.items("/suggestions") == []


def test_each_call_is_logged_under_its_id(server):
    campaign = Campaign(server.http)
    response = server.http.post(f"{campaign.url}/suggest", headers={"X-Request-ID": "robot-call-7"})
    assert response.headers["x-request-id"] == "robot-call-7"
    wait_until(lambda: f"[robot-call-7] POST {campaign.url}/suggest 200" in server.log)
    assert re.search(rf"\[robot-call-7\] Request {response.json()['id']}", server.log)
    assert re.fullmatch(
        "[0-9a-f]{16}", server.http.get("/healthz", headers={"X-Request-ID": "a b"}).headers["x-request-id"]
    )


def test_metrics_count_calls_jobs_and_fallbacks(http):
    def read(name, **labels):
        samples = (
            sample for family in text_string_to_metric_families(http.get("/metrics").text) for sample in family.samples
        )
        return sum(s.value for s in samples if s.name == f"telescope_{name}" and labels.items() <= s.labels.items())

    def totals():
        return (
            read("fallbacks_total"),
            read("job_duration_seconds_count", kind="suggest", status="done"),
            read("http_request_duration_seconds_count", route="/v1/experiments/{name}/suggest", status="200"),
        )

    before = totals()
    Campaign(http, "fallback").ask(count=3)
    assert [new - old for new, old in zip(totals(), before, strict=True)] == [3, 1, 1]
    wait_until(lambda: read("workers") == ok(http.get("/readyz"))["workers"] == 2)


def test_the_docs_page_needs_no_other_host(http):
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(assets) >= 2 and all(url.startswith("/") and http.get(url).status_code == 200 for url in assets)


def test_the_api_process_loads_no_numerics():
    script = "import sys, telescope_app.cli, telescope_app.server; "
    script += "print({'torch', 'numpy', 'scipy', 'telescope_worker'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
