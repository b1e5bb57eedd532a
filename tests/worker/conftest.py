import pytest
import torch
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """As in a worker: these matrices are too small to gain from more."""
    torch.set_num_threads(1)
    with threadpool_limits(1):
        yield
