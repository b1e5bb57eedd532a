"""The service's charges and the worker's plans, together."""

import pytest

from tests.support.campaigns import Campaign, X, ok, refused


def test_batches_with_changeovers_and_a_cheap_assay_end_within_the_budget(real_server):
    campaign = Campaign(
        real_server.http,
        parameters=[X, {"name": "assay", "type": "categorical", "values": ["colour", "HPLC"]}],
        cost={"run": "10 if assay == 'HPLC' else 2", "change": {"x": 5}, "budget": 70, "unit": "min"},
        fidelity={"parameter": "assay", "target": "HPLC"},
        seed=1,
    )
    runs, spent = [], 0
    while (answer := campaign.post("/suggest", {"count": 3}, wait=100)).status_code != 409:
        for suggestion in answer.json()["suggestions"]:
            x, assay = suggestion["parameters"].values()
            price = (10 if assay == "HPLC" else 2) + 5 * abs(x - (runs[-1][0] if runs else x))
            assert suggestion["run_cost"] == pytest.approx(price)
            activity = 90 / (1 + 30 * (x - 0.6) ** 2)
            campaign.tell(suggestion, activity if assay == "HPLC" else 0.1 + activity / 200)
            runs, spent = [*runs, (x, assay)], spent + price
    refused(answer, 409, "budget_spent")
    assert 58 < spent <= 70
    assert runs[-1][1] == "HPLC"
    best = ok(campaign.get("/best", wait=100))["observed"]
    assert best["parameters"]["assay"] == "HPLC" and best["values"]["y"] > 88
