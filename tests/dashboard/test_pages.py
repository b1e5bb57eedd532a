"""The pages over plain HTTP, on the fake engine."""

import csv
import io
import re
from contextlib import closing

import pytest

from telescope_app.domain import limits
from telescope_app.rules.access import create_token, revoke_token
from telescope_app.store.database import Database
from tests.support.campaigns import Campaign, X, ok
from tests.support.processes import Server
from tests.support.visitor import Visitor

HOSTILE = "\"'><script>alert(1)</script>/{{7*7}}"
TWO_OBJECTIVES = [{"name": "y", "goal": "maximize"}, {"name": "z", "goal": "target", "target": 7.4}]
SOLVENT = {"name": "solvent", "type": "categorical", "values": ["THF", "toluene", "none"]}


def home(campaign):
    return f"/experiments/{campaign.name}"


def new_experiment(name):
    parameter = {"parameters/name": "x", "parameters/low": "0", "parameters/high": "5"}
    return {"name": name, **parameter, "objectives/name": "y"}


def test_a_form_sent_twice_counts_once_but_a_replicate_counts(http, visitor):
    campaign = Campaign(http)
    adding, asking = home(campaign) + "/results/new", home(campaign) + "/ask"
    for expected in (1, 2):
        form, overview = visitor.open(adding), visitor.open(home(campaign))
        for _ in range(2):
            form.submit(adding, {"parameters.x": "0,5", "values.y": "1,25"})
            overview.submit(asking)
        assert [each["values"] for each in campaign.items("/observations")] == [{"y": 1.25}] * expected
    campaign.ask()  # it is answered after the others
    assert len(campaign.items("/suggestions")) == 3


def test_users_text_stays_text_on_every_page(http, visitor):
    choice = {"name": HOSTILE, "type": "categorical", "values": [HOSTILE, "b"], "unit": HOSTILE}
    outcome = HOSTILE + "!"
    objectives = [TWO_OBJECTIVES[0], {"name": outcome, "goal": "minimize"}]
    campaign = Campaign(http, parameters=[X, choice], objectives=objectives)
    first, second = campaign.ask(count=2, client_id=HOSTILE)
    typed = {f"{first['id']}/values.y": "1", f"{first['id']}/values.{outcome}": "2"}
    visitor.open(home(campaign)).submit(home(campaign) + "/pending", typed)
    (result,) = campaign.items("/observations")
    ok(campaign.patch(f"/observations/{result['id']}", metadata={"note": HOSTILE, HOSTILE: 1}, reason=HOSTILE))
    own = [f"/results/{result['id']}", f"/runs/{first['id']}", f"/runs/{second['id']}"]
    shared = ["", "/results", "/results/new", "/run-sheet", "/import", "/settings", "/abandoned", "/events", "/queue"]
    for path in (*own, *shared, "/candidates"):
        page = visitor.open(home(campaign) + path)
        assert page.status == 200
        assert "&lt;script&gt;" in page.html
        assert "<script>" not in page.html
        assert "\\u003cscript" not in page.html  # nor does a tag reach Plotly
        assert "script-src 'self';" in page.response.headers["content-security-policy"]


def test_a_pending_run_shows_its_note_where_the_bench_looks(http, visitor):
    campaign = Campaign(http)
    campaign.ask(count=2)
    campaign.ask()
    for path in ("", "/run-sheet"):
        page = visitor.open(home(campaign) + path)
        assert "Runs 1, 2. call 1" in page.text
        assert "Run 3. call 2" in page.text
    notes = [" ".join(run["diagnostics"]["notes"]) for run in campaign.items("/suggestions")]
    sheet = csv.DictReader(io.StringIO(visitor.get(home(campaign) + "/run-sheet.csv").text))
    assert [row["suggestion_notes"] for row in sheet] == notes


def test_an_address_that_is_no_page_leads_to_the_nearest(http, visitor):
    campaign = Campaign(http)
    here = home(campaign)
    nearest = {
        "/experiments": "/",
        "/experiments/": "/",
        "/new/": "/new",
        f"{here}/": here,
        f"{here}/pending": here,
        f"{here}/ask": here,
        f"{here}/results/": f"{here}/results",
        f"{here}/delete": f"{here}/settings",
        f"{here}/imports/1/undo": f"{here}/import",
    }
    assert {path: visitor.open(path).path for path in nearest} == nearest
    for path in ("/nowhere", f"{here}/nowhere", "/experiments/no-such"):
        page = visitor.open(path)
        assert (page.status, "Not found" in page.text) == (404, True)
    assert visitor.get("/v1/nowhere").json()["code"] == "not_found"


def test_what_was_saved_is_told_once(http, visitor):
    campaign = Campaign(http)
    path = home(campaign) + "/settings"
    assert "The settings are saved" in visitor.open(path).submit(path, {"budget": "7"}).text
    assert "saved" not in visitor.open(path).text
    assert "nothing to save" in visitor.open(path).submit(path).text


def test_a_stale_tab_cannot_give_a_run_a_second_result(http, visitor):
    campaign = Campaign(http)
    (run,) = campaign.ask()
    path = f"{home(campaign)}/runs/{run['id']}"
    table, own_page = visitor.open(home(campaign)), visitor.open(path)
    visitor.open(path).submit(path, {"status": "failed"})
    page = table.submit(home(campaign) + "/pending", {f"{run['id']}/values.y": "2,75"})
    assert "Run 1 was reported elsewhere" in page.text
    assert 'value="2,75"' in page.html
    assert "Run 1 was reported elsewhere" in own_page.submit(path, {"values.y": "3"}).text
    assert "was not abandoned" in own_page.submit(path + "/abandon").text
    assert "is saved" in visitor.open(path).submit(path, {"status": "failed"}).text
    assert [each["status"] for each in campaign.items("/observations")] == ["failed", "failed"]


def test_a_correction_keeps_what_arrived_meanwhile_and_is_told_of_a_clash(http, visitor):
    campaign = Campaign(http, objectives=TWO_OBJECTIVES)
    result = campaign.observe(0.123456789, 1)
    stale = visitor.open(path := f"{home(campaign)}/results/{result['id']}")
    ok(campaign.patch(f"/observations/{result['id']}", values={"z": 7}, metadata={"note": "cloudy"}))
    told = stale.submit(path, {"values.y": "10", "note": "clear", "excluded": "on"})
    assert told.marked == ["note"]
    assert "Changed elsewhere after you opened this page, to: cloudy" in told.text
    assert campaign.items("/observations")[0]["values"] == {"y": 1, "z": 7}
    history = told.submit(path).text
    (stored,) = campaign.items("/observations")
    assert (stored["parameters"], stored["values"], stored["excluded"]) == ({"x": 0.123456789}, {"y": 10, "z": 7}, True)
    assert "Note: cloudy → clear" in history
    assert "Excluded: no → yes" in history


def test_a_reason_without_a_change_is_not_called_saved(http, visitor):
    campaign = Campaign(http)
    path = f"{home(campaign)}/results/{campaign.observe(0.5, 1)['id']}"
    assert visitor.open(path).submit(path, {"reason": "Looks odd"}).marked == ["reason"]


def test_a_taken_name_is_refused_even_for_an_equal_definition(http, visitor):
    typed = new_experiment(Campaign(http).name + "-2")
    first, second = visitor.open("/new"), visitor.open("/new")
    for _ in range(2):  # a double click
        assert first.submit("/new", typed).path == f"/experiments/{typed['name']}"
    assert second.submit("/new", typed).marked == ["name"]
    assert second.submit("/new", typed | {"budget": "5"}).marked == ["name"]
    settings = f"/experiments/{typed['name']}/settings"
    assert visitor.open(settings).submit(settings.replace("settings", "copy"), {"name": typed["name"]}).marked == [
        "name"
    ]


def test_settings_add_a_parameter_with_its_earlier_value(http, visitor):
    campaign = Campaign(http)
    campaign.observe(0.5, 1)
    path, row = home(campaign) + "/settings", {"name": "time", "type": "float", "low": "1", "high": "9", "earlier": ""}
    refused = visitor.open(path).submit(path, rows=[("added", row)])
    assert refused.marked == ["added/earlier"]
    assert "The settings are saved" in refused.submit(path, {"added/earlier": "2,5"}).text
    assert campaign.items("/observations")[0]["parameters"] == {"x": 0.5, "time": 2.5}


def test_refusals_are_shown_in_the_pages_own_words(http, visitor):
    campaign = Campaign(http, budget=1)
    page, asking, importing = visitor.open(home(campaign)), home(campaign) + "/ask", home(campaign) + "/import"
    assert page.submit(asking, {"count": "0", "fixed.x": "warm"}).marked == ["count", "fixed.x"]
    assert page.submit(asking, {"fixed.x": "7"}).marked == ["fixed.x"]
    assert page.submit(asking, {"where": "t > 1"}).marked == ["where"]
    campaign.ask()
    assert "the budget under Settings" in page.submit(asking).text
    assert "Row 2, column 'y'" in visitor.open(importing).submit(importing, file=b"x,y\n0.5,oops").text
    for file, advice in {
        b"t,y\n0.5,1": "Match them in the menus.",
        b"0.5,1\n0.6,2": "in the menus",
        b"x,y\n,1\n0.5,2": "Say below what blank cells mean",
        b"x,y\n0.5,oops\n0.6,2": "tick “Skip rows that cannot be read”",
    }.items():
        text = visitor.open(importing).submit(importing, file=file).text
        assert advice in text
        assert not re.search("rename|'blank'|bad_rows|'columns'", text)


def test_only_what_was_previewed_is_imported(http, visitor):
    campaign = Campaign(http)
    path = home(campaign) + "/import"
    preview = visitor.open(path).submit(path, file=b"x,y\n0.5,1")
    assert "Preview: 2 new results" in preview.confirm(path, file=b"x,y\n0.5,1\n0.6,2").text
    assert campaign.items("/observations") == []
    assert "1 result imported" in preview.confirm(path, file=b"x,y\n0.5,1").text


def test_a_failed_ask_says_why(http, visitor):
    campaign = Campaign(http, "raise")
    request = campaign.queue()
    assert campaign.finished(request)["status"] == "failed"
    assert 'role="alert"' in visitor.open(f"{home(campaign)}/requests/{request}", seen="running").html


def test_deleting_needs_the_name_and_a_form_of_our_own(http, visitor):
    campaign = Campaign(http)
    path, fields = home(campaign) + "/delete", {"confirmation": campaign.name}
    assert visitor.post(path, data=fields).status_code == 403
    page = visitor.open(home(campaign) + "/settings")
    assert page.submit(path, fields | {"csrf": "0" * 64}).status == 403
    assert page.submit(path, fields | {"note": "\0"}).status == 422
    assert page.submit(path, {"confirmation": "yes"}).marked == ["confirmation"]
    assert campaign.get().status_code == 200
    page.submit(path, fields)
    assert campaign.get().status_code == 404


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    """A server with tokens and two experiments, of which the first has a result and a pending run; and its database."""
    with Server(tmp_path_factory.mktemp("locked")) as server, closing(Database(server.database)) as db:
        campaigns = [Campaign(server.ready().http) for _ in range(2)]
        pages = [f"/results/{campaigns[0].observe(0.5, 1)['id']}", f"/runs/{campaigns[0].ask()[0]['id']}"]
        create_token(db, "admin")
        yield server, db, campaigns, pages


def test_signing_in_and_out(locked):
    server, db, (campaign, _), _ = locked
    token = create_token(db, "bench")
    with Visitor(server) as visitor:
        assert visitor.open(home(campaign)).path == "/sign-in"
        assert visitor.sign_in(token[:-1]).status == 401
        assert visitor.sign_in("x" * limits.JSON_BYTES).status == 413
        assert visitor.sign_in(token, next="//elsewhere.invalid").response.history[0].headers["location"] == "/"
        page = visitor.sign_in(token, next=home(campaign))
        assert page.path == home(campaign)
        assert "HttpOnly" in page.response.history[0].headers["set-cookie"]
        assert token not in page.html + server.log
        assert page.submit("/sign-out", headers={"Sec-Fetch-Site": "cross-site"}).status == 403
        page.submit("/sign-out")
        assert visitor.open("/").path == "/sign-in"
        visitor.sign_in(token)
        revoke_token(db, "bench")
        assert visitor.open("/").path == "/sign-in"


def offered(visitor, campaign, own_pages):
    """The last word of each address that some page offers to post to."""
    paths = ["", "/results", "/results/new", "/import", "/settings", "/queue", "/candidates", "/events", *own_pages]
    pages = [visitor.open(home(campaign) + path) for path in paths]
    return {
        action.rpartition("/")[2] for page in pages for action, fields in page.forms.items() if "csrf" in dict(fields)
    }


def send(visitor, path):
    return visitor.post(path, data=dict(visitor.open("/").forms["/sign-out"]))


def test_a_read_only_token_is_offered_no_form_and_keeps_its_limits(locked):
    server, db, (own, other), own_pages = locked
    with Visitor(server) as visitor:
        index = visitor.sign_in(create_token(db, "guest", read_only=True, experiment=own.name))
        assert (own.name in index.text, other.name in index.text, "New experiment" in index.text) == (
            True,
            False,
            False,
        )
        assert offered(visitor, own, own_pages) == {"sign-out"}
        assert "x 0 to 1" in visitor.open(home(own) + "/settings").text
        for path in ("", "/export.csv", "/run-sheet.csv", "/events", "/candidates", "/queue"):
            assert visitor.get(home(own) + path).status_code == 200
            assert visitor.get(home(other) + path).status_code == 403
        for path in ("/ask", "/pending", "/results/new", "/import", "/settings", "/delete", "/runs/1/abandon"):
            assert "read-only" in send(visitor, home(own) + path).text.partition("Not allowed</h1>")[2]
        assert visitor.open("/new").status == 403


def test_a_run_only_token_asks_and_tells_under_its_name(locked):
    server, db, (own, _), own_pages = locked
    with Visitor(server) as visitor:
        visitor.sign_in(create_token(db, "robot", run_only=True))
        ids = {page.rpartition("/")[2] for page in own_pages}
        running = {"ask", "pending", "new", "import", "abandon", "readings"}
        assert offered(visitor, own, own_pages) == {"sign-out", *running, *ids}
        for path in ("/settings", "/copy", "/delete", "/queue", "/candidates", "/candidates/remove", "/imports/1/undo"):
            assert "run-only" in send(visitor, home(own) + path).text.partition("Not allowed</h1>")[2]
        path = home(own) + own_pages[0]
        assert "· robot y: 1 → 2" in visitor.open(path).submit(path, {"values.y": "2"}).text
        assert "· robot" in visitor.open(home(own) + "/events").text


def test_a_limited_token_neither_creates_nor_learns_from_another_experiment(locked):
    server, db, (own, other), _ = locked
    with Visitor(server) as visitor:
        visitor.sign_in(create_token(db, "student", experiment=own.name))
        assert "This token is limited" in visitor.open("/new").submit("/new", new_experiment("new")).text
        page = visitor.open(path := home(own) + "/settings")
        assert other.name not in page.html
        assert "This token is limited" in page.submit(path, rows=[("learn_from", {"name": other.name})]).text


def test_the_log_tells_each_change_in_the_pages_words(http, visitor):
    campaign = Campaign(http, parameters=[X, SOLVENT], cost={"run": 1, "change": {"x": 2}})
    result = ok(campaign.post("/observe", {"parameters": {"x": 0, "solvent": "THF"}, "values": {"y": 1}}), 201)
    ok(campaign.patch(f"/observations/{result['id']}", metadata={"note": "cloudy"}, reason="The 'status' light"))
    ok(campaign.patch("", parameters=[{"name": "x", "high": 3}], cost={"change": {"x": 4}}))
    added = X | {"name": "time", "earlier": 0.5}
    limit = {"name": "impurity", "op": "<=", "value": 2}
    ok(campaign.patch("", parameters=[{"name": "x", "high": 2}, added], outcome_constraints=[limit], budget=9))
    text = visitor.open(home(campaign) + "/events").text
    for line in (
        "Result 1 was corrected in its notes. Reason: The 'status' light",
        "x, to: 1 → 3",
        "cost, change x: 2 → 4",
        "x, to: 3 → 2",
        "parameter: none → time, type float, from 0, to 1",
        "limit on: none → impurity, must be <=, value 2",
        "budget: none → 9",
    ):
        assert line in text


def test_no_note_or_warning_names_a_field_of_the_api(http, visitor):
    humidity = X | {"name": "humidity", "context": True}
    campaign = Campaign(http, parameters=[X, humidity], constraints=[{"expression": "x < 2 - humidity * 1.5"}])
    result = ok(campaign.post("/observe", {"parameters": {"x": 1, "humidity": 0.7}, "values": {"y": 1}}), 201)
    (run,) = campaign.ask()
    for path in ("", "/results", "/run-sheet", f"/runs/{run['id']}", f"/results/{result['id']}"):
        text = visitor.open(home(campaign) + path).text
        assert "break the constraint (x <" in text or "Type its present value" in text
        assert "`" not in text
        assert "constraints[" not in text


def test_every_fault_of_an_ask_is_marked_at_once(http, visitor):
    campaign = Campaign(http, parameters=[X, SOLVENT])
    typed = {"count": "0", "fixed.x": "7", "where": "x >", "without.1.THF": "on"}
    page = visitor.open(home(campaign)).submit(home(campaign) + "/ask", typed)
    assert page.marked == ["count", "fixed.x", "where"]


def test_the_best_result_comes_with_its_caveats(http, visitor):
    campaign = Campaign(http, outcomes=[{"name": "y", "range": [0, 100]}])
    for y in (60, 712, 68):
        campaign.observe(0.9, y)
    ok(campaign.patch("", parameters=[{"name": "x", "high": 0.5}]))
    text = visitor.open(home(campaign)).text
    assert "Its settings would not be suggested" in text
    assert "Its y is outside the possible range" in text
    assert "the best of 3 replicates, whose average is 280." in text


def test_a_partly_refused_save_still_warns_of_what_it_stored(http, visitor):
    campaign = Campaign(http, outcomes=[{"name": "y", "range": [0, 100]}])
    first, second = campaign.ask(count=2)
    typed = {f"{first['id']}/values.y": "712", f"{second['id']}/values.y": "7l"}
    assert "Run 1: " in visitor.open(home(campaign)).submit(home(campaign) + "/pending", typed).text
