"""One experiment's routes, as methods."""

import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, Literal

import httpx

from telescope_client._answers import to_best, to_estimates, to_request, to_suggestion
from telescope_client._connection import LONG_POLL_S, Connection, log, segment
from telescope_client._errors import TelescopeError, refusal
from telescope_client._frames import Columns, DataFrame, Library, from_frame, is_frame, to_frame
from telescope_client._tables import Table, observation_columns, parameter_columns, to_html
from telescope_client._types import (
    Best,
    Candidate,
    CandidateReport,
    Estimate,
    Event,
    ImportReport,
    Json,
    Observation,
    QueuedPoint,
    Request,
    Status,
    Suggestion,
    SuggestionState,
    build,
)
from telescope_client._workbook import to_workbook

File = str | os.PathLike[str] | bytes | DataFrame
Points = Sequence[Mapping[str, Any]] | DataFrame

_UNFINISHED = ("queued", "running")
_MOST_RESULTS_SHOWN = 2_000  # showing an experiment must not download a huge campaign


class Experiment:
    """Get one from a `Client`. The server's warnings are returned, and also logged to `telescope_client`."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection, self._path = connection, f"/v1/experiments/{segment(name)}"

    @property
    def url(self) -> str:
        """The address of its page in the dashboard."""
        return self._connection.link(f"/experiments/{segment(self.name)}")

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
        tables = to_html(parameter_columns(info["parameters"])) + (to_html(results) if results else "")
        return f"<p><b>{link}</b>: {escape(goals)}. {counts}</p>{tables}"

    # Asking

    def ask(
        self,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        explore: bool = False,
        client_id: str | None = None,
        timeout: float = math.inf,
        idempotency_key: str | None = None,
    ) -> Suggestion:
        """The next point to run: see `ask_batch`."""
        return self._ask(_ask_body(1, fixed, where, (), explore, client_id), timeout, idempotency_key)[0]

    def ask_batch(
        self,
        count: int,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        same: Sequence[str] = (),
        explore: bool = False,
        client_id: str | None = None,
        timeout: float = math.inf,
        idempotency_key: str | None = None,
    ) -> Table[Suggestion]:
        """The next points to run; fewer than `count` if the space or the budget runs out.

        Args:
            fixed: Values that every point has, such as a measured context.
            where: An expression that is true of every point.
            same: Parameters that have one value for the whole batch.
            explore: Take the points that teach the model most, whatever they score.
            client_id: This client's pending suggestions come back first.
            timeout: After so many seconds, the ask is cancelled and raises TimeoutError.
        """
        return self._ask(_ask_body(count, fixed, where, same, explore, client_id), timeout, idempotency_key)

    def submit(
        self,
        count: int = 1,
        *,
        fixed: Mapping[str, Any] | None = None,
        where: str | None = None,
        same: Sequence[str] = (),
        explore: bool = False,
        client_id: str | None = None,
        idempotency_key: str | None = None,
    ) -> Request:
        """Ask without waiting. Collect the suggestions with `request`."""
        body = _ask_body(count, fixed, where, same, explore, client_id)
        return to_request(self._call("POST", "/suggest", body, idempotency_key, wait=0).json())

    def request(self, request: Request | str, *, wait: float = 0) -> Request:
        """Its state once it has finished, or after `wait` seconds."""
        deadline = time.monotonic() + wait
        while True:
            current = to_request(self._poll(_id(request), deadline))
            if current.status not in _UNFINISHED or time.monotonic() >= deadline:
                return current

    def cancel(self, request: Request | str) -> None:
        self._call("DELETE", f"/requests/{_id(request)}")

    def suggestions(self, state: SuggestionState | None = None) -> Table[Suggestion]:
        return Table(map(to_suggestion, self._items("/suggestions", state=state)))

    def suggestion(self, suggestion: Suggestion | str) -> Suggestion:
        """Its present state."""
        return to_suggestion(self._call("GET", f"/suggestions/{_id(suggestion)}").json())

    def abandon(self, suggestion: Suggestion | str) -> Suggestion:
        """It will not be run. A late result for it is still accepted."""
        return to_suggestion(self._call("POST", f"/suggestions/{_id(suggestion)}/abandon").json())

    # Points of your own

    def queue(self, points: Points, *, idempotency_key: str | None = None) -> Table[QueuedPoint]:
        """The next asks hand these out first, in order."""
        answer = self._call("POST", "/queue", {"points": self._points(points)}, idempotency_key).json()
        return Table(build(QueuedPoint, item) for item in answer["items"])

    def queued(self) -> Table[QueuedPoint]:
        """Those that still wait."""
        return Table(build(QueuedPoint, item) for item in self._items("/queue"))

    def unqueue(self, point: QueuedPoint | str) -> None:
        self._call("DELETE", f"/queue/{_id(point)}")

    def clear_queue(self) -> None:
        self._call("DELETE", "/queue")

    def set_candidates(
        self,
        table: File | Points,
        *,
        columns: Sequence[str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        rename: Mapping[str, str | None] | None = None,
        blank: Mapping[str, Any] | None = None,
        bad_rows: Literal["refuse", "skip"] | None = None,
    ) -> CandidateReport:
        """Let only these points be suggested. A file or a DataFrame is read as by `import_file`."""
        body = _content(table) if isinstance(table, str | os.PathLike | bytes) or is_frame(table) else {"points": table}
        query = _given(columns=columns, sheet=sheet, encoding=encoding, decimal=decimal, bad_rows=bad_rows)
        query |= _given(rename=_assignments(rename), blank=_assignments(blank))
        return build(CandidateReport, _logged(self._call("PUT", "/candidates", body, **query).json()))

    def candidates(self) -> Table[Candidate]:
        """The table's rows. Without a table, it raises `not_found`."""
        return Table(build(Candidate, item) for item in self._items("/candidates"))

    def clear_candidates(self) -> None:
        """Let any valid point be suggested again."""
        self._call("DELETE", "/candidates")

    # Telling

    def tell(
        self,
        point: Suggestion | str | Mapping[str, Any],
        values: Mapping[str, float] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        errors: Mapping[str, float] | None = None,
        status: Status = "ok",
        metadata: Mapping[str, Any] | None = None,
        run_cost: float | None = None,
        idempotency_key: str | None = None,
    ) -> Observation:
        """Report a result for a suggestion, its id, or settings of your own. `parameters`: those really achieved."""
        body = _mappings(parameters=parameters, values=values, errors=errors, metadata=metadata)
        body |= _given(status=status, run_cost=run_cost)
        if isinstance(point, Suggestion | str):
            body["suggestion_id"] = point if isinstance(point, str) else point.id
        else:
            body["parameters"] = {**point, **body.get("parameters", {})}
        return build(Observation, _logged(self._call("POST", "/observe", body, idempotency_key).json()))

    def correct(
        self,
        observation: Observation | str,
        values: Mapping[str, float | None] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        errors: Mapping[str, float | None] | None = None,
        status: Status | None = None,
        metadata: Mapping[str, Any] | None = None,
        run_cost: float | None = None,
        excluded: bool | None = None,
        reason: str | None = None,
    ) -> Observation:
        """Mend or exclude it, or add a late outcome. Names are merged, None removes one, and the history is kept."""
        body = _mappings(parameters=parameters, values=values, errors=errors, metadata=metadata)
        body |= _given(status=status, run_cost=run_cost, excluded=excluded, reason=reason)
        return build(Observation, _logged(self._call("PATCH", f"/observations/{_id(observation)}", body).json()))

    def observations(self) -> Table[Observation]:
        """All of them, the excluded ones too."""
        return Table(build(Observation, item) for item in self._items("/observations"))

    def observation(self, observation: Observation | str) -> Observation:
        """Its present state."""
        return build(Observation, self._call("GET", f"/observations/{_id(observation)}").json())

    def to_dataframe(self, library: Library | None = None) -> Any:
        """Every observation, the excluded ones too, in columns that `import_file` reads back."""
        return to_frame(self._result_columns(self.info()), library)

    # Files

    def import_file(
        self,
        file: File,
        *,
        dry_run: bool = False,
        allow_duplicates: bool = False,
        columns: Sequence[str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        extra_columns: Literal["ignore", "metadata"] | None = None,
        rename: Mapping[str, str | None] | None = None,
        blank: Mapping[str, Any] | None = None,
        bad_rows: Literal["refuse", "skip"] | None = None,
        idempotency_key: str | None = None,
    ) -> ImportReport:
        """Import a CSV, TSV or xlsx file, or a DataFrame.

        Args:
            columns: The names of the columns, for a file without a header.
            rename: For a header, the name that it stands for, or None if it stands for none.
            blank: For a parameter, what its blank cells mean.
            bad_rows: With "skip", unreadable rows are reported and the others taken. By default, all or nothing.
        """
        data = _content(file)
        query = _given(dry_run=dry_run, allow_duplicates=allow_duplicates, columns=columns, sheet=sheet)
        query |= _given(encoding=encoding, decimal=decimal, extra_columns=extra_columns, bad_rows=bad_rows)
        query |= _given(rename=_assignments(rename), blank=_assignments(blank))
        return build(ImportReport, _logged(self._call("POST", "/import", data, idempotency_key, **query).json()))

    def undo_import(self, report: ImportReport | str) -> None:
        """Its results no longer count, and their history stays. It takes the report, or its `id`."""
        import_id = report if isinstance(report, str) else report.id
        if import_id is None:
            raise ValueError("This report has no id. A dry run stores nothing, so there is nothing to undo.")
        self._call("DELETE", f"/imports/{segment(import_id)}")

    def export(self, file: str | os.PathLike[str] | None = None) -> bytes:
        """Every observation as CSV, which is also saved to `file` if one is given."""
        data = self._call("GET", "/export").content
        if file is not None:
            Path(file).write_bytes(data)
        return data

    # Answers

    def best(self, where: str | None = None) -> Best:
        """What was observed, and what the model predicts. If a worker takes too long, `notes` says so."""
        return to_best(self._answer("GET", "/best", where=where))

    def predict(self, points: Points) -> Table[dict[str, Estimate]]:
        """For each point, each outcome's mean and standard deviation."""
        answer = self._answer("POST", "/predict", {"points": self._points(points)})
        return Table(map(to_estimates, answer["predictions"]))

    def insights(self) -> Json:
        """Slices, the parameters' importance, leave-one-out predictions, suspect results, and advice on stopping."""
        return self._answer("GET", "/insights")

    def surface(self, x: str, y: str, outcome: str | None = None) -> Json:
        """The model over two parameters; by default that of the first objective."""
        return self._answer("GET", "/surface", x=x, y=y, outcome=outcome)

    # The experiment itself

    def info(self) -> Json:
        """The definition, with `observations`, `pending`, `budget_left`, `cost_spent` and `cost_left`."""
        return self._call("GET", "").json()

    def update(self, **changes: Any) -> Json:
        """Change fields of the definition, such as `budget`, or `parameters`: a list of names with what is new."""
        return _logged(self._call("PATCH", "", changes).json())

    def copy(self, name: str, *, observations: bool = False) -> "Experiment":
        """A new experiment like this one, with its results if `observations` is true."""
        _logged(self._call("POST", "/copy", {"name": name, "observations": observations}).json())
        return Experiment(self._connection, name)

    def events(self) -> Table[Event]:
        """Who changed what, and when. Oldest first."""
        return Table(build(Event, item) for item in self._items("/events"))

    def delete(self) -> None:
        """Delete the experiment and all of its observations."""
        self._call("DELETE", "")

    def _call(
        self, method: str, path: str, body: Json | bytes | None = None, key: str | None = None, **query: Any
    ) -> httpx.Response:
        return self._connection.call(method, self._path + path, body, key, **query)

    def _items(self, path: str, **query: Any) -> Iterator[Json]:
        return self._connection.items(self._path + path, **query)

    def _points(self, points: Points) -> Any:
        """A DataFrame that has every parameter may have other columns too. Otherwise one of those may be a misnomer."""
        if not is_frame(points):
            return points
        columns, names = from_frame(points), [each["name"] for each in self.info()["parameters"]]
        if all(name in columns for name in names):
            columns = {name: columns[name] for name in names}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _result_columns(self, info: Json) -> Columns:
        outcomes = [*info["objectives"], *info["outcome_constraints"], *info.get("outcomes", [])]
        names = ([each["name"] for each in named] for named in (info["parameters"], outcomes))
        return observation_columns(self.observations(), *names)

    def _ask(self, body: Json, timeout: float, key: str | None) -> Table[Suggestion]:
        deadline = time.monotonic() + timeout
        request = self._call("POST", "/suggest", body, key, wait=_wait(deadline)).json()
        return Table(map(to_suggestion, _logged(self._follow(request, deadline))["suggestions"]))

    def _answer(self, method: str, path: str, body: Json | None = None, **query: Any) -> Json:
        response = self._call(method, path, body, wait=LONG_POLL_S, **query)
        if response.status_code != httpx.codes.ACCEPTED:
            return response.json()
        return self._follow(response.json(), math.inf)["result"]

    def _poll(self, request_id: str, deadline: float) -> Json:
        return self._call("GET", f"/requests/{request_id}", wait=_wait(deadline)).json()

    def _follow(self, request: Json, deadline: float) -> Json:
        """The request once it is done. Any other end is raised."""
        while request["status"] in _UNFINISHED:
            if time.monotonic() >= deadline:
                self._give_up(request["id"])
            request = self._poll(request["id"], deadline)
        if request["status"] != "done":
            error = request["error"] or {"code": "request_cancelled", "detail": "The request was cancelled."}
            raise refusal(error["code"], error["detail"])
        return request

    def _give_up(self, request_id: str) -> None:
        """Cancel it, so that no suggestion is left pending unseen. Returns only if it has just finished."""
        try:
            self.cancel(request_id)
        except TelescopeError as error:
            if error.code == "already_finished":
                return
            raise
        raise TimeoutError(f"{self.name!r} gave no suggestion in time, so the request was cancelled.")


def _given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def _mappings(**fields: Any) -> Json:
    """A row of pandas is no `Mapping`, but acts as one."""
    return {name: dict(value) if hasattr(value, "keys") else value for name, value in _given(**fields).items()}


def _ask_body(
    count: int,
    fixed: Mapping[str, Any] | None,
    where: str | None,
    same: Sequence[str],
    explore: bool,
    client_id: str | None,
) -> Json:
    """Without what is not asked for, which an older server would refuse."""
    names = [same] if isinstance(same, str) else list(same)
    body = _given(count=count, client_id=client_id, where=where, same=names or None, explore=explore or None)
    return body | _mappings(fixed=fixed)


def _content(file: Any) -> bytes:
    if is_frame(file):
        return to_workbook(from_frame(file))
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def _assignments(pairs: Mapping[str, Any] | None) -> list[str] | None:
    return [f"{left}={'' if right is None else right}" for left, right in pairs.items()] if pairs else None


def _id(item: Request | Suggestion | Observation | QueuedPoint | str) -> str:
    return segment(item if isinstance(item, str) else item.id)


def _wait(deadline: float) -> float:
    return round(max(0, min(LONG_POLL_S, deadline - time.monotonic())), 3)


def _logged(document: Json) -> Json:
    for warning in document.get("warnings", []):
        log.warning("%s", warning)
    return document
