"""Has LibreOffice open our own files and save them again, in an English and a German locale.

The tests read what it saved, so they do not need it. To make the files again, with `soffice` on the path:

    python -m tests.tabular.libreoffice.remake
"""

import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import openpyxl

from telescope_app.domain.definition import Definition
from telescope_app.tabular import PlannedRun, Row, write_csv, write_run_sheet

FOLDER = Path(__file__).parent
DEFINITION = Definition(
    name="blend",
    parameters=[
        {"name": "T (°C)", "type": "float", "low": 30, "high": 110},
        {"name": "water", "type": "float", "low": 0, "high": 1},
        {"name": "oil", "type": "float", "low": 0, "high": 1},
        {"name": "salt", "type": "categorical", "values": ["none", "Li, Cl", "0.10"]},
    ],
    objectives=[{"name": "yield", "goal": "maximize", "unit": "%"}],
    constraints=[{"coefficients": {"water": 1, "oil": 1}, "op": "==", "value": 1}],
    cost={"run": 2.5},
)
POINTS = [
    {"T (°C)": 40.749139528992096, "water": 1 / 3, "oil": 1 - 1 / 3, "salt": "Li, Cl"},
    {"T (°C)": 62.125, "water": 0.125, "oil": 0.875, "salt": "0.10"},  # in German, 62.125 is 62125
    {"T (°C)": 31.1, "water": 1e-07, "oil": 1 - 1e-07, "salt": "none"},  # and 31.1 looks like a date
]
RUNS = [PlannedRun(n, f"run-{n}", point, ["A note."], 2.5, {"lot": f"L-{n}"}) for n, point in enumerate(POINTS, 7)]
TIME = datetime(2026, 3, 1, 12, tzinfo=UTC)
EXPORTED = [
    Row(POINTS[0], {"yield": 71.125}, {"yield": 0.125}, "ok", True, {"by": "µ"}, "o1", None, TIME, 2.5),
    Row(POINTS[2], {}, {}, "failed", False, {}, "o2", None, TIME, 2.5),
]
DELIMITERS = {"en-US": ",", "de-DE": ";"}
SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>{}</value></prop></item></oor:items>"""


def filled_in_sheet(locale):
    """The results are typed as someone in that locale would."""
    header, *rows = write_run_sheet(DEFINITION, RUNS).decode().splitlines()
    results = ['"71,5",Worked' if locale == "de-DE" else "71.5,Worked", "0,", ",Failed"]
    return "\n".join([header, *(row.replace(",,,", f",{each},") for row, each in zip(rows, results, strict=True))])


def notebook(path):
    """A lab's own sheet: formulas, percent and padded formats, a merged status and a hidden row."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["T (°C)", "water", "oil", "salt", "yield", "status"])
    for number, (temperature, result) in enumerate([(40.5, 0.715), (50, 0), (60, 0)], 2):
        sheet.append([temperature, 0.25, f"=1-B{number}", "none", result])
        sheet[f"A{number}"].number_format, sheet[f"E{number}"].number_format = "0.0_%", "0.0%"
    sheet["F3"] = "failed"
    sheet.merge_cells("F3:F4")
    sheet.row_dimensions[2].hidden = True
    book.save(path)


def save(source, kind, locale, work):
    # The numbers are the filter's delimiter, quote and character set, which is UTF-8.
    target = f"csv:Text - txt - csv (StarCalc):{ord(DELIMITERS[locale])},34,76" if kind == "csv" else kind
    opening = ["--infilter=Text - txt - csv (StarCalc):44,34,76"] if source.suffix == ".csv" else []
    command = ["soffice", f"-env:UserInstallation={(work / 'profile').as_uri()}", "--headless", *opening]
    subprocess.run([*command, "--convert-to", target, "--outdir", work / "saved", source], check=True, timeout=600)
    (FOLDER / f"{source.stem}.{locale}.{kind}").write_bytes((work / "saved" / f"{source.stem}.{kind}").read_bytes())


def main():
    for locale in DELIMITERS:
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            (work / "profile/user").mkdir(parents=True)
            (work / "profile/user/registrymodifications.xcu").write_text(SETTINGS.format(locale))
            (work / "run_sheet.csv").write_text(filled_in_sheet(locale), encoding="utf-8")
            (work / "export.csv").write_bytes(write_csv(DEFINITION, EXPORTED))
            notebook(work / "notebook.xlsx")
            for kind in ("csv", "xlsx"):
                save(work / "run_sheet.csv", kind, locale, work)
                save(work / "export.csv", kind, locale, work)
            save(work / "notebook.xlsx", "xlsx", locale, work)


if __name__ == "__main__":
    main()
