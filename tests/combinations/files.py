"""Files, as a lab sends them, and the checks that every file which the product writes goes back in."""

import csv
import io

from tests.combinations.campaign import Campaign

STORED = ("parameters", "values", "errors", "status")


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _cells(result):
    errors = {f"{name}_error": error for name, error in result.get("errors", {}).items()}
    return result["values"] | errors | {"status": result["status"]}


def import_results(campaign, results):
    file = as_csv([each["parameters"] | _cells(each) for each in results])
    report = campaign.call("POST", "/import", params={"allow_duplicates": True}, content=file)
    assert report["imported"] == len(results), f"of {len(results)} results: {report}"


def _import(campaign, file, by_dashboard, **options):
    if by_dashboard:
        campaign.upload("import", file, options)
    else:
        report = campaign.call("POST", "/import", params=options, content=file)
        assert not report["conflicts"], report


def _download(campaign, path):
    response = campaign.server.http.get(campaign.home + path)
    assert response.status_code == 200, f"{path}: {response.status_code}"
    return response.content


def put_candidates(campaign):
    """What is listed is what was sent, and can be sent again."""
    rows = campaign.lab.candidates
    if campaign.lab.has("dashboard"):
        campaign.upload("candidates", as_csv(rows))
    else:
        campaign.call("PUT", "/candidates", content=as_csv(rows))
    listed = [each["parameters"] for each in campaign.items("/candidates")]
    assert listed == rows, f"{len(listed)} of {len(rows)} rows are listed, beginning with {listed[:1]}"
    assert campaign.call("PUT", "/candidates", json={"points": listed})["size"] == len(rows), "some rows are lost"


def report_by_run_sheet(campaign, results, by_dashboard):
    """Fill in `results`, which are by the run's id, and leave the sheet's other rows empty."""
    rows = list(csv.DictReader(io.StringIO(_download(campaign, "/run-sheet.csv").decode("utf-8-sig"))))
    for row in rows:
        titles = {title.split(" (")[0]: title for title in row}
        if result := results.get(row["suggestion_id"]):
            row |= {titles.get(name, name): cell for name, cell in _cells(result).items()}
    _import(campaign, as_csv(rows), by_dashboard)


def report_by_plate_reader(campaign, runs, results, by_dashboard):
    """Send one grid for each outcome. The wells of the other runs are blank."""
    plate = campaign.call("GET", f"/plates/{runs[0]['plate']}")
    for outcome in campaign.lab.measured:
        read = {run["well"]: results[run["id"]]["values"].get(outcome) for run in runs}
        grid = [{"": row} | {n: read.get(f"{row}{n}") for n in plate["columns"]} for row in plate["rows"]]
        if any(read.values()):
            _import(campaign, as_csv(grid), by_dashboard, plate=plate["name"], outcome=outcome)


def check_stored(campaign, runs, results):
    stored = {each["suggestion_id"]: each for each in campaign.items("/observations")}
    for run in (each for each in runs if each["id"] in results):
        own, sent = stored.get(run["id"]), results[run["id"]] | {"parameters": run["parameters"]}
        assert own, f"run {run['number']} has no result"
        own["values"] = {name: value for name, value in own["values"].items() if name in campaign.lab.measured}
        assert all(own[key] == value for key, value in sent.items()), f"{sent} is stored as {own}"


def check_export(campaign):
    """It adds nothing to its own experiment, and it fills an empty copy."""
    before = campaign.items("/observations")
    export = campaign.send("GET", "/export").content
    assert export == _download(campaign, "/export.csv"), "the dashboard exports another file"
    for by_dashboard in (False, True):
        _import(campaign, export, by_dashboard)
        copy = Campaign(campaign.server, campaign.lab, f"{campaign.name}-copy-{by_dashboard}")
        campaign.call("POST", "/copy", json={"name": copy.name, "observations": False})
        _import(copy, export, by_dashboard)
        copied = copy.items("/observations")
        assert len(copied) == len(before), f"{len(copied)} of {len(before)} results reach a copy"
        for own, other in zip(before, copied, strict=True):
            assert all(own[key] == other[key] for key in STORED), f"{own} reaches a copy as {other}"
    assert campaign.items("/observations") == before, "the export has changed its own experiment"
