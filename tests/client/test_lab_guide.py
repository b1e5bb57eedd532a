import re

from tests.support.processes import ROOT


def test_the_lab_guides_examples_run_in_order(real_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/lab-guide.md").read_text("utf-8"), re.DOTALL)
    # Other guides may use the same names on this shared server.
    script = "\n".join(examples).replace("http://127.0.0.1:8000", real_server.url).replace(' name="', ' name="guide-')
    exec(script, variables := {})
    assert len(variables["preview"].warnings) == 3
    assert variables["first"].method == "mlmc"
    assert len((tmp_path / "coupling.csv").read_text().splitlines()) == 1 + 7
    assert variables["buffer"].best().pareto
