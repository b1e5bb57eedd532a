"""The plots in Chromium, on the real model."""

import random

import pytest
from playwright.sync_api import expect

from tests.support.browser import watched_page
from tests.support.campaigns import Campaign, X

LONG = "2-Dicyclohexylphosphino-2',4',6'-triisopropylbiphenyl <b>(XPhos)</b>"
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def home(real_server):
    """An experiment in which y depends on x and the ligand, and z on v and w."""
    ligand = {"name": "ligand", "type": "categorical", "values": [LONG, "PPh3"]}
    campaign = Campaign(
        real_server.http,
        parameters=[X, X | {"name": "v"}, X | {"name": "w"}, ligand],
        outcome_constraints=[{"name": "z", "op": "<=", "value": 2.5}],
    )
    generator, rows = random.Random(0), ["x;v;w;ligand;y;z"]
    for index in range(20):
        x, v, w = (generator.random() for _ in range(3))
        rows.append(f"{x};{v};{w};{ligand['values'][index % 2]};{5 * x - 2 * (index % 2)};{2 * v + w}")
    assert campaign.post("/import", "\n".join(rows).encode()).is_success
    return f"/experiments/{campaign.name}"


def expect_surface(page, outcome, x, y):
    for name, value in (("Show the model of", outcome), ("Across", x), ("Up", y)):
        expect(page.get_by_role("combobox", name=name)).to_have_value(value)
    for title, value in ((".cbtitle", outcome), (".xtitle", x), (".ytitle", y)):
        expect(page.locator(f"#surface {title}")).to_have_text(value)


def test_the_menus_name_what_is_plotted_after_a_switch_and_after_back(browser, real_server, home):
    with watched_page(browser, real_server.url) as page:
        page.goto(home)
        expect_surface(page, "y", "x", "ligand")
        page.get_by_label("Show the model of").select_option("z")
        expect_surface(page, "z", "v", "w")
        expect(page.locator("#surface .legend")).to_contain_text("limit ≤ 2.5")
        page.get_by_role("combobox", name="Up").select_option("x")
        expect_surface(page, "z", "v", "x")
        page.get_by_role("link", name="All results").click()
        page.go_back()
        expect_surface(page, "y", "x", "ligand")


def test_on_a_phone_a_hover_is_whole_and_the_toolbar_covers_nothing(browser, real_server, home):
    with watched_page(browser, real_server.url) as page:
        page.set_viewport_size(PHONE)
        page.goto(home)
        expect_surface(page, "y", "x", "ligand")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        plot = page.locator(".plot").first
        plot.scroll_into_view_if_needed()
        star = plot.locator(".scatterlayer .trace").last.locator(".point").bounding_box()
        x, y = star["x"] + star["width"] / 2, star["y"] + star["height"] / 2
        page.mouse.move(x, y, steps=3)
        expect(tip := page.get_by_role("tooltip")).to_contain_text(LONG)
        box, toolbar = tip.bounding_box(), plot.locator(".modebar").bounding_box()
        assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["width"]
        assert min(abs(box["y"] - y), abs(box["y"] + box["height"] - y)) < 20
        assert toolbar["y"] + toolbar["height"] <= plot.locator(".nsewdrag").first.bounding_box()["y"]


def test_a_swipe_over_a_plot_scrolls_the_page(browser, real_server, home):
    with browser.new_context(base_url=real_server.url, viewport=PHONE, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        page.goto(home)
        expect(area := page.locator(".plot .nsewdrag").first).to_be_attached()
        area.scroll_into_view_if_needed()
        box, before = area.bounding_box(), page.evaluate("scrollY")
        touch = context.new_cdp_session(page)
        for kind, rise in (("touchStart", 0), ("touchMove", 40), ("touchMove", 80), ("touchMove", 120)):
            finger = {"x": box["x"] + 50, "y": box["y"] + box["height"] - 20 - rise}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function("before => scrollY > before + 50", arg=before)
