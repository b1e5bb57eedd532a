"""The example notebook in a real kernel, and the Optuna script of docs/client.md."""

import nbformat
import psutil
from nbclient import NotebookClient

from telescope_client import Client
from tests.support.documents import examples, sections
from tests.support.processes import ROOT, is_gone, wait_until


def test_the_notebook_runs_and_its_server_ends_when_the_kernel_is_killed(tmp_path):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    runner = NotebookClient(notebook, timeout=600)
    with runner.setup_kernel(cwd=tmp_path):
        for index, cell in enumerate(notebook.cells):
            runner.execute_cell(cell, index)
        kernel = psutil.Process(runner.km.provisioner.pid)
        started = kernel.children(recursive=True)
        kernel.kill()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.output_type for output in outputs] == ["execute_result"] * 5
    experiment, batch, _, _, best = (output.data for output in outputs)
    assert "30 to 110" in experiment["text/html"] and "predicted yield" in batch["text/html"]
    assert "XPhos" in best["text/plain"]
    assert len(started) >= 2
    wait_until(lambda: all(map(is_gone, started)), "the server and its worker to end")
    assert [path.name for path in tmp_path.glob("*.db*")] == ["lab.db"]


def test_the_optuna_script_finds_the_minimum(real_server):
    with Client(real_server.url) as client:
        exec(examples(sections("client.md")["Optuna"]), variables := {"client": client})
    assert variables["study"].best_value < 0.05
