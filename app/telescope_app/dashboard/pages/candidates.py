"""The table of candidates: the only points that may be suggested."""

from fastapi import Response

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.pages import uploads
from telescope_app.dashboard.visits import EXPERIMENT, Changing, ExperimentVisit, InExperiment, Sent, page_router
from telescope_app.rules import candidates

router = page_router(EXPERIMENT + "/candidates")

_PAGE_ROWS = 100


@router.get("")
def index(visit: InExperiment, row: str = "") -> Response:
    return _page(visit, Form(), Upload(), row=int(row) if row.isdecimal() and len(row) < 10 else 1)


@router.post("")
def put(visit: Changing, form: Sent) -> Response:
    upload, preview = Upload(), None
    with form.attempt():
        upload.take(form)
        uploads.match(visit, form, upload, of_candidates=True)
        options = tabular.ReadOptions(**upload.options)
        if form.text("confirmed") == upload.fingerprint:
            report = candidates.put_file(visit.db, visit.name, upload.file.data, options)
            done = f"Runs are now chosen from {counted(report.size, 'candidate')}."
            return visit.go_to(f"{visit.home}/candidates", done, report.warnings)
        preview = candidates.preview(visit.db, visit.name, upload.file.data, options)
    return _page(visit.refreshed(), form, upload, preview)


@router.post("/remove")
def remove(visit: Changing, _form: Sent) -> Response:
    candidates.delete(visit.db, visit.name)
    return visit.go_to(f"{visit.home}/candidates", "The candidates are removed. Any valid settings may be suggested.")


def _page(
    visit: ExperimentVisit, form: Form, upload: Upload, preview: candidates.CandidatePreview | None = None, row: int = 1
) -> Response:
    """`row` is the first of the stored candidates to show, counted from 1."""
    summary = candidates.summary(visit.db, visit.name)
    first = max(1, min(row, summary.size)) if summary else 1
    stored = candidates.page(visit.db, visit.name, _PAGE_ROWS, str(first - 1)) if summary else None
    return visit.render(
        "candidates.html",
        form=form,
        upload=upload,
        preview=preview,
        stored=stored,
        kept=[each.parameters | each.metadata for each in stored.items] if stored else [],
        first=first,
        earlier=max(1, first - _PAGE_ROWS),
    )
