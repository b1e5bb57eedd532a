"""What is done at the bench, in Chromium on the fake engine: pasting a column, ticking runs and printing a plate."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import click, watched_page
from tests.support.campaigns import Campaign, X

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)
LIGAND = {"name": "ligand", "type": "categorical", "values": [f"tBuBrettPhos Pd G{n}" for n in range(24)]}


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server.url) as opened:
        opened.context.grant_permissions(["clipboard-read", "clipboard-write"])
        yield opened


def paste(field, text):
    field.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    field.press("ControlOrMeta+v")


def test_a_pasted_column_fills_the_rows_below_or_none(page, http):
    campaign = Campaign(http)
    campaign.ask(count=5)
    page.goto(f"/experiments/{campaign.name}")
    second = page.get_by_label("y of run 2")
    paste(second, "yield\r\n45\r\n100\r\n\r\n7,5\r\n")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted")
    expect(second).to_have_value("")
    paste(second, "45\r\n100\r\n\r\n7,5\r\n")
    click(page, "Save results")
    expect(page.get_by_text("3 results saved")).to_be_visible()
    assert {each["run"]: each["values"]["y"] for each in campaign.items("/observations")} == {2: 45, 3: 100, 5: 7.5}

    click(page, "Run 1", "link")
    paste(alone := page.locator("[name='values.y']"), "45\n100\n")
    expect(page.get_by_role("alert")).to_contain_text("this field takes one")
    expect(alone).to_have_value("")

    page.goto(f"/experiments/{campaign.name}/abandon")
    click(page, "Tick all")
    click(page, "Abandon the ticked runs")
    expect(page.get_by_text("2 runs abandoned")).to_be_visible()


@pytest.mark.parametrize("wells", [6, 96, 384])
def test_a_plate_prints_on_one_page(page, http, wells):
    campaign = Campaign(http, parameters=[LIGAND, X])
    campaign.tell(campaign.ask(count=wells, plate={"name": "P1", "wells": wells})[0], 50)
    for shown in ("ligand", "y"):
        page.goto(f"/experiments/{campaign.name}/plate?show={shown}")
        expect(page.locator("a.well")).to_have_count(wells)
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4", landscape=True))) == 1
