"""The table of candidates: the only points that may be suggested."""

from functools import partial
from itertools import islice

from fastapi import Response

from telescope_app import tabular
from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    Changing,
    ExperimentVisit,
    InExperiment,
    Sent,
    SentData,
    page_router,
)
from telescope_app.rules import candidates, files

router = page_router(EXPERIMENT + "/candidates")

_ROWS_SHOWN = 10


@router.get("")
def index(visit: InExperiment) -> Response:
    return _page(visit, Form(), Upload())


@router.post("")
def put(visit: Changing, form: Sent, sent: SentData) -> Response:
    upload = Upload()
    with form.attempt():
        upload.read(form, sent, partial(files.headings, visit.db, visit.name, of_candidates=True))
        options = tabular.ReadOptions(**upload.options)
        if form.text("confirmed") != upload.fingerprint:
            return _page(visit, form, upload, files.read_candidates(visit.experiment, upload.data, options))
        report = candidates.put_file(visit.db, visit.name, upload.data, options)
        done = f"Runs are now chosen from {counted(report.size, 'candidate')}."
        return visit.go_to(f"{visit.home}/candidates", done, report.warnings)
    return _page(visit, form, upload)


@router.post("/remove")
def remove(visit: Changing, _form: Sent) -> Response:
    candidates.delete(visit.db, visit.name)
    return visit.go_to(f"{visit.home}/candidates", "The candidates are removed. Any valid settings may be suggested.")


def _page(visit: ExperimentVisit, form: Form, upload: Upload, read: tabular.Candidates | None = None) -> Response:
    stored = candidates.page(visit.db, visit.name, _ROWS_SHOWN) if candidates.summary(visit.db, visit.name) else None
    kept = [each.parameters | each.metadata for each in stored.items] if stored else []
    columns = {**read.columns, **read.others} if read else {}
    previewed = [
        dict(zip(columns, row, strict=True)) for row in islice(zip(*columns.values(), strict=True), _ROWS_SHOWN)
    ]
    return visit.render(
        "candidates.html", form=form, upload=upload, read=read, previewed=previewed, stored=stored, kept=kept
    )
