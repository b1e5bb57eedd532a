"""The report: by its two routes on the fake engine, and in full from answers that the tests choose."""

import asyncio
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from telescope_app.dashboard import reporting
from telescope_app.dashboard.figures import style
from telescope_app.dashboard.figures.svg import as_svg
from telescope_app.domain import jobs
from telescope_app.rules import observations
from telescope_app.schemas.observations import Correction
from tests.support.campaigns import Campaign, X, ok
from tests.support.findings import insights, recommendation, surface, text
from tests.support.processes import Gate

HOSTILE = "</style><script>alert(1)</script>&amp;"


def written(visit):
    async def wait(_name, request, _seconds):
        return request

    return asyncio.run(reporting.write(SimpleNamespace(wait=wait), visit, 0))


def test_a_report_has_every_part_and_stands_alone(visit_to, answer):
    label = {"name": HOSTILE, "type": "categorical", "values": [HOSTILE, "b"], "unit": HOSTILE}
    best = {"x": 0.5, HOSTILE: "b"}
    results = [(best, 7), ({"x": 0.1, HOSTILE: HOSTILE}, 712), ({"x": 0.2, HOSTILE: "b"}, 3)]
    visit = visit_to(results, parameters=[X, label], cost={"run": 8, "budget": 100, "unit": HOSTILE}, seed=4711)
    _, typo, spilt = observations.measurements(visit.db, visit.name)
    observations.correct(visit.db, visit.name, spilt.id, Correction(excluded=True, reason=f"Spilt {HOSTILE}"))
    cut = jobs.Slice(parameter="x", values=[0, 1], mean=[1, 2], low=[0, 1], high=[2, 3])
    doubt = {"id": typo.id, "outcome": "y", "measured": 712, "expected": 7}
    answer("insights", insights(best, [cut], suspects=[doubt]))
    answer("recommend", recommendation(best, window={"x": [0.25, 0.75]}))
    answer("surface", surface(best, lambda row, column: row + column, y_values=label["values"]))
    report = written(visit.refreshed())
    for part in (
        "Goal. Maximize y.",
        "y 5.0 ± 1.0",
        "x 0.25 to 0.75 of 0 to 1",
        "The recommended settings were run 1 time.",
        "Which parameters matter",
        "Result 2 y 712 about 7",
        f"Spilt {HOSTILE}",
        f"Spent 24 of 100 {HOSTILE}",
        "random seed is 4711",
    ):
        assert part in text(report)
    markup = report.body.decode()
    assert re.search(r"Telescope \d+\.\d+", markup)
    assert markup.count('<div role="img"') == 4  # progress, the check, a slice and the map
    assert not re.search(r"<script|<form|<link|src=|url\(|href=\"[^#]", markup)


def test_a_drawing_puts_points_where_its_axes_say():
    dots = style.points("Result", [1, 10, 100], [0, 20, 40], [""] * 3, color="red")
    figure = style.figure([dots], style.axis("a < b", type="log"), style.axis())
    picture = ElementTree.fromstring(as_svg(figure))
    words = {each.text: (float(each.get("x")), float(each.get("y")) - 4) for each in picture.iter("text")}
    places = [each.get("transform") for each in picture.iter("path") if each.get("fill") == "red"]
    assert "a < b" in words
    assert places[2] == f"translate({words['100'][0]} {words['40'][1]:.1f})scale(7)"
    x, y = zip(*(map(float, re.findall(r"[\d.]+", place)[:2]) for place in places), strict=True)
    assert (x[1], y[1]) == pytest.approx(((x[0] + x[2]) / 2, (y[0] + y[2]) / 2), abs=0.1)


@pytest.mark.parametrize(("name", "count", "reason"), [("new", 0, "nothing to learn from"), ("raise", 1, "")])
def test_without_results_or_a_model_the_report_says_so(http, name, count, reason):
    campaign = Campaign(http, name)
    for _ in range(count):
        campaign.observe(0.5, 71.25)
    for report in (campaign.get("/report"), http.get(f"/experiments/{campaign.name}/report")):
        assert (report.status_code, report.headers["content-type"]) == (200, "text/html; charset=utf-8")
        assert f"{campaign.name}-report.html" in report.headers["content-disposition"]
        assert re.search(f"no findings of the model.*{reason}", report.text)
        assert ("71.25" in report.text) == bool(count)


def test_a_report_is_not_sent_while_the_model_is_at_work(server):
    campaign = Campaign(server.http, "gatedinsights")
    campaign.observe(0.5, 1)
    assert ok(campaign.get("/report", wait=0), 202)["kind"] == "insights"
    Gate(server.folder, campaign.name).open()
    assert campaign.get("/report").status_code == 200


@pytest.mark.parametrize("values", [[5], [5, 5], [-1, 0, 3000], [1e-12, 2e-12], [1e6, 1e6 + 1e-6], [1, 1e100]])
@pytest.mark.parametrize("scale", [{}, {"type": "log", "dtick": 1}])
def test_any_numbers_can_be_drawn_with_a_few_ticks(values, scale):
    dots = style.points("Result", values, values, [""] * len(values), color="red")
    picture = ElementTree.fromstring(as_svg(style.figure([dots], style.axis(**scale), style.axis())))
    assert 4 <= len(list(picture.iter("text"))) <= 12
