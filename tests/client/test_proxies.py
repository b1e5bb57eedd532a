"""A proxy named in the environment, played by a mock on loopback that forwards nothing."""

import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from telescope_client import Client, TelescopeError, Unavailable
from telescope_client._proxies import proxy_advice


@pytest.fixture
def proxy(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            mock.paths.append(self.path)
            self.send_error(mock.status)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.paths, mock.status = [], 403
        monkeypatch.setenv("http_proxy", f"http://ada:secret@127.0.0.1:{mock.server_port}")
        threading.Thread(target=mock.serve_forever, args=(0.01,)).start()
        yield mock
        mock.shutdown()


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_loopback_call_passes_it_by(proxy, host):
    """The mock is the server too. Only a proxy is sent the whole URL."""
    with Client(f"http://{host}:{proxy.server_port}", token="t") as client, pytest.raises(TelescopeError) as error:
        client.wait_until_ready()
    assert proxy.paths == ["/readyz"]
    assert "proxy" not in str(error.value)


@pytest.mark.parametrize(("status", "kind"), [(403, TelescopeError), (502, Unavailable)])
def test_any_other_call_goes_through_it_and_an_error_names_it(proxy, monkeypatch, status, kind):
    proxy.status = status
    with Client("http://lab.invalid", retry_for=0) as client, pytest.raises(kind) as error:
        client.wait_until_ready()
    assert proxy.paths == ["http://lab.invalid/readyz"]
    assert f"proxy 127.0.0.1:{proxy.server_port}" in error.value.detail
    assert "secret" not in error.value.detail
    monkeypatch.setenv("no_proxy", "lab.invalid")
    assert proxy_advice("http://lab.invalid:8000") == proxy_advice("http://[::1]") == ""
