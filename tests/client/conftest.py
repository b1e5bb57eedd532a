import pytest

from telescope_client import Client


@pytest.fixture
def client(server):
    return Client(server.url, http=server.http)
