"""Files as labs have them, through the Import and Candidates pages. Over plain HTTP, on the fake engine."""

import pytest

from tests.support.campaigns import Campaign, X
from tests.support.visitor import Visitor

SOLVENT = {"name": "solvent", "type": "categorical", "values": ["THF", "toluene"]}

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


@pytest.fixture
def visitor(server):
    with Visitor(server) as client:
        yield client


def preview(visitor, campaign, page, file, typed=()):
    path = f"/experiments/{campaign.name}/{page}"
    return visitor.open(path).submit(path, typed, file=file)


@pytest.mark.parametrize("page", ["import", "candidates"])
def test_a_blank_cell_in_any_kind_of_column_gives_a_preview(http, visitor, page):
    campaign = Campaign(http, parameters=[X, SOLVENT])
    campaign.tell(campaign.ask(count=3)[0], 1)
    sheet = visitor.get(f"/experiments/{campaign.name}/run-sheet.csv").raise_for_status().content
    export = visitor.get(f"/experiments/{campaign.name}/export.csv").raise_for_status().content
    for file in (sheet, export, b"x,solvent,y,remark\n0.1,THF,2,turbid\n0.2,THF,3,\n", b"x,solvent,y\n,,1\n0.2,THF,"):
        shown = preview(visitor, campaign, page, file)
        assert shown.status == 200
        assert "How the file's columns are read" in shown.text
