"""What is typed is never lost, and Back and reload never send a form again. In Chromium, on the fake engine."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from telescope_app.rules.access import create_token
from telescope_app.store.database import Database
from tests.support.browser import add_row, click, control, fill, unfold, watched_page
from tests.support.campaigns import Campaign, ok
from tests.support.processes import Gate, Server

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server.url) as watched:
        yield watched


def open_with_runs(page, http, name="test", count=3):
    campaign = Campaign(http, name)
    campaign.ask(count=count)
    page.goto(f"/experiments/{campaign.name}")
    return campaign


def test_the_table_of_runs_keeps_what_is_typed_until_it_is_saved(page, http):
    campaign = open_with_runs(page, http)

    def still_there():
        expect(control(page, "y of run 1")).to_have_value("4o")
        expect(control(page, "Status of run 2")).to_have_value("failed")

    fill(page, {"y of run 1": "4o", "Status of run 2": "Failed"})
    click(page, "Run 3", "link")
    page.go_back()
    still_there()
    expect(page.get_by_text("is not saved yet")).to_be_visible()
    click(page, "Suggest runs")
    expect(control(page, "y of run 4")).to_be_visible()
    still_there()
    click(page, "Save results")
    expect(page.get_by_role("alert")).to_contain_text("1 result saved")
    page.reload()
    expect(control(page, "y of run 1")).to_have_value("4o")
    fill(page, {"y of run 1": "40"})
    click(page, "Save results")
    expect(page.get_by_role("status")).to_have_text("1 result saved.")
    page.reload()
    expect(page.get_by_role("status")).to_have_count(0)
    assert [each["status"] for each in campaign.items("/observations")] == ["failed", "ok"]


def test_what_was_typed_for_a_run_that_has_left_is_shown(page, http):
    campaign = open_with_runs(page, http, count=1)
    fill(page, {"y of run 1": "17"})
    ok(campaign.post("/observe", {"suggestion_id": campaign.items("/suggestions")[0]["id"], "status": "failed"}), 201)
    page.reload()
    expect(page.get_by_text("You had typed: y of run 1: 17")).to_be_visible()


def test_a_batch_arrives_without_disturbing_what_is_being_typed(page, server):
    campaign = Campaign(server.http, "gatedsuggest")
    (gate := Gate(server.folder, campaign.name)).open()
    campaign.ask()
    (server.folder / campaign.name).unlink()
    page.goto(f"/experiments/{campaign.name}")
    click(page, "Suggest runs")
    expect(page.get_by_text("Choosing the next runs")).to_be_visible()
    fill(page, {"y of run 1": "12,"})
    gate.open()
    expect(control(page, "y of run 2")).to_be_visible()
    page.keyboard.type("5\n")
    expect(page.locator("#best")).to_have_text("12.5")


def test_added_rows_outlast_a_closed_tab_and_can_be_discarded(page):
    page.goto("/new")
    add_row(page, "parameter", {"Name": "solvent", "Kind": "Choices", "Values": "THF\nDMF"})
    other = page.context.new_page()
    page.close(run_before_unload=True)
    other.goto("/")
    other.wait_for_function("() => localStorage.length")
    other.goto("/new")
    expect(control(other.locator("#parameters .row").nth(2), "Values")).to_have_value("THF\nDMF")
    click(other, "Discard it")
    expect(other.locator("#parameters .row")).to_have_count(2)


def test_back_and_reload_neither_send_nor_restore_what_was_saved(page, http):
    campaign = Campaign(http)
    result = campaign.observe(0.5, 1)
    page.goto(f"/experiments/{campaign.name}/results/{result['id']}")
    control(page, "Exclude this result").check()
    click(page, "Save changes")
    expect(page.get_by_text("The result is saved")).to_be_visible()
    click(page, "Settings", "link")
    fill(page, {"Budget": "many"})
    click(page, "Save settings")
    expect(control(page, "Budget")).to_have_attribute("aria-invalid", "true")
    fill(page, {"Budget": "9"})
    click(page, "Save settings")
    expect(page.get_by_text("The settings are saved")).to_be_visible()
    ok(campaign.patch(budget=20))
    ok(campaign.patch(f"/observations/{result['id']}", excluded=False))
    page.reload()
    expect(control(page, "Budget")).to_have_value("20")
    page.go_back()
    expect(control(page, "Exclude this result")).not_to_be_checked()


def test_a_restored_draft_is_told_what_has_changed_since(page, http):
    campaign = Campaign(http, constraints=[{"expression": "x < 0.9"}])
    page.goto(f"/experiments/{campaign.name}/settings")
    fill(page, {"Budget": "9", "From": "0,1"})
    ok(campaign.patch(budget=20, parameters=[{"name": "x", "high": 2}], constraints=[]))
    page.reload()
    click(page, "Save settings")
    expect(page.locator(".error")).to_contain_text("Changed elsewhere after you opened this page, to: 20.")
    click(page, "Save settings")
    expect(page.get_by_text("The settings are saved")).to_be_visible()
    stored = ok(campaign.get())
    (x,) = stored["parameters"]
    assert (stored["budget"], x["low"], x["high"], stored["constraints"]) == (9, 0.1, 2, [])


def test_typing_outlasts_a_server_that_is_down_and_a_sign_in_that_has_lapsed(browser, server, tmp_path):
    with (
        Server(tmp_path) as own,
        closing(Database(own.database)) as db,
        watched_page(browser, own.url, tolerated=["ERR_CONNECTION"]) as page,
    ):
        campaign = open_with_runs(page, own.ready().http)
        fill(page, {"y of run 1": "17"})
        own.kill()
        click(page, "Save results")
        expect(page.get_by_role("alert")).to_contain_text("The server is not answering")
        own.start()
        own.ready()
        token = create_token(db, "bench")
        click(page, "Save results")
        expect(page.get_by_role("alert")).to_contain_text("no longer signed in, so nothing was saved")
        click(page, "Sign in again", "link")
        fill(page, {"Access token": token})
        click(page, "Sign in")
        expect(page).to_have_url(f"/experiments/{campaign.name}")
        expect(control(page, "y of run 1")).to_have_value("17")
        click(page, "Sign out")
        fill(page, {"Access token": token})
        click(page, "Sign in")
        click(page, campaign.name, "link")
        expect(control(page, "y of run 1")).to_have_value("")


def test_an_ask_that_a_worker_refuses_keeps_its_options(page, http):
    campaign = Campaign(http)
    page.goto(f"/experiments/{campaign.name}")
    unfold(page, "Options for these runs")
    fill(page, {"How many": "2", "Only where": "x > 5"})
    click(page, "Suggest runs")
    expect(page.get_by_role("alert")).to_be_visible()
    expect(control(page, "Only where")).to_have_value("x > 5")
    fill(page, {"Only where": "x > 0.5"})
    click(page, "Suggest runs")
    expect(control(page, "y of run 2")).to_be_visible()
    expect(page.get_by_label("Only where")).to_have_value("")
