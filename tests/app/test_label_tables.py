"""Tables of labels, and candidate tables with conditional parameters."""

import pytest

from tests.support.campaigns import Campaign, ok, refused

LIGAND = {"name": "L/1", "type": "categorical", "values": ["none", "XPhos"]}
AMOUNT = {"name": "amount", "type": "float", "low": 1, "high": 2, "when": "salt != 'none'"}
SALT = {"name": "salt", "type": "categorical", "values": ["none", "KI"]}


def test_a_library_adds_labels_and_describes_them(http):
    campaign = Campaign(http, parameters=[LIGAND, SALT])
    url = f"{campaign.url}/parameters/L%2F1/labels"
    library = "id,CAS,SMILES,size,bite\nxphos,1-2-3,CP,1,\nPEt3,4-5-6,CCP(CC)CC,2,7\nPH3,,,3,8\n"
    dry = ok(http.put(url, content=library, params={"dry_run": True}))
    assert ok(campaign.get())["parameters"][0]["values"] == LIGAND["values"]
    assert ok(http.put(url, content=library)) == dry | {"dry_run": False}
    assert (dry["labels"], dry["added"], dry["structures"], dry["descriptors"]) == (4, 2, 2, ["size", "bite"])
    ok(http.put(url, json={"columns": ["id", "bite"], "rows": [["XPhos", 6]]}))
    ok(http.put(url, content="lot,ligand\n1,dppf\n2,dppf\n", params={"column": "ligand"}))
    ligand = ok(campaign.get())["parameters"][0]
    assert ligand["values"] == ["none", "XPhos", "PEt3", "PH3", "dppf"] and list(ligand["smiles"]) == ["XPhos", "PEt3"]
    assert ligand["descriptors"]["XPhos"] == {"size": 1, "bite": 6}
    for dry_run in (True, False):
        assert "bad" in refused(
            http.put(url, content="id,smiles\nbad,C(\n", params={"dry_run": dry_run}), 422, "invalid_input"
        )
    refused(http.put(f"{campaign.url}/parameters/base/labels", content=library), 404, "not_found")


@pytest.mark.parametrize(
    "body",
    [
        {"content": "salt,amount\nnone,\nKI,1.5\nnone,1\n"},
        {"json": {"columns": ["salt", "amount"], "rows": [["none", None], ["KI", 1.5], ["none", 1]]}},
        {"json": {"points": [{"salt": "none"}, {"salt": "KI", "amount": 1.5}, {"salt": "none", "amount": 1}]}},
    ],
    ids=["file", "frame", "points"],
)
def test_a_candidate_lacks_the_parameters_that_do_not_exist_in_it(http, body):
    campaign = Campaign(http, parameters=[SALT, AMOUNT])
    assert ok(http.put(f"{campaign.url}/candidates", **body))["size"] == 2
    points = [{"salt": "none"}, {"salt": "KI", "amount": 1.5}]
    assert [each["parameters"] for each in campaign.items("/candidates")] == points
    ok(campaign.post("/queue", {"points": points}))
    assert "Give it 'salt' too" in refused(
        http.put(f"{campaign.url}/candidates", content="amount\n1\n"), 422, "invalid_file"
    )


def test_an_empty_table_of_candidates_is_refused(http):
    assert "empty" in refused(http.put(f"{Campaign(http).url}/candidates", content=""), 422, "invalid_file")
