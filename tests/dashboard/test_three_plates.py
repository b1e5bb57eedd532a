"""Three plates in a row, by clicks alone, whose results come back in three ways. In Chromium, on the fake engine."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import choose_file, click, download, fill, sees, unfold, watched_page

ROWS, COLUMNS = "ABC", range(1, 5)
WELLS = [f"{row}{column}" for row in ROWS for column in COLUMNS]


def measured(plate, well):
    """Another number for each well of each plate, so that no result can stand in for another."""
    return 20 * int(plate[1]) + WELLS.index(well) + 0.5


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def define(page):
    """The ligands come from a file, which has to outlast a refusal and the read-back."""
    page.goto("/new")
    number, choice = page.locator("#parameters .row").all()
    fill(number, {"Name": "T", "From": "30", "To": "20"})
    fill(choice, {"Name": "ligand", "Kind": "Choices"})
    unfold(choice, "More")
    choose_file(choice, "ligand,angle\nXPhos,210\nSPhos,204\nPPh3,145\n")
    fill(page, {"Name of the experiment": "three plates"})
    fill(page.locator("#objectives"), {"Name": "yield", "Unit": "%"})
    click(page, "Create experiment")
    sees(page, "“From” must be below “To”")
    fill(number, {"To": "110"})
    page.keyboard.press("Enter")
    sees(page, "ligand has 3 choices")
    sees(page, "yield can never be below 0 or above 100 %")
    click(page, "Yes, create experiment")


def ask_for(page, plate):
    """Return the plate's run sheet, and end on the page that imports its results."""
    unfold(page, "On a plate")
    fill(page, {"How many": "12", "Name of the plate": plate, "Wells": "12"})
    click(page, "Suggest runs")
    click(page, plate, "link")
    click(page, "Run sheet", "link")
    sheet = download(page, "Download as CSV")
    assert [(row["plate"], row["well"]) for row in sheet] == [(plate, well) for well in WELLS]
    page.go_back()
    click(page, "Import its results", "link")
    return sheet


def by_a_run_sheet_that_is_filled_in_two_sittings(page):
    sheet = ask_for(page, "P1")
    for row in sheet[:6]:
        row["yield"] = measured("P1", row["well"])
    sheet[1] |= {"yield": 215, "notes": "smudged"}
    choose_file(page, as_csv(sheet), name="monday.csv")
    click(page, "Import 6 results")
    sees(page, "6 results imported")

    for row in sheet:
        row["yield"] = measured("P1", row["well"])
    sheet[-1]["ligand"] = sheet[-1]["ligand"].replace("P", "-P", 1) + "."
    click(page, "Import", "link")
    choose_file(page, as_csv(sheet), name="tuesday.csv")
    # The column's own menu may show the misspelling too, among its examples.
    page.get_by_label(sheet[-1]["ligand"]).and_(page.locator("[name^='label/']")).select_option(index=1)
    sees(page, "Preview: 6 new results, 5 already stored")
    expect(page.locator("#conflicts")).to_contain_text(re.compile("Row 3.*215"))
    page.get_by_label("The file is right").check()
    click(page, "Import 7 results")
    sees(page, "6 results imported and 1 result corrected")
    return sheet


def by_a_readers_file_whose_wrong_grid_is_taken_first(page):
    sheet = ask_for(page, "P2")
    lines = ["Instrument;Reader 7", ""]
    for title, offset in (("Background", -40), ("Signal", 0)):
        lines += [title, ";" + ";".join(map(str, COLUMNS))]
        lines += [";".join([row, *(str(measured("P2", f"{row}{c}") + offset) for c in COLUMNS)]) for row in ROWS] + [""]
    choose_file(page, file := "\n".join(lines), name="reader.csv")
    page.get_by_label("Which grid").select_option(index=1)
    click(page, "Import 12 results")
    sees(page, "12 results imported")

    click(page, "Import", "link")
    unfold(latest := page.get_by_role("listitem").filter(has_text="reader.csv"), "Undo…")
    click(latest, "Undo this import")
    sees(page, "The import is undone")
    fill(page, {"Plate": "P2"})
    choose_file(page, file, name="reader.csv")
    page.get_by_label("Which grid").select_option(index=2)
    click(page, "Import 12 results")
    sees(page, "12 results imported")
    return sheet


def by_a_list_of_wells_in_another_order(page):
    sheet = ask_for(page, "P3")
    wells = [(row, column) for column in COLUMNS for row in ROWS]
    rows = [{"Well": f"{row.lower()}0{column}", "Area": measured("P3", f"{row}{column}")} for row, column in wells]
    choose_file(page, as_csv(rows))
    fill(page, {"Area": "yield"})
    click(page, "Import 12 results")
    sees(page, "12 results imported")
    return sheet


@pytest.mark.parametrize("server", ["sqlite"], indirect=True)
def test_every_result_comes_back_to_its_well_and_counts_once(browser, server):
    with watched_page(browser, server.url) as page:
        define(page)
        planned = by_a_run_sheet_that_is_filled_in_two_sittings(page)
        planned += by_a_readers_file_whose_wrong_grid_is_taken_first(page)
        planned += by_a_list_of_wells_in_another_order(page)
    url = "/v1/experiments/three-plates"
    stored = server.http.get(f"{url}/observations", params={"limit": 100}).json()["items"]
    standing = sorted(
        (each["plate"], each["well"], each["run"], each["values"]["yield"]) for each in stored if not each["excluded"]
    )
    assert standing == [
        (row["plate"], row["well"], int(row["run"]), measured(row["plate"], row["well"])) for row in planned
    ]
    assert (len(stored), server.http.get(url).json()["pending"]) == (48, 0)
    assert (stored[1]["metadata"], stored[1]["history"][0]["values"]) == ({"notes": "smudged"}, {"yield": 215})
