import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """As in a worker: these matrices are too small to gain from more."""
    with threadpool_limits(1):
        yield
