import csv
import io
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, watched_page
from tests.support.campaigns import Campaign
from tests.support.processes import Gate, Server

MARKUP = "<b>Pd</b> <a href='//x.invalid'>&amp;</a>"
EARLIER = f"""Screening, March
Temperature;Catalyst;Yield;Impurity
40,5;Ni;21,5;0,4
60;Ni;38;0,9
85;Ni;52;1,6
35;"{MARKUP}";30;0,3
70;"{MARKUP}";66;1,1
112;"{MARKUP}";71;3,2
50;Ni;;
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def fill(scope, **texts):
    for label, text in texts.items():
        scope.get_by_role("textbox", name=label).first.fill(text)


def download(page, name):
    with page.expect_download() as started:
        click(page, name, "link")
    return list(csv.DictReader(io.StringIO(Path(started.value.path()).read_text("utf-8-sig"))))


def create(page):
    page.goto("/")
    click(page, "New experiment", "link")
    fill(page, **{"Name of the experiment": "by clicks", "Budget": "20"})
    number, choice = page.locator("#parameters .row").all()
    fill(number, Name="temperature", From="130", To="110", Step="0,5", Unit="°C")
    choice.get_by_label("Kind").select_option("Choices")
    fill(choice, Name="catalyst", Values=f"Ni\n{MARKUP}")
    fill(page.locator("#objectives"), Name="yield")
    click(page, "Add limit")
    fill(page.locator("#outcome_constraints"), Outcome="impurity", Value="2")
    click(page, "Create experiment")
    expect(number).to_contain_text("must be below")
    expect(choice.get_by_label("Values")).to_have_value(f"Ni\n{MARKUP}")
    fill(number, From="30")
    click(page, "Create experiment")
    expect(page.get_by_text("Ready for the first runs")).to_be_visible()


def upload_earlier_results(page):
    click(page, "Import", "link")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "march.csv", "mimeType": "text/csv", "buffer": EARLIER.encode("utf-16")}
    )
    click(page, "Preview")
    expect(page.locator("#preview")).to_contain_text("Row 9: not imported")
    expect(page.locator("#preview")).to_contain_text("outside its bounds")
    click(page, "Import 6 results")
    expect(page.locator("#best")).to_have_text("66")  # the 71 has too much impurity


def ask_for_a_batch(page):
    fill(page, **{"How many": "4"})
    page.get_by_role("button", name="Suggest runs").dblclick()
    click(page, "Run sheet", "link")
    assert [row["run"] for row in download(page, "Download as CSV")] == ["1", "2", "3", "4"]
    click(page, "Overview", "link")


def report_results(page):
    fill(page, **{"yield of run 1": "7,25", "impurity of run 1": "1,5", "yield of run 3": "4o"})
    page.get_by_label("Status of run 2").select_option("Failed")
    click(page, "Save results")
    expect(page.get_by_role("alert")).to_contain_text("2 results saved")
    expect(page.get_by_label("yield of run 3")).to_have_value("4o")
    click(page, "Run 3", "link")
    for heading in ("Predicted outcome", "Where its value lies", "The levels behind it"):
        expect(page.get_by_role("heading", name=heading)).to_be_visible()
    fill(page, temperature="77,3", Note="=1+1 <img src=x>", **{"yield": "40"})
    page.get_by_role("button", name="Save result").dblclick()
    expect(page.get_by_text("Still waiting for an outcome")).to_be_visible()
    click(page, "Run 4", "link")
    click(page, "Abandon this run")


def correct_results(page):
    click(page, "result 9", "link")
    fill(page, impurity="1")
    click(page, "Save changes")
    expect(page.get_by_role("heading", name="History")).to_be_visible()
    click(page, "Results", "link")
    click(page, "Edit result 7", "link")
    fill(page, Reason="Slipped comma", **{"yield": "72,5"})
    click(page, "Save changes")
    expect(page.get_by_role("row", name="Slipped comma")).to_contain_text("7.25")


def widen_a_range(page):
    click(page, "Settings", "link")
    fill(page.get_by_role("group", name="temperature"), To="120")
    click(page, "Save settings")
    expect(page.get_by_text("The settings are saved")).to_be_visible()


def look_at_the_model(page):
    click(page, "Overview", "link")
    expect(page.locator("#best")).to_have_text("72.5")
    expect(page.get_by_role("heading", name="Is it time to stop?")).to_be_visible()
    expect(page.locator("#surface .heatmaplayer image")).to_be_attached()
    expect(page.locator("#surface")).to_contain_text(MARKUP[:9])  # as text: Plotly would drop a tag that it obeyed
    page.get_by_label("Show the model of").select_option("impurity")
    expect(page.get_by_role("img", name="impurity along temperature").locator(".js-fill")).to_be_attached()
    expect(page.locator("#surface .colorbar")).to_contain_text("impurity")


def test_a_whole_campaign_by_clicks(browser, real_server):
    with watched_page(browser, real_server.url) as page:
        for step in (create, upload_earlier_results, ask_for_a_batch, report_results, correct_results, widen_a_range):
            step(page)
        look_at_the_model(page)
        click(page, "Results", "link")
        rows = download(page, "Export CSV")
    assert [(row["yield"], row["status"]) for row in rows[6:]] == [("72.5", "ok"), ("", "failed"), ("40.0", "ok")]
    assert (rows[8]["temperature"], rows[8]["impurity"]) == ("77.3", "1.0")
    experiment = real_server.http.get("/v1/experiments/by-clicks").json()
    assert (experiment["pending"], experiment["parameters"][0]["high"]) == (0, 120)


def test_a_batch_arrives_without_disturbing_what_is_being_typed(browser, tmp_path):
    with Server(tmp_path) as server, watched_page(browser, server.url) as page:
        campaign = Campaign(server.ready().http, "gatedsuggest")
        (gate := Gate(tmp_path, campaign.name)).open()
        campaign.ask()
        (tmp_path / campaign.name).unlink()
        page.goto(f"/experiments/{campaign.name}")
        click(page, "Suggest runs")
        expect(page.get_by_text("Choosing the next runs")).to_be_visible()
        fill(page, **{"y of run 1": "12,"})
        gate.open()
        expect(page.get_by_label("y of run 2")).to_be_visible()
        page.keyboard.type("5\n")
        expect(page.locator("#best")).to_have_text("12.5")
