"""One experiment's routes, as methods. Those for asks, results and files are in the classes that it derives from."""

import time
from collections.abc import Sequence
from html import escape
from typing import Any

from telescope_client._asking import Asking
from telescope_client._decoding import build
from telescope_client._errors import TelescopeError
from telescope_client._files import Files
from telescope_client._frames import Columns, Points
from telescope_client._routes import logged, path_to, seconds_to_wait
from telescope_client._tables import Table, cell_text, spread, to_html
from telescope_client._telling import Telling
from telescope_client._types import Best, Estimate, Event, Json, SourceReport

_MOST_RESULTS_SHOWN = 2_000  # showing an experiment must not download a huge campaign


class Experiment(Asking, Telling, Files):
    """An experiment, as a `Client` gives it. The server's warnings are returned, and logged to `telescope_client`."""

    @property
    def url(self) -> str:
        """The address of its page in the dashboard."""
        return self._connection.link(path_to("experiments", self.name))

    def __repr__(self) -> str:
        return f"Experiment({self.name!r})"

    def _repr_html_(self) -> str | None:
        hasty = Experiment(self._connection.without_retries(), self.name)
        try:
            info = hasty.info()
            results = hasty._result_columns(info) if 0 < info["observations"] <= _MOST_RESULTS_SHOWN else None
        except (TelescopeError, RuntimeError):  # the server is away, or the client closed: `repr` will do
            return None
        link = f'<a href="{escape(self.url)}" target="_blank">{escape(self.name)}</a>'
        goals = ", ".join(f"{each['goal']} {each['name']}" for each in info["objectives"])
        counts = f"Results: {info['observations']:,}. Pending: {info['pending']:,}."
        tables = to_html(_parameter_columns(info["parameters"])) + (to_html(results) if results else "")
        return f"<p><b>{link}</b>: {escape(goals)}. {counts}</p>{tables}"

    def best(self, where: str | None = None, *, timeout: float = 300) -> Best:
        """Fetch the best that was observed, and that the model predicts. Past `timeout`, it has no prediction."""
        deadline = time.monotonic() + timeout
        while True:
            response = self._call("GET", "/best", where=where, wait=seconds_to_wait(deadline))
            if "Retry-After" not in response.headers or time.monotonic() >= deadline:
                return build(Best, response.json())

    def predict(self, points: Points) -> Table[dict[str, Estimate]]:
        """Predict each outcome's mean and standard deviation at each point."""
        answer = self._answer("POST", "/predict", {"points": self._points(points)})
        return build(Table[dict[str, Estimate]], answer["predictions"])

    def insights(self) -> Json:
        """Fetch what the model has learnt: effects, interactions, trust in sources, suspects, and when to stop."""
        return self._answer("GET", "/insights")

    def surface(self, x: str, y: str, outcome: str | None = None) -> Json:
        """Fetch the model over two parameters, by default that of the first objective."""
        return self._answer("GET", "/surface", x=x, y=y, outcome=outcome)

    def sources(self) -> Table[SourceReport]:
        """List what was matched and what was left out of each experiment that `learn_from` takes in."""
        return build(Table[SourceReport], logged(self._call("GET", "/sources"))["items"])

    def update(self, **changes: Any) -> Json:
        """Change fields of the definition, such as `budget`, or `parameters`: a list of names with what is new.

        `rename={"yeild": "yield"}` renames outcomes and parameters, and `relabel=True` mends a mistaken unit.
        """
        return logged(self._call("PATCH", "", changes))

    def copy(self, name: str, *, observations: bool = False) -> "Experiment":
        """Make a new experiment like this one, with its results if `observations` is true."""
        logged(self._call("POST", "/copy", {"name": name, "observations": observations}))
        return Experiment(self._connection, name)

    def events(self) -> Table[Event]:
        """List who changed what, and when, oldest first."""
        return self._list(Event, "/events")

    def delete(self) -> None:
        """Delete the experiment and all of its observations."""
        self._call("DELETE", "")


def _parameter_columns(parameters: Sequence[Json]) -> Columns:
    def row(parameter: Json) -> Json:
        if "values" in parameter:
            labels = parameter["values"]
            values = ", ".join(map(cell_text, labels[:10])) + (f" and {len(labels) - 10:,} more" if labels[10:] else "")
        else:
            values = f"{cell_text(parameter['low'])} to {cell_text(parameter['high'])}"
            values += f" in steps of {cell_text(parameter['step'])}" if parameter["step"] else ""
        cells = {"parameter": parameter["name"], "type": parameter["type"], "values": values}
        return cells | {name: parameter[name] for name in ("unit", "tolerance", "when")}

    return spread(map(row, parameters))
