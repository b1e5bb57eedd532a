"""Import, with a preview first and a way back, and export."""

from fastapi import Response

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.pages import uploads
from telescope_app.dashboard.rendering import csv_download
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    Changing,
    ExperimentVisit,
    InExperiment,
    Running,
    Sent,
    idempotency_key,
    page_router,
)
from telescope_app.domain import limits
from telescope_app.domain.problems import Problem
from telescope_app.rules import files, imports, plates
from telescope_app.schemas.files import ImportReport

router = page_router(EXPERIMENT)

_IMPORTS_LISTED = 50
_ABOUT_CONFLICTS = "Not stored:"  # how the warning begins that sums them up. The page lists each instead


@router.get("/export.csv")
def export(visit: InExperiment) -> Response:
    return csv_download(visit.name, files.export(visit.db, visit.name))


@router.get("/import")
def import_page(visit: Running, plate: str = "") -> Response:
    return _page(visit, Form({"plate": plate}), Upload())


@router.post("/import")
def import_file(visit: Running, form: Sent) -> Response:
    upload, grids, plan = Upload(), list[tabular.Grid](), None
    with form.attempt():
        upload.take(form)
        grids = files.grids(visit.db, visit.name, upload.file.data, files.ImportOptions(**upload.options))
        upload.options |= _options(form, upload, grids)
        uploads.match(visit, form, upload)
        if grids:
            _require_choices(visit, form, grids)
        options = files.ImportOptions(**upload.options)
        if report := _confirmed(visit, form, upload, options):
            return _after(visit, report, options.conflicts == "correct")
        plan = files.preview(visit.db, visit.name, upload.file.data, options)
    return _page(visit.refreshed(), form, upload, plan, grids)


def _options(form: Form, upload: Upload, grids: list[tabular.Grid]) -> dict[str, object]:
    """The menus of a reader's grids may still hold what was chosen for another file."""
    return {
        "extra_columns": "metadata" if form.text("keep_extra") else "ignore",
        "allow_duplicates": bool(form.text("allow_duplicates")),
        "conflicts": "correct" if form.text("correct") else "report",
        "file_name": upload.file.name,
        "plate": form.typed.get("plate") or None,
        "outcome": form.typed.get("outcome") or None if grids else None,
        "grid": next((each.number for each in grids if str(each.number) == form.text("grid")), None),
    }


def _require_choices(visit: ExperimentVisit, form: Form, grids: list[tabular.Grid]) -> None:
    """Ask at once for all that a reader's file does not say."""
    if _plate_names(visit):
        form.required("plate", "Choose the plate that was read.")
    if len(visit.experiment.reported_names) > 1:
        form.required("outcome", "Choose what the reader measured.")
    if len(grids) > 1 and form.text("grid") not in (str(each.number) for each in grids):
        form.errors["grid"] = f"The file has {len(grids)} grids. Choose one."
    form.require_readable()


def _confirmed(visit: ExperimentVisit, form: Form, upload: Upload, options: files.ImportOptions) -> ImportReport | None:
    """Import the file if the button under its preview was pressed, and it would still do just what that showed."""
    fingerprint, _, previewed = form.text("confirmed").partition(" ")
    if fingerprint != upload.fingerprint:
        return None
    key = idempotency_key(form, fingerprint, previewed)
    try:
        return files.import_file(visit.db, visit.name, upload.file.data, options, key, previewed=previewed)
    except Problem as problem:
        if problem.code != "changed_meanwhile":
            raise
        form.typed["overtaken"] = "yes"
        return None


def _after(visit: ExperimentVisit, report: ImportReport, applies_conflicts: bool) -> Response:
    counts = {"imported": report.imported + report.updated, "corrected": report.corrected}
    done = " and ".join(f"{counted(count, 'result')} {deed}" for deed, count in counts.items() if count)
    left = sum(not (applies_conflicts and each.can_apply) for each in report.conflicts)
    warnings = [f"Left out because of a conflict: {counted(left, 'row')}."] * bool(left)
    if not done:
        return visit.go_to(visit.home, warnings=["Nothing was imported.", *warnings])
    return visit.go_to(visit.home, f"{done}. Under Import, this can be undone.", warnings)


@router.post("/imports/{import_id}/undo")
def undo(visit: Changing, _form: Sent, import_id: str) -> Response:
    imports.undo(visit.db, visit.name, import_id)
    done = "The import is undone. Its results no longer count, and keep their history."
    return visit.go_to(f"{visit.home}/import", done)


def _plate_names(visit: ExperimentVisit) -> list[str]:
    return [each.name for each in plates.page(visit.db, visit.name, limits.PAGE).items]


def _page(
    visit: ExperimentVisit,
    form: Form,
    upload: Upload,
    plan: files.Plan | None = None,
    grids: list[tabular.Grid] | None = None,
) -> Response:
    return visit.render(
        "import.html",
        form=form,
        upload=upload,
        plan=plan,
        remarks=[each for each in plan.warnings if not each.startswith(_ABOUT_CONFLICTS)] if plan else [],
        grids=grids or [],
        plates=_plate_names(visit),
        column_names=tabular.column_names(visit.experiment),
        imports=imports.page(visit.db, visit.name, _IMPORTS_LISTED).items,
    )
