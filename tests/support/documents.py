"""The examples in the docs."""

import re

from tests.support.processes import ROOT


def sections(page):
    """By title. The page's own title comes first, with the text above the first section."""
    parts = re.split(r"^##? (.+)\n(?=\n)", (ROOT / "docs" / page).read_text("utf-8"), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def examples(text):
    return "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
