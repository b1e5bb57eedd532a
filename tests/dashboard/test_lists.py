"""The list of results, the spending and the drawings, over plain HTTP on the fake engine."""

import html
import re

from telescope_app.dashboard.formatting import structure
from telescope_app.domain.definition import CategoricalParameter
from tests.support.campaigns import Campaign, X, ok

SOLVENT = {"name": "solvent", "type": "categorical", "values": ["THF", "Öl & <b>"]}


def page(campaign, path="", **query):
    response = campaign.http.get(f"/experiments/{campaign.name}{path}", params=query or None)
    assert response.status_code == 200, response.text
    return response.text


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def listed(markup):
    return [int(number) for number in re.findall(r'<td class="pin-start">(\d+)</td>', markup)]


def link(markup, name):
    return html.unescape(re.search(rf'href="(\?[^"]*)">{name}\b', markup)[1])


def report(campaign, run):
    ok(campaign.post("/observe", {"suggestion_id": run["id"], "values": {"y": 1}}), 201)


def test_links_sort_and_page_within_a_search(http):
    campaign = Campaign(http, parameters=[X, SOLVENT])
    scores = {number: number * 37 % 211 for number in range(1, 211)}
    rows = [f"{number / 1000},{SOLVENT['values'][number % 2]},{y}" for number, y in scores.items()]
    assert campaign.post("/import", "\n".join(["x,solvent,y", *rows]).encode()).is_success
    assert listed(page(campaign, "/results")) == list(range(210, 110, -1))
    assert listed(page(campaign, "/results", page=99)) == list(range(10, 0, -1))

    found = page(campaign, "/results", search="öl &")
    assert "105 results found" in found
    best_first = sorted(range(1, 211, 2), key=lambda number: -scores[number])
    first = page(campaign, "/results" + link(found, "y"))
    assert listed(first) + listed(page(campaign, "/results" + link(first, "Next"))) == best_first
    assert listed(page(campaign, "/results" + link(first, "y"))) == best_first[::-1][:100]
    assert "No result matches “<i>”" in words(page(campaign, "/results", search="<i>"))


def test_a_result_shows_the_number_of_its_run(http):
    campaign = Campaign(http)
    report(campaign, campaign.ask(count=3)[2])
    assert re.search(r"Result Run y Status x Open 1 3 1 ", words(page(campaign, "/results")))
    assert "result 1 (run 3)" in words(page(campaign))


def test_spending_is_shown_against_the_cost_budget(http):
    campaign = Campaign(http, cost={"run": 8, "budget": 100, "unit": "h"})
    report(campaign, campaign.ask(count=3)[0])
    assert "Spent 8 of 100 h Pending runs will cost 16. That leaves 76." in words(page(campaign))
    campaign.observe(0.5, 2, run_cost=80.5)
    assert "That is 4.5 over the budget." in words(page(campaign))


def test_a_label_with_a_structure_is_drawn(http):
    smiles = {"THF": "C1CCOC1", "Öl & <b>": "CCN"}
    campaign = Campaign(http, parameters=[SOLVENT | {"smiles": smiles}])
    campaign.ask(count=2)
    sources = re.findall(r'src="([^"]*molecule[^"]*)"', page(campaign, "/run-sheet"))
    drawings = [http.get(html.unescape(source)) for source in sources]
    assert {drawing.headers["content-type"] for drawing in drawings} == {"image/svg+xml"}
    assert sorted(len(set(re.findall(r"bond-(\d+)", drawing.text))) for drawing in drawings) == [2, 5]
    query = {"parameter": "solvent", "label": "c1ccccc1"}
    assert http.get(f"/experiments/{campaign.name}/molecule.svg", params=query).status_code == 404


def test_only_a_label_that_is_plainly_a_smiles_stands_for_itself():
    labels = ["CC(C)=O", "c1ccccc1", "CO", "Cs2CO3", "P1-L1", "Pd(OAc)2", "12345"]
    parameter = CategoricalParameter(name="reagent", type="categorical", values=labels)
    assert [label for label in labels if structure(parameter, label)] == labels[:2]
