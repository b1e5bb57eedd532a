"""The examples of docs/library.md, run as a reader would."""

import pytest
import torch

from tests.support.documents import examples, sections


def test_the_examples_run_and_charge_what_the_text_says():
    names = {}
    with torch.random.fork_rng():
        torch.manual_seed(0)
        exec(examples("".join(sections("library.md").values())), names)
    a, b = names["thrifty"].candidates[0].tolist()
    assert names["thrifty"].cost_now == pytest.approx(1 + b + 12 * abs(a - names["X"][-1, 0].item()))
    assert names["result"].candidates.shape == names["deeper"].candidates.shape == (1, 2)
    assert not torch.equal(names["result"].candidates, names["deeper"].candidates)
