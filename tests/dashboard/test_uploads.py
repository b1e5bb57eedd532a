"""Files as labs have them, through the Import and Candidates pages. Over plain HTTP, on the fake engine."""

import re

import pytest

from tests.support.campaigns import Campaign, X, definition, ok

SOLVENT = {"name": "solvent", "type": "categorical", "values": ["THF", "toluene"]}

pytestmark = pytest.mark.parametrize("server", ["sqlite"], indirect=True)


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


def again(shown, file, typed=()):
    return shown.submit(shown.path, typed, file=file)


def values(campaign):
    return [each["values"]["y"] for each in campaign.items("/observations") if not each["excluded"]]


@pytest.mark.parametrize("page", ["import", "candidates"])
@pytest.mark.parametrize("file", [b"", b"\r\n", b"\xef\xbb\xbf"])
def test_an_empty_file_is_refused_aloud(http, visitor, page, file):
    shown = preview(visitor, Campaign(http), page, file)
    assert re.search("is empty|no rows", shown.text)
    assert shown.confirmation is None


def test_the_preview_says_that_a_unit_is_converted(http, visitor):
    campaign = Campaign(http, parameters=[X | {"high": 150, "unit": "°C"}])
    shown = preview(visitor, campaign, "import", file := "x (°F),y\n212,5".encode())
    assert re.search("convert.* °F.* °C", shown.text)
    shown.confirm(shown.path, file=file)
    assert campaign.items("/observations")[0]["parameters"] == {"x": 100}


def test_columns_that_are_read_as_one_outcome_are_replicates(http, visitor):
    campaign, file = Campaign(http), b"x,first,second\n0.1,1,2\n0.2,3,4"
    shown = again(preview(visitor, campaign, "import", file), file, {("column/name", 1): "y", ("column/name", 2): "y"})
    assert "4 results imported" in shown.confirm(shown.path, file=file).text
    assert values(campaign) == [1, 2, 3, 4]


@pytest.mark.parametrize("page", ["import", "candidates"])
def test_an_unknown_label_is_matched_by_a_menu_or_added(http, visitor, page):
    campaign, file = Campaign(http, parameters=[X, SOLVENT]), b"x,medium,y\n0.1,T-H-F,1\n0.2,DMF,2\n0.3,toluene,3"
    shown = again(preview(visitor, campaign, page, file), file, {("column/name", 1): "solvent"})
    assert "Perhaps THF?" in shown.text
    assert shown.confirmation is None
    shown = again(shown, file, {"label/label": "THF", "add_labels": "solvent"})
    assert ok(campaign.get())["parameters"][1]["values"] == ["THF", "toluene", "DMF"]
    shown.confirm(shown.path, file=file)
    rows = campaign.items("/observations" if page == "import" else "/candidates")
    assert [row["parameters"]["solvent"] for row in rows] == ["THF", "DMF", "toluene"]


def test_a_row_that_comes_into_conflict_after_the_preview_is_shown_and_can_be_applied(http, visitor):
    campaign, file = Campaign(http), b"run,y\n1,10\n2,20"
    runs = campaign.ask(count=2)
    shown = preview(visitor, campaign, "import", file)
    campaign.tell(runs[1], 2)
    shown = shown.confirm(shown.path, file=file)
    assert "Nothing was imported" in shown.text
    assert "1 row in conflict" in shown.text
    assert values(campaign) == [2]
    shown = again(shown, file, {"correct": "on"})
    assert "1 result imported and 1 result corrected" in shown.confirm(shown.path, file=file).text
    assert values(campaign) == [20, 10]
    assert "table.csv : 1 new result, 1 corrected" in visitor.open(shown.path).text


def test_a_readers_file_asks_for_its_plate_outcome_and_grid_at_once(http, visitor):
    campaign = Campaign(http, outcomes=[{"name": "z"}])
    for name in ("P1", "P2"):
        campaign.ask(count=6, plate={"name": name, "wells": 6})
    file = b"Reader 3\n\n405 nm\n,1,2,3\nA,1,2,3\nB,4,5,6\n\n600 nm\n,1,2,3\nA,11,12,13\nB,14,15,16\n"
    shown = preview(visitor, campaign, "import", file)
    assert shown.marked == ["plate", "outcome", "grid"]
    shown = again(shown, file, {"plate": "P2", "outcome": "y", "grid": "2"})
    shown.confirm(shown.path, file=file)
    found = {(each["plate"], each["well"]): each["values"] for each in campaign.items("/observations")}
    assert (len(found), found["P2", "B1"]) == (6, {"y": 14})


def test_candidates_are_counted_as_they_will_be_kept_and_can_all_be_seen(http, visitor):
    campaign = Campaign(http)
    file = "\n".join(["x,jar", *(f"{i / 250},J{i}" for i in range(250)), "0,twin"]).encode()
    shown = preview(visitor, campaign, "candidates", file)
    assert "Preview: 250 candidates" in shown.text
    page, seen = shown.confirm(shown.path, file=file), []
    while True:
        seen += re.findall(r"\bJ\d+", page.text)
        if not (later := re.search(r'row=(\d+)">Later', page.html)):
            break
        page = visitor.open(shown.path, row=later[1])
    assert seen == [f"J{i}" for i in range(250)]


def test_a_large_ring_is_drawn_and_a_giant_is_declined(http):
    smiles = {"ring": f"C1{'C' * 46}C1", "giant": "C" * 240}
    campaign = Campaign(
        http, parameters=[{"name": "m", "type": "categorical", "values": list(smiles), "smiles": smiles}]
    )
    ring, giant = (
        http.get(f"/experiments/{campaign.name}/molecule.svg?parameter=m&label={each}").text for each in smiles
    )
    assert len(set(re.findall(r"bond-(\d+)", ring))) == 48
    assert "Too large to draw" in giant


OLD = """Entry;Amine;Solv_name;Solv SMILES;Temp (°F);Salt;Yield (%);Comment
1;a1;THF;C1CCOC1;104;;12,5;
2;a1;toluene;Cc1ccccc1;140;NaBr;40;cloudy
3;a2;THF;C1CCOC1;176;NaBr;55;
4;a2;toluene;Cc1ccccc1;104;;31;
5;a2;THF;C1CCOC1;140;;47;
""".encode()


def test_an_old_spreadsheet_becomes_an_archive_that_a_new_experiment_learns_from(http, visitor):
    archive, learner = definition()["name"], definition()["name"]
    shown = visitor.open("/new/archive").submit("/new/archive", {"name": archive}, file=OLD)
    assert f"{archive} holds 5 results" in shown.confirm(shown.path, file=OLD).text
    made = ok(http.get(f"/v1/experiments/{archive}"))
    amine, solvent, temperature, salt = made["parameters"]
    assert (amine["values"], solvent["smiles"]["THF"], salt["values"]) == (["a1", "a2"], "C1CCOC1", ["NaBr", "none"])
    assert [temperature[key] for key in ("name", "low", "high", "unit")] == ["Temp", 104, 176, "°F"]

    typed = {"name": learner, "objectives/name": "yield", "parameters/name": "temperature", "parameters/unit": "°C"}
    typed |= {"parameters/low": "20", "parameters/high": "90", ("parameters/name", 1): "medium"}
    typed |= {("parameters/type", 1): "categorical", ("parameters/values", 1): "THF, toluene, DMF"}
    hours = ("parameters", {"name": "hours", "type": "float", "low": "1", "high": "24"})
    shown = visitor.open("/new").submit("/new", typed | {"look": "yes"}, rows=[hours])
    assert f"{archive} has 5 results, with medium, temperature, yield. It lacks hours." in shown.text
    shown = shown.submit("/new", {"learn": archive})
    assert (shown.marked, shown.confirmation) == ([], None)
    shown = shown.submit("/new")
    assert shown.marked == ["learn_from/fixed.hours"]
    shown = shown.submit("/new", {"learn_from/fixed.hours": "16"})
    assert "Temp as temperature, converted from °F to °C" in shown.text
    assert "an earlier campaign of its own: Amine" in shown.text
    shown.confirm("/new")
    (entry,) = ok(http.get(f"/v1/experiments/{learner}"))["learn_from"]
    assert entry == {"name": archive, "rename": {"Temp": "temperature", "Solv": "medium"}, "fixed": {"hours": 16}}
    settings = f"/experiments/{learner}/settings"
    assert "Nothing was changed" in visitor.open(settings).submit(settings).text


def test_an_archive_without_a_header_does_not_lose_its_first_run(http, visitor):
    file, name = b"Ni,20,3\nPd,30,5\nNi,40,8", definition()["name"]
    shown = visitor.open("/new/archive").submit("/new/archive", {"name": name}, file=file)
    assert shown.marked == ["columns"]
    shown = again(shown, file, {"name": name, "columns": "metal, T, yield"})
    assert f"{name} holds 3 results" in shown.confirm(shown.path, file=file).text
