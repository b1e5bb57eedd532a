"""What importing a file's rows would do to an experiment, worked out without any lock."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from telescope_app.domain.definition import Definition
from telescope_app.domain.effort import Effort
from telescope_app.domain.problems import counted, listed
from telescope_app.domain.rounding import PendingRuns, is_rounding_of
from telescope_app.rules import charges
from telescope_app.rules.corrections import contradictions, revised
from telescope_app.rules.file_rows import FileRow, paced
from telescope_app.rules.import_mends import Mends, Suspects
from telescope_app.rules.import_merges import Field, compare, differences
from telescope_app.rules.matching import Stored
from telescope_app.schemas.files import Conflict, ImportReport
from telescope_app.schemas.observations import Observation
from telescope_app.store import ledger
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import digest
from telescope_app.tabular import PlannedRun

_ROWS_NAMED = 10
_KINDS_OF_WARNING = 20
_NUMBERS = re.compile(r"[-+.\d]+(e[-+]\d+)?")
_AS_REPLICATE = "If it is a replicate, set allow_duplicates."


@dataclass
class Plan:
    """What an import comes to."""

    experiment: StoredExperiment  # as it was read
    id: str
    new: list[Observation] = field(default_factory=list)
    completed: list[tuple[Observation, Observation]] = field(default_factory=list)  # before and after
    corrected: list[tuple[Observation, Observation]] = field(default_factory=list)
    skipped: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def revised(self) -> list[tuple[Observation, Observation]]:
        return self.completed + self.corrected

    @property
    def digest(self) -> str:
        """Two plans for one file and its options have the same digest if they do the same."""
        revisions = [(before.id, len(before.history)) for before, _ in self.revised]
        return digest([[each.suggestion_id for each in self.new], revisions, self.skipped, self.conflicts])

    def report(self, dry_run: bool) -> ImportReport:
        return ImportReport(
            id=None if dry_run else self.id,
            dry_run=dry_run,
            imported=len(self.new),
            updated=len(self.completed),
            corrected=len(self.corrected),
            skipped=self.skipped,
            conflicts=self.conflicts,
            warnings=self.warnings,
        )


class Planner:
    """Sorts a file's rows into new ones, completions, duplicates and conflicts."""

    def __init__(
        self,
        plan: Plan,
        stored: Stored,
        runs: Mapping[str, PlannedRun],
        effort: Effort,
        *,
        allow_duplicates: bool,
        corrects: bool,
    ) -> None:
        self._plan, self._stored, self._runs, self._definition = plan, stored, runs, plan.experiment.definition
        self._effort, self._allow_duplicates, self._corrects = effort, allow_duplicates, corrects
        self._remarks: dict[str, list[tuple[FileRow, str]]] = defaultdict(list)

    def fill(self, rows: list[FileRow]) -> None:
        rows, disputes = (rows, {}) if self._allow_duplicates else self._joined(rows)
        matches = self._stored.matches(rows, self._allow_duplicates, disputes.keys())
        loose = [index for index, row in enumerate(rows) if matches[index] is None and row.is_anonymous]
        mends = Mends(rows, matches, self._stored)
        suspects: Suspects = {} if self._allow_duplicates else mends.of_the_same_sheet(loose)
        rivals = self._settle_by_settings(rows, [index for index in loose if index not in suspects])
        loose = [index for index in loose if rows[index].is_anonymous and index not in suspects and index not in rivals]
        others, replicates = ({}, {}) if self._allow_duplicates else mends.of_any_result(loose)
        suspects |= others
        for index, (row, match) in enumerate(paced(zip(rows, matches, strict=True), self._effort)):
            if match:
                self._merge(row, match)
            elif index in suspects:
                self._mend(row, suspects[index])
            elif index in rivals:
                detail = f"Its settings fit the pending runs {listed(rivals[index])} alike. Give its run or its well."
                self._conflict(row, None, detail, can_apply=False)
            elif lines := disputes.get(row.observation.suggestion_id or ""):
                self._dispute(row, lines)
            else:
                self._add(row, replicates.get(index, []))
        self._plan.warnings += [*_summarized(list(self._remarks.values())), *self._about_conflicts(), *self._overrun()]

    def _joined(self, rows: list[FileRow]) -> tuple[list[FileRow], dict[str, list[int]]]:
        """Join the rows that describe one result of a run. Give the runs whose rows disagree, with those rows."""
        kept, first, disputes = [], dict[tuple[str, bool], FileRow](), defaultdict[str, list[int]](list)
        for row in paced(rows, self._effort):
            new = row.observation
            if new.suggestion_id is None or new.excluded or row.read.id is not None:
                kept.append(row)
                continue
            earlier = first.setdefault((new.suggestion_id, new.status == "failed"), row)  # a failed run is run again
            if earlier.read.line == row.read.line:  # it is itself, or a replicate column of the same row
                kept.append(row)
            elif contradictions(earlier.observation, new):
                kept.append(row)
                disputes[new.suggestion_id] += [earlier.read.line, row.read.line]
            else:
                earlier.absorb(self._definition, row)
                self._plan.skipped += 1
                self._remark(row, f"Joined with row {earlier.read.line}, which is of the same run.")
        return kept, {run: sorted(set(lines)) for run, lines in disputes.items()}

    def _settle_by_settings(self, rows: list[FileRow], indexes: list[int]) -> dict[int, list[int]]:
        """Give each of these rows the one pending run that has its settings. Return those that several could mean."""
        named = {row.observation.suggestion_id for row in rows}
        runs = [run for run in self._runs.values() if run.state == "pending" and run.id not in named]
        if not (runs and indexes):
            return {}
        pending = PendingRuns(self._definition, {r.id: r.parameters for r in runs}, [r.id for r in runs if r.plate])
        unsettled = []
        for index in paced(indexes, self._effort):
            row = rows[index].observation
            if run := pending.match(row.parameters):
                pending.settle(run)
                row.suggestion_id = run
                self._remark(rows[index], f"Taken for the pending run {self._runs[run].number}, by its settings.")
            else:
                unsettled.append(index)
        found = (
            (index, pending.candidates(rows[index].observation.parameters)) for index in paced(unsettled, self._effort)
        )
        rivals = {index: [self._runs[run].number for run in runs] for index, runs in found if runs}
        return {} if self._allow_duplicates else rivals

    def _add(self, row: FileRow, twins: list[Observation]) -> None:
        new, run = row.observation, self._runs.get(row.observation.suggestion_id or "")
        earlier = next(reversed(self._stored.results_of(new.suggestion_id)), None)
        doubt = run and row.read.well and _doubt_about_well(self._definition, row, run, earlier)
        if doubt and not self._conflict(row, earlier, doubt):
            return
        new.number, new.import_id = self._plan.experiment.recorded + len(self._plan.new) + 1, self._plan.id
        self._plan.new.append(new)
        for warning in new.warnings:
            self._remark(row, warning)
        if twins:
            self._remark(row, f"Imported as a replicate of result {twins[0].number}, which has the same settings.")
        if run:
            self._give_run(row, run)
        else:
            new.refunded = new.excluded  # in an export, it may be what is left of an undone import

    def _give_run(self, row: FileRow, run: PlannedRun) -> None:
        new = row.observation
        new.run, new.plate, new.well = run.number, run.plate, run.well
        if new.run_cost in (None, run.run_cost):  # a run sheet comes with the quoted cost filled in
            new.run_cost = None
            if not (row.read.is_further_replicate and row.read.suggestion_id):  # the first has paid for the run
                charges.compute(self._definition, new)
        if run.state == "abandoned":
            self._remark(row, f"Run {run.number} had been abandoned. Its result is kept all the same.")
        if earlier := [each for each in self._stored.results_of(run.id) if each.status != "failed" or each.excluded]:
            state = "is excluded" if earlier[-1].excluded else "stands too"
            self._remark(
                row, f"Imported as a further result of run {run.number}. Its result {earlier[-1].number} {state}."
            )

    def _merge(self, row: FileRow, stored: Observation, advice: str = "") -> None:
        """Deal with a row that describes a stored observation."""
        run = self._runs.get(stored.suggestion_id or "")
        found = compare(self._definition, row, stored, run.run_cost if run else None)
        if found.contradictions:
            said = differences(found.contradictions, stored, f"in result {stored.number}")
            if self._conflict(row, stored, f"{said}.{advice}"):
                self._plan.corrected.append((stored, revised(self._definition, stored, found.correction())))
            return
        if found.gains:
            self._plan.completed.append((stored, revised(self._definition, stored, found.correction())))
            remark = "Its new outcomes, errors, notes or cost are added to the stored observation of the same run."
        else:
            self._plan.skipped += 1
            remark = (
                f"Skipped: run {run.number} has this result already."
                if run and row.read.suggestion_id
                else f"Skipped as a duplicate of an observation already stored. {_AS_REPLICATE}"
            )
        if found.outdated:
            remark += f" Its {listed(found.outdated)} has been corrected in Telescope since, and stays so."
        if row.observation.excluded and not stored.excluded:
            remark += " A file excludes no stored observation: to do that, correct it."
        if stored.excluded and not row.observation.excluded:
            remark += " The stored observation is excluded, and stays so."
        self._remark(row, remark)

    def _mend(self, row: FileRow, suspects: list[Observation]) -> None:
        if len(suspects) == 1:
            return self._merge(row, suspects[0], f" It may be a mended value or a replicate. {_AS_REPLICATE}")
        detail = (
            f"It may be a replicate of the results {listed(each.number for each in suspects)}, or mend one of them. "
            f"{_AS_REPLICATE} If not, correct that result itself."
        )
        self._conflict(row, suspects[-1], detail, can_apply=False)
        return None

    def _dispute(self, row: FileRow, lines: list[int]) -> None:
        standing = [each for each in self._stored.results_of(row.observation.suggestion_id) if not each.excluded]
        detail = f"Rows {listed(lines[:_ROWS_NAMED])} give one run different results. Mend the file. {_AS_REPLICATE}"
        self._conflict(row, standing[-1] if standing else None, detail, can_apply=False)

    def _conflict(self, row: FileRow, stored: Observation | None, detail: str, can_apply: bool = True) -> bool:
        """Report a conflict, and tell whether it is to be applied."""
        run = self._runs.get(row.observation.suggestion_id or "")
        self._plan.conflicts.append(
            Conflict(
                row=row.read.line,
                observation_id=stored.id if stored else None,
                run=run.number if run else stored.run if stored else None,
                detail=f"Well {row.read.well}: {detail}" if row.read.well else detail,
                can_apply=can_apply,
            )
        )
        is_applied = can_apply and self._corrects
        self._plan.skipped += not is_applied
        return is_applied

    def _remark(self, row: FileRow, remark: str) -> None:
        self._remarks[_NUMBERS.sub("", remark)].append((row, remark))

    def _about_conflicts(self) -> list[str]:
        """A program that reads only the warnings must learn of rows that were not stored, too."""
        if not (left := [each for each in self._plan.conflicts if not (each.can_apply and self._corrects)]):
            return []
        remedy = " To apply them as corrections, set 'conflicts' to correct." * any(each.can_apply for each in left)
        return [f"Not stored: {counted(len(left), 'conflict')}, from row {left[0].row}. {left[0].detail}{remedy}"]

    def _overrun(self) -> list[str]:
        new = self._plan.new
        runs = sum(not each.excluded for each in new)
        cost = sum(each.run_cost or 0.0 for each in new if not each.refunded)
        return [warning] if new and (warning := ledger.spent(self._plan.experiment).overrun(runs, cost)) else []


def _doubt_about_well(definition: Definition, row: FileRow, run: PlannedRun, earlier: Observation | None) -> str | None:
    """A well is a weaker witness than a run's id: a plate may be loaded the wrong way round, or a list sorted apart."""
    if row.read.is_doubtful:
        return f"Its run {run.number} was abandoned, so the reading may be of an empty well."
    if earlier and (earlier.excluded or earlier.status == "failed") and row.observation.status != "failed":
        fate = "is excluded" if earlier.excluded else "says that the run failed"
        return f"Its result {earlier.number} {fate}, and a well is not run again."
    stated = row.observation.parameters
    differing: dict[Field, object] = {
        ("parameters", name): value
        for name, value in stated.items()
        if name not in definition.context_names and not is_rounding_of(definition, {name: value}, run.parameters)
    }
    planned = row.observation.model_copy(update={"parameters": run.parameters})
    return f"{differences(differing, planned, f'in its run {run.number}')}." if differing else None


def _summarized(groups: list[list[tuple[FileRow, str]]]) -> list[str]:
    """Make one line for each kind of remark, however many rows earn it."""
    lines = []
    for (first, remark), *others in groups[:_KINDS_OF_WARNING]:
        noun = "well" if first.read.well else "row"
        places = [str(row.read.well or row.read.line) for row, _ in others[:_ROWS_NAMED]]
        named = ", ".join(places + ["..."] * (len(others) > _ROWS_NAMED))
        more = f" Likewise {len(others)} more {noun}(s): {named}" if others else ""
        lines.append(f"{noun.title()} {first.read.well or first.read.line}: {remark}{more}")
    if len(groups) > _KINDS_OF_WARNING:
        lines.append(f"{len(groups) - _KINDS_OF_WARNING} more kinds of warning are listed on the observations.")
    return lines
