"""Whole campaigns, by clicks alone."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    add_row,
    choose_file,
    click,
    control,
    download,
    fill,
    sees,
    unfold,
    watched_page,
)
from tests.support.campaigns import Campaign, ok

MARKUP = "<b>Pd</b> <a href='//x.invalid'>&amp;</a>"
LIGANDS = "label\tSMILES\tcone angle\nPMe3\tCP(C)C\t118\nPEt3\tCCP(CC)CC\t132\nPPh3\tc1ccc(cc1)P(c1ccccc1)c1ccccc1\t145"
EARLIER = f"""Screening, March
Oven;Catalyst;Ligand;Yield;Impurity
40,5;Ni;PMe3;21,5;0,4
60;Ni;PEt3;38;0,9
85;;PPh3;52;1,6
35;"{MARKUP}";PMe3;30;0,3
70;"{MARKUP}";PEt3;66;1,1
112;"{MARKUP}";PPh3;71;3,2
50;Ni;PMe3;spilt;1
"""


def define_a_screen(page):
    page.goto("/")
    click(page, "New experiment", "link")
    fill(page, {"Name of the experiment": "by clicks", "Budget": "60"})
    number, choice = page.locator("#parameters .row").all()
    fill(number, {"Name": "temperature", "From": "130", "To": "110", "Step": "0,5", "Unit": "°C"})
    fill(choice, {"Name": "catalyst", "Kind": "Choices", "Values": f"Ni\n{MARKUP}"})
    unfold(ligand := add_row(page, "parameter", {"Name": "ligand", "Kind": "Choices"}), "More")
    fill(ligand, {"Structures": LIGANDS})
    fill(page.locator("#objectives"), {"Name": "yield"})
    add_row(page, "limit", {"Outcome": "Yield", "Value": "2"})
    first, second = add_row(page, "constraint", {"Kind": "Forbidden combination"}).get_by_role("group").all()
    fill(first, {"Never when": "catalyst", "Value": "Ni"})
    fill(second, {"and at the same time": "temperature", "Relation": "is above", "Value": "100"})
    click(page, "Create experiment")
    expect(number).to_contain_text("“From” must be below “To”")
    expect(page.locator("#outcome_constraints")).to_contain_text("Spell it 'yield'")
    expect(control(choice, "Values")).to_have_value(f"Ni\n{MARKUP}")
    fill(number, {"From": "30"})
    fill(page.locator("#outcome_constraints"), {"Outcome": "impurity"})
    click(page, "Create experiment")
    expect(page.locator(".read-back li").first).to_have_text("Ni")
    sees(page, "catalyst is Ni and temperature is above 100")
    click(page, "Yes, create experiment")
    sees(page, "Ready for the first runs")


def import_by_menus(page):
    click(page, "Import", "link")
    choose_file(page, EARLIER, "utf-16")
    expect(page.get_by_role("alert")).to_contain_text("temperature")
    fill(page, {"Oven": "temperature"})
    expect(page.get_by_role("alert")).to_contain_text("Row 5")
    fill(page, {"Its blank cells mean": "Ni"})
    expect(page.get_by_role("alert")).not_to_contain_text("Row 5")
    page.get_by_label("Skip rows that cannot be read").check()
    expect(page.locator("#preview")).to_contain_text("outside its bounds")
    click(page, "Import 6 results")
    expect(page.locator("#best")).to_have_text("66")  # the 71 has too much impurity


def ask_for_a_plate(page):
    unfold(page, "Options for these runs")
    page.get_by_role("group", name="catalyst").get_by_label("Same in all runs").check()
    unfold(ligand := page.get_by_role("group", name="ligand"), "Leave out")
    ligand.get_by_role("checkbox", name="PMe3").check()
    fill(page, {"How many": "24"})
    page.get_by_role("button", name="Suggest runs").dblclick()
    click(page, "Run sheet", "link")
    rows = download(page, "Download as CSV")
    assert [int(row["run"]) for row in rows] == list(range(1, 25))
    assert len({row["catalyst"] for row in rows}) == 1
    assert not [row for row in rows if row["ligand"] == "PMe3"]
    assert not [row for row in rows if row["catalyst"] == "Ni" and float(row["temperature"]) > 100]
    click(page, "Overview", "link")


def cell(page, label):
    return page.get_by_label(label, exact=True)


def report_results(page):
    for label, text in {"yield of run 1": "7,25", "impurity of run 1": "1,5", "yield of run 3": "4o"}.items():
        cell(page, label).fill(text)
    cell(page, "Status of run 2").select_option("Failed")
    click(page, "Save results")
    expect(page.get_by_role("alert")).to_contain_text("2 results saved")
    expect(cell(page, "yield of run 3")).to_have_value("4o")
    click(page, "Run 3", "link")
    sees(page, "Predicted outcome")
    fill(page, {"temperature": "77,3", "Note": "=1+1 <img src=x>", "yield": "40"})
    page.get_by_role("button", name="Save result").dblclick()
    sees(page, "Still waiting for an outcome")
    click(page, "Run 4", "link")
    click(page, "Abandon this run")
    sees(page, "Run 4 is abandoned")


def correct_results(page):
    click(page, "result 9", "link")
    fill(page, {"impurity": "1"})
    click(page, "Save changes")
    sees(page, "impurity: none → 1")
    click(page, "Results", "link")
    click(page, "Edit result 7", "link")
    fill(page, {"Reason": "Slipped comma", "yield": "72,5"})
    click(page, "Save changes")
    expect(page.get_by_role("listitem").filter(has_text="Slipped comma")).to_contain_text("7.25 → 72.5")


def move_a_range(page):
    click(page, "Settings", "link")
    fill(page.get_by_role("group", name="temperature"), {"From": "30,2", "To": "120", "Unit": "K"})
    click(page, "Save settings")
    sees(page, "cannot change from °C to K")
    fill(page.get_by_role("group", name="temperature"), {"Unit": "°C"})
    click(page, "Save settings")
    sees(page, "from 30, 30.5, 31, … to 30.2, 30.7, 31.2")
    fill(page.get_by_role("group", name="temperature"), {"From": "30"})
    click(page, "Yes, save settings")
    sees(page, "The settings are saved")


def test_a_plate_campaign(browser, real_server):
    with watched_page(browser, real_server.url) as page:
        for step in (define_a_screen, import_by_menus, ask_for_a_plate, report_results, correct_results, move_a_range):
            step(page)
        click(page, "Results", "link")
        rows = download(page, "Export CSV")
    assert [(row["yield"], row["status"]) for row in rows[6:]] == [("72.5", "ok"), ("", "failed"), ("40.0", "ok")]
    assert (rows[2]["catalyst"], rows[8]["temperature"], rows[8]["impurity"]) == ("Ni", "77.3", "1.0")
    experiment = real_server.http.get("/v1/experiments/by-clicks").json()
    temperature, _, ligand = experiment["parameters"]
    assert (experiment["pending"], temperature["low"], temperature["high"]) == (20, 30, 120)
    assert (ligand["smiles"]["PMe3"], ligand["descriptors"]["PEt3"]) == ("CP(C)C", {"cone angle": 132})


def define_a_formulation(page, source):
    page.goto("/new")
    fill(page, {"Name of the experiment": "costed"})
    for row, name in zip(page.locator("#parameters .row").all(), ("salt", "sugar"), strict=True):
        fill(row, {"Name": name, "Kind": "Whole number", "From": "0", "To": "4"})
    add_row(page, "parameter", {"Name": "assay", "Kind": "Choices", "Values": "quick, real"})
    fill(page.locator("#objectives"), {"Name": "score"})
    add_row(page, "constraint", {"Kind": "Only so many at once", "At most": "1", "of these": "salt, sugar"})
    for title in ("More about outcomes", "Costs", "A cheap assay", "Learn from other experiments"):
        unfold(page, title)
    add_row(page, "outcome", {"Outcome": "taste", "Never below": "0", "Never above": "10"})
    add_row(page, "outcome", {"Outcome": "score", "Computed as": "2 * taste - salt"})
    fill(page, {"Cost of a run": "10 if assay == 'real' else 1", "Cost budget": "30", "Cost unit": "min"})
    add_row(page, "cost of a change", {"Changing": "salt", "costs": "0,5"})
    fill(page, {"Parameter that names the assay": "assay", "The real assay": "real"})
    add_row(page, "experiment", {"Learn from": source})
    click(page, "Find and match experiments")
    fill(page, {"There, sugar was always": "2"})
    page.reload()  # the draft has to keep a field that a fresh page lacks
    sees(page, "What you typed here is back")
    click(page, "Create experiment")
    click(page, "Yes, create experiment")
    sees(page, "Ready for the first runs")


def choose_from_a_catalogue(page):
    click(page, "Settings", "link")
    click(page, "Candidates", "link")
    choose_file(page, "NaCl,sugar,jar\n1,0,J-1\n3,0,J-3\n0,2,J-7\n")
    sees(page, "Left free: salt assay")
    fill(page, {"NaCl": "salt"})
    sees(page, "Left free: assay")
    click(page, "Use these candidates")
    sees(page, "Runs are now chosen from 3 candidates")


def run_a_recipe(page):
    click(page, "Overview", "link")
    unfold(page, "Options for these runs")
    click(page, "queue a recipe", "link")
    fill(page, {"salt": "3", "sugar": "0", "assay": "real"})
    click(page, "Add to the queue")
    sees(page, "1 recipe queued")
    click(page, "Overview", "link")
    click(page, "Suggest runs")
    sees(page, "J-3")
    cell(page, "taste of run 1").fill("8")
    click(page, "Save results")
    expect(page.locator("#best")).to_have_text("13")


def spend_the_budget(page):
    unfold(page, "Options for these runs")
    fill(page, {"Hold assay at": "quick"})
    click(page, "Suggest runs")
    click(page, "Run 2", "link")
    fill(page, {"taste": "9", "What it cost": "20"})
    click(page, "Save result")
    sees(page, "The result of run 2 is saved")
    sees(page, "under Settings")
    expect(page.get_by_role("button", name="Suggest runs")).to_have_count(0)
    click(page.locator("#spent"), "Settings", "link")
    fill(page, {"Cost budget": "45"})
    click(page, "Save settings")
    sees(page, "The settings are saved")


def undo_an_import_and_copy(page):
    click(page, "Import", "link")
    choose_file(page, "salt,sugar,assay,taste\n0,2,real,10\n")
    click(page, "Import 1 result")
    expect(page.locator("#best")).to_have_text("20")
    click(page, "Import", "link")
    unfold(page, "Undo…")
    click(page, "Undo this import")
    sees(page, "The import is undone")
    click(page, "Log", "link")
    expect(page.get_by_role("listitem").first).to_contain_text("undone")
    click(page, "Settings", "link")
    unfold(page, "Copy this experiment")
    fill(page, {"Name of the copy": "costed again"})
    page.get_by_label("Copy its results too").check()
    click(page, "Make the copy")
    sees(page, "This is the copy of costed")
    expect(page.locator("#best")).to_have_text("13")


@pytest.mark.parametrize("server", ["postgresql"], indirect=True)
def test_a_costed_campaign(browser, server):
    salt = {"name": "salt", "type": "int", "low": 0, "high": 4}
    parameters = [salt, {"name": "assay", "type": "categorical", "values": ["quick", "real"]}]
    source = Campaign(server.http, parameters=parameters, objectives=[{"name": "taste", "goal": "maximize"}]).name
    with watched_page(browser, server.url) as page:
        define_a_formulation(page, source)
        for step in (choose_from_a_catalogue, run_a_recipe, spend_the_budget, undo_an_import_and_copy):
            step(page)
    stored = ok(server.http.get("/v1/experiments/costed"))
    assert (stored["cost_spent"], stored["cost_left"], stored["observations"]) == (30, 15, 2)
    assert stored["cost"]["change"] == {"salt": 0.5}
    assert stored["constraints"] == [{"at_most": 1, "of": ["salt", "sugar"]}]
    assert stored["fidelity"] == {"parameter": "assay", "target": "real"}
    assert stored["learn_from"] == [{"name": source, "rename": {}, "fixed": {"sugar": 2}}]
    assert stored["outcomes"][0]["range"] == [0, 10]
