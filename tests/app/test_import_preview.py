"""What the rules promise a page that shows a preview, and the bound on an import's work."""

from contextlib import closing

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.rules import candidates, experiments, files, observations
from telescope_app.store.database import Database
from telescope_app.store.migrate import migrate
from telescope_app.tabular import ReadOptions

OPTIONS = files.ImportOptions(conflicts="correct")


@pytest.fixture
def db(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/a.db")) as database:
        migrate(database)
        parameters, objectives = (
            [{"name": "x", "type": "float", "low": 0, "high": 1}],
            [{"name": "y", "goal": "maximize"}],
        )
        experiments.create(database, Definition(name="e", parameters=parameters, objectives=objectives))
        yield database


def test_only_what_was_previewed_is_stored(db):
    sheet = b"x,y\n0.1,1\n0.2,2\n"
    shown = files.preview(db, "e", sheet, OPTIONS).digest
    files.import_file(db, "e", b"x,y\n0.9,9\n", OPTIONS)
    assert files.preview(db, "e", sheet, OPTIONS).digest == shown
    files.import_file(db, "e", b"x,y\n0.2,5\n", OPTIONS)
    with pytest.raises(Problem, match="since the preview"):
        files.import_file(db, "e", sheet, OPTIONS, previewed=shown)
    assert [each.values["y"] for each in observations.everything(db, "e")] == [9, 5]


def test_a_preview_counts_only_the_candidates_that_are_kept(db):
    table, options = b"x\n0.1\n0.1\n0.2\nhigh\n", ReadOptions(bad_rows="skip")
    assert candidates.preview(db, "e", table, options).size == candidates.put_file(db, "e", table, options).size == 2


def test_an_import_that_takes_too_long_is_refused(db, monkeypatch):
    monkeypatch.setattr(files, "_SECONDS", 0)
    with pytest.raises(Problem, match="takes over 0 s"):
        files.import_file(db, "e", b"x,y\n0.1,1\n", OPTIONS)
