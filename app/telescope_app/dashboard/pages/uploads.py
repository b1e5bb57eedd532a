"""What the pages that take a file for an experiment share."""

from functools import partial

from telescope_app.dashboard.formatting import counted
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.forms.uploads import Upload
from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.rules import experiments, files


def match(visit: ExperimentVisit, form: Form, upload: Upload, of_candidates: bool = False) -> None:
    """Match the file to the experiment. If the form's button asks for it, a parameter first gains the file's labels."""
    headings_of = partial(files.headings, visit.db, visit.name, of_candidates=of_candidates)
    upload.match(form, headings_of)
    if labels := upload.unknown.get(parameter := form.typed.get("add_labels", "")):
        visit.access.require(visit.name, write=True)
        experiments.describe_labels(visit.db, visit.name, parameter, list(labels), {}, {}, access=visit.access)
        form.typed["added_labels"] = f"{parameter} has {counted(len(labels), 'new choice')}, from this file."
        upload.match(form, headings_of)
