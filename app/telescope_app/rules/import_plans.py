"""What importing a file's rows would do to an experiment, worked out without any lock."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from telescope_app.domain import budget
from telescope_app.domain.problems import listed
from telescope_app.rules.corrections import completion, contradictions, revised
from telescope_app.rules.file_rows import FileRow
from telescope_app.rules.matching import Stored, has_gained, unrounded
from telescope_app.schemas.files import ImportReport
from telescope_app.schemas.observations import Observation
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.spending import Standing
from telescope_app.tabular import PlannedRun

_ROWS_NAMED = 10
_KINDS_OF_WARNING = 20
_NUMBERS = re.compile(r"[-+.\d]+(e[-+]\d+)?")


@dataclass
class Plan:
    """What an import comes to."""

    experiment: StoredExperiment  # as it was read
    id: str
    new: list[Observation] = field(default_factory=list)
    completed: list[tuple[Observation, Observation]] = field(default_factory=list)  # before and after
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)

    def report(self, dry_run: bool) -> ImportReport:
        counts = {"imported": len(self.new), "updated": len(self.completed), "skipped": self.skipped}
        return ImportReport(**counts, id=None if dry_run else self.id, dry_run=dry_run, warnings=self.warnings)


def fill(
    plan: Plan, rows: list[FileRow], stored: Stored, runs: Mapping[str, PlannedRun], allow_duplicates: bool
) -> None:
    """Sort the rows into new ones, completions and duplicates, and add the warnings that they earn."""
    remarks = defaultdict(list)
    for (line, _, row), match in zip(rows, stored.matches(rows, allow_duplicates), strict=True):
        run = runs.get(row.suggestion_id or "")
        if match is None:
            row.number = plan.experiment.recorded + len(plan.new) + 1
            row.import_id = plan.id
            if run:
                row.run, row.run_cost = run.number, run.run_cost if row.run_cost is None else row.run_cost
            plan.new.append(row)
            found = [*row.warnings, *(_further_result(stored, row) if run else _possible_correction(stored, row))]
        else:
            found = [_merge(plan, match, unrounded(row, match), run)]
        for remark in found:
            remarks[_NUMBERS.sub("", remark)].append((line, remark))
    plan.warnings += [*_summarized(list(remarks.values())), *_about_budgets(plan)]


def _merge(plan: Plan, stored: Observation, row: Observation, run: PlannedRun | None) -> str:
    """Deal with a row that describes a stored observation, and say how."""
    unstated = (None, run.run_cost if run else None)  # a run sheet comes with the computed cost filled in
    if row.run_cost in unstated or any(row.run_cost == each.run_cost for each in (stored, *stored.history)):
        row.run_cost = None
    differing = contradictions(stored, row) + ["run_cost"] * (
        row.run_cost is not None and stored.run_cost not in unstated
    )
    if differing:
        plan.skipped += 1
        remark = (
            f"Skipped: this run is already stored, with other values for {listed(differing)}. To change those, "
            "correct the observation."
        )
    elif has_gained(row, stored) or row.run_cost is not None:
        plan.completed.append((stored, revised(plan.experiment.definition, stored, completion(row))))
        remark = "Its new outcomes, errors or cost are added to the stored observation of the same run."
    elif run:
        plan.skipped += 1
        remark = f"Skipped: run {run.number} has this result already."
    else:
        plan.skipped += 1
        remark = "Skipped as a duplicate of an observation already stored. For a true replicate, set allow_duplicates."
    if row.excluded and not stored.excluded:
        remark += " A file excludes no stored observation: to do that, correct it."
    if stored.excluded and not row.excluded:
        remark += " The stored observation is excluded, and stays so."
    return remark


def _further_result(stored: Stored, row: Observation) -> list[str]:
    earlier = [each for each in stored.results_of(row.suggestion_id) if each.status != "failed" or each.excluded]
    if not earlier:
        return []
    state = "is excluded" if earlier[-1].excluded else "stands too"
    return [f"Imported as a further result of run {row.run}. Its observation {earlier[-1].number} {state}."]


def _possible_correction(stored: Stored, row: Observation) -> list[str]:
    """A number mended in the spreadsheet makes its row look new."""
    if (earlier := stored.missing_with_settings_of(row)) is None:
        return []
    return [
        f"Imported as a replicate of observation {earlier.number}, which has the same settings and is not in this "
        "file. If this row corrects it, exclude that observation."
    ]


def _about_budgets(plan: Plan) -> Iterable[str]:
    standing, counted = Standing(plan.experiment), [each for each in plan.new if not each.excluded]
    if counted and standing.runs_left is not None and len(counted) >= standing.runs_left:
        yield f"These rows use up the budget of {plan.experiment.definition.budget}. Raise it to go on."
    cost = sum(each.run_cost or 0.0 for each in counted)
    if cost and not budget.affordable([cost], standing.cost_left):
        yield "These rows go past the cost budget. Raise it to go on."


def _summarized(groups: list[list[tuple[int, str]]]) -> list[str]:
    """Make one line for each kind of remark, however many rows earn it."""
    lines = []
    for (line, remark), *others in groups[:_KINDS_OF_WARNING]:
        named = ", ".join(str(other) for other, _ in others[:_ROWS_NAMED]) + (", ..." * (len(others) > _ROWS_NAMED))
        lines.append(f"Row {line}: {remark}" + (f" Likewise {len(others)} more row(s): {named}" if others else ""))
    if len(groups) > _KINDS_OF_WARNING:
        lines.append(f"{len(groups) - _KINDS_OF_WARNING} more kinds of warning are listed on the observations.")
    return lines
