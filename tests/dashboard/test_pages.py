"""The pages over plain HTTP, on the fake engine."""

import csv
import io
import re
from contextlib import closing

import httpx
import pytest

from app.domain import limits
from app.rules.access import create_token, revoke_token
from app.store.database import Database
from tests.support.campaigns import Campaign, X, ok
from tests.support.processes import Server

HOSTILE = "\"'><script>alert(1)</script>/{{7*7}}"
TWO_OBJECTIVES = [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "target", "target": 7.4}]


class Visitor(httpx.Client):
    """Keeps cookies, and sends a form with the hidden fields of the last page that it got."""

    def __init__(self, server):
        super().__init__(base_url=server.url, headers={"Accept": "text/html"}, follow_redirects=True, trust_env=False)
        self.timeout, self.hidden = 120, {}

    def open(self, path):
        response = self.get(path)
        self.hidden = dict(re.findall(r'name="(csrf|form_key|revision)" value="(\w+)"', response.text))
        return response

    def submit(self, path, fields=(), **options):
        return self.post(path, data=self.hidden | dict(fields), **options)

    def sign_in(self, token, **fields):
        self.open("/sign-in")
        return self.submit("/sign-in", {"token": token, **fields})


@pytest.fixture
def visitor(server):
    with Visitor(server) as client:
        yield client


def home(campaign):
    return f"/experiments/{campaign.name}"


def test_a_form_sent_twice_counts_once_but_a_replicate_counts(http, visitor):
    campaign = Campaign(http)
    for expected in (1, 2):
        visitor.open(home(campaign))
        for _ in range(2):
            visitor.submit(home(campaign) + "/results/new", {"parameters.x": "0,5", "values.y": "1,25"})
            visitor.submit(home(campaign) + "/ask", {"count": "1"})
        assert [each["values"] for each in campaign.items("/observations")] == [{"y": 1.25}] * expected
    campaign.ask()  # it is answered after the others
    assert len(campaign.items("/suggestions")) == 3


def test_users_text_stays_text_on_every_page(http, visitor):
    choice = {"name": HOSTILE, "type": "categorical", "values": [HOSTILE, "b"], "unit": HOSTILE}
    outcome = HOSTILE + "!"
    objectives = [TWO_OBJECTIVES[0], {"name": outcome, "goal": "minimize"}]
    campaign = Campaign(http, parameters=[X, choice], objectives=objectives)
    first, second = campaign.ask(count=2, client_id=HOSTILE)
    visitor.open(home(campaign))
    visitor.submit(
        home(campaign) + "/pending", {f"{first['id']}/values.y": "1", f"{first['id']}/values.{outcome}": "2"}
    )
    (result,) = campaign.items("/observations")
    ok(campaign.patch(f"/observations/{result['id']}", metadata={"note": HOSTILE, HOSTILE: 1}, reason=HOSTILE))
    paths = [
        "",
        "/results",
        "/results/new",
        f"/results/{result['id']}",
        f"/runs/{first['id']}",
        f"/runs/{second['id']}",
    ]
    for path in [*paths, "/run-sheet", "/import", "/settings", "/abandoned"]:
        response = visitor.get(home(campaign) + path, params={"saved": HOSTILE, "done": HOSTILE})
        assert response.status_code == 200
        assert "&lt;script&gt;" in response.text
        assert "<script>" not in response.text
        assert "\\u003cscript" not in response.text  # nor does a tag reach Plotly
        assert "script-src 'self';" in response.headers["content-security-policy"]


@pytest.mark.parametrize("path", ["", "/run-sheet"])
def test_a_pending_run_shows_its_note_where_the_bench_looks(http, visitor, path):
    campaign = Campaign(http)
    campaign.ask(count=2)
    campaign.ask()
    page = " ".join(visitor.open(home(campaign) + path).text.split())
    assert "Runs 1, 2. </strong> call 1" in page
    assert "Run 3. </strong> call 2" in page


def test_the_downloaded_run_sheet_has_each_runs_note(http, visitor):
    campaign = Campaign(http)
    campaign.ask(count=2)
    campaign.ask()
    notes = [" ".join(run["diagnostics"]["notes"]) for run in campaign.items("/suggestions")]
    sheet = csv.DictReader(io.StringIO(visitor.open(home(campaign) + "/run-sheet.csv").text))
    assert [row["suggestion_notes"] for row in sheet] == notes
    assert notes[0].startswith("call 1") and notes[2].startswith("call 2")


def test_a_correction_keeps_an_outcome_that_arrived_meanwhile(http, visitor):
    campaign = Campaign(http, objectives=TWO_OBJECTIVES)
    result = campaign.observe(0.123456789, 1)
    visitor.open(path := f"{home(campaign)}/results/{result['id']}")
    ok(campaign.patch(f"/observations/{result['id']}", values={"z": 7}))
    visitor.submit(path, {"parameters.x": "0.123", "values.y": "10", "values.z": "", "status": "ok", "excluded": "on"})
    (stored,) = campaign.items("/observations")
    assert (stored["parameters"], stored["values"], stored["excluded"]) == ({"x": 0.123456789}, {"y": 10, "z": 7}, True)


def test_refusals_are_shown_in_the_pages_own_words(http, visitor):
    campaign = Campaign(http, budget=1)
    (run,) = campaign.ask()
    visitor.open(home(campaign))
    assert "the budget under Settings" in visitor.submit(home(campaign) + "/ask", {"count": "1"}).text
    ok(campaign.post("/observe", {"suggestion_id": run["id"], "values": {"y": 1}}), 201)
    page = visitor.submit(home(campaign) + "/pending", {f"{run['id']}/values.y": "2,75"}).text
    assert "has a result already" in page
    assert 'value="2,75"' in page
    page = visitor.submit(home(campaign) + "/import", files={"file": ("a.csv", b"x,y\n0.5,oops")}).text
    assert "Row 2, column &#39;y&#39;" in page
    assert "Not found" in visitor.get("/experiments/no-such").text


def test_a_failed_ask_says_why(http, visitor):
    campaign = Campaign(http, "raise")
    request = campaign.queue()
    assert campaign.finished(request)["status"] == "failed"
    assert 'role="alert"' in visitor.get(f"{home(campaign)}/requests/{request}", params={"seen": "running"}).text


def test_deleting_needs_the_name_and_a_form_of_our_own(http, visitor):
    campaign = Campaign(http)
    path, fields = home(campaign) + "/delete", {"confirmation": campaign.name}
    assert visitor.post(path, data=fields).status_code == 403
    visitor.open(home(campaign) + "/settings")
    assert visitor.submit(path, fields | {"csrf": "0" * 64}).status_code == 403
    assert visitor.submit(path, fields | {"note": "\0"}).status_code == 422
    visitor.submit(path, {"confirmation": "yes"})
    assert campaign.get().status_code == 200
    visitor.submit(path, fields)
    assert campaign.get().status_code == 404


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    """A server with two experiments and tokens, and its database."""
    with Server(tmp_path_factory.mktemp("locked")) as server, closing(Database(server.database)) as db:
        campaigns = [Campaign(server.ready().http) for _ in range(2)]
        create_token(db, "admin")
        yield server, db, campaigns


def test_signing_in_and_out(locked):
    server, db, (campaign, _) = locked
    token = create_token(db, "bench")
    with Visitor(server) as visitor:
        assert visitor.get(home(campaign)).url.path == "/sign-in"
        assert visitor.sign_in(token[:-1]).status_code == 401
        assert visitor.submit("/sign-in", {"token": "x" * limits.JSON_BYTES}).status_code == 413
        assert visitor.sign_in(token, next="//elsewhere.invalid").history[0].headers["location"] == "/"
        response = visitor.sign_in(token, next=home(campaign))
        assert response.url.path == home(campaign)
        assert "HttpOnly" in response.history[0].headers["set-cookie"]
        assert token not in response.text + server.log
        visitor.open("/")
        assert visitor.submit("/sign-out", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
        visitor.submit("/sign-out")
        assert visitor.get("/").url.path == "/sign-in"
        visitor.sign_in(token)
        revoke_token(db, "bench")
        assert visitor.get("/").url.path == "/sign-in"


def test_a_token_keeps_its_limits_in_the_pages(locked):
    server, db, (own, other) = locked
    with Visitor(server) as visitor:
        index = visitor.sign_in(create_token(db, "guest", read_only=True, experiment=own.name)).text
        assert own.name in index
        assert other.name not in index
        assert "Suggest runs" not in visitor.open(home(own)).text
        for path in ("", "/export.csv", "/model", "/run-sheet.csv"):
            assert visitor.get(home(own) + path).status_code == 200
            assert visitor.get(home(other) + path).status_code == 403
        for path in ("/ask", "/pending", "/results/new", "/import", "/settings", "/delete", "/runs/1/abandon"):
            assert "read-only" in visitor.submit(home(own) + path).text.partition("Not allowed</h1>")[2]
        parameter = {"parameters/name": "x", "parameters/type": "int", "parameters/low": "0", "parameters/high": "5"}
        definition = {"name": "new", **parameter, "objectives/name": "y", "objectives/goal": "maximize"}
        assert "This token is limited" in visitor.submit("/new", definition).text
