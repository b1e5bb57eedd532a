"""The part of an experiment that takes results: final ones, their corrections, and readings on the way."""

from collections.abc import Mapping
from typing import Any

from telescope_client._decoding import build
from telescope_client._frames import Columns, Library, is_gap, to_frame
from telescope_client._routes import Routes, given, id_of, logged, path_to
from telescope_client._tables import Table
from telescope_client._types import Json, Observation, Outlook, Status, Suggestion


class Telling(Routes):
    def tell(
        self,
        point: Suggestion | str | Mapping[str, Any] | None = None,
        values: Mapping[str, float] | None = None,
        *,
        run: int | None = None,
        plate: str | None = None,
        well: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        errors: Mapping[str, float] | None = None,
        status: Status = "ok",
        metadata: Mapping[str, Any] | None = None,
        run_cost: float | None = None,
        idempotency_key: str | None = None,
    ) -> Observation:
        """Report a result.

        Args:
            point: A suggestion, its id, or settings of your own.
            run: The suggestion's number, in place of `point`. Its `plate` and `well` will do too.
            parameters: The settings that were really achieved, where they differ.
            status: "failed" blames the equipment, "infeasible" the settings, and "stopped" ends a run early.
        """
        body = given(values=values, run=run, plate=plate, well=well, parameters=parameters, errors=errors)
        body |= given(status=status, metadata=metadata, run_cost=run_cost)
        if isinstance(point, Suggestion | str):
            body["suggestion_id"] = id_of(point)
        elif point is not None:  # in a DataFrame's row, an absent parameter is a gap
            own = {name: setting for name, setting in dict(point).items() if not is_gap(setting)}
            body["parameters"] = own | body.get("parameters", {})
        return build(Observation, logged(self._call("POST", "/observe", body, idempotency_key)))

    def add_reading(
        self,
        suggestion: Suggestion | str,
        at: float,
        values: Mapping[str, float | None],
        *,
        idempotency_key: str | None = None,
    ) -> Suggestion:
        """Report outcomes read while the run goes on. The same `at` again mends them, and None removes one."""
        path = path_to("suggestions", suggestion) + "/readings"
        return build(Suggestion, self._call("POST", path, given(at=at, values=values), idempotency_key).json())

    def outlook(self, suggestion: Suggestion | str) -> Outlook:
        """Ask how a run is expected to end, by its readings so far, and whether to stop it."""
        return build(Outlook, self._answer("GET", path_to("suggestions", suggestion) + "/outlook"))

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
        body = given(parameters=parameters, values=values, errors=errors, metadata=metadata)
        body |= given(status=status, run_cost=run_cost, excluded=excluded, reason=reason)
        return build(Observation, logged(self._call("PATCH", path_to("observations", observation), body)))

    def observations(self) -> Table[Observation]:
        """List every result, the excluded ones too."""
        return self._list(Observation, "/observations")

    def observation(self, observation: Observation | str) -> Observation:
        """Fetch a result's present state."""
        return build(Observation, self._call("GET", path_to("observations", observation)).json())

    def to_dataframe(self, library: Library | None = None) -> Any:
        """Make a DataFrame of every result, the excluded ones too, in columns that `import_file` reads back."""
        return to_frame(self._result_columns(self.info()), library)

    def _result_columns(self, info: Json) -> Columns:
        outcomes = [*info["objectives"], *info["outcome_constraints"], *info["outcomes"]]
        names = ([each["name"] for each in named] for named in (info["parameters"], outcomes))
        return Observation._columns(self.observations(), *names)
