"""The way in: a server and its experiments."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import httpx

from telescope_client._connection import Connection
from telescope_client._experiment import Experiment
from telescope_client._routes import logged


class Client:
    """A Telescope server.

    Args:
        url: Where it listens. That of a private server ends in its secret, which then serves as the token.
        token: Its access token; by default the environment variable TELESCOPE_TOKEN.
        retry_for: For how many seconds a call is repeated while the server is away or busy. `math.inf` never gives up.
        http: An `httpx.Client` of your own, for a private certificate authority or a proxy.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        token: str | None = None,
        *,
        retry_for: float = 300,
        http: httpx.Client | None = None,
    ) -> None:
        self._connection = Connection(url, token, retry_for, http)

    @classmethod
    def local(cls, path: str | os.PathLike[str]) -> Self:
        """Start a private server on this SQLite file, which is created if need be. It needs the full install.

        The server stops with `close`, at the end of a `with` block, or when this process ends in any way.
        """
        client = cls()
        client._connection.start_server(Path(path).expanduser().absolute())
        return client

    @property
    def url(self) -> str:
        """The address of the server, and of its dashboard. That of a private server ends in its secret."""
        return self._connection.link()

    def __repr__(self) -> str:
        return f"Client({self._connection.url!r})"

    def create_experiment(
        self,
        name: str,
        parameters: Sequence[Mapping[str, Any]],
        objectives: Sequence[Mapping[str, Any]],
        **fields: Any,
    ) -> Experiment:
        """Create it, or resume it if it exists with this definition. `fields` are the API's, such as `budget`."""
        definition = {"name": name, "parameters": parameters, "objectives": objectives, **fields}
        logged(self._connection.call("POST", "/v1/experiments", definition))
        return Experiment(self._connection, name)

    def experiment(self, name: str) -> Experiment:
        """An experiment that exists."""
        experiment = Experiment(self._connection, name)
        experiment.info()
        return experiment

    def experiments(self) -> list[Experiment]:
        return [Experiment(self._connection, item["name"]) for item in self._connection.items("/v1/experiments")]

    def wait_until_ready(self) -> None:
        """Return once the server has its database and a live worker; give up after `retry_for`."""
        self._connection.call("GET", "/readyz")

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
