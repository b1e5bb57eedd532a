"""An entry of `learn_from` as a row of the form, and how its experiments match the one that the form describes.

A row has a menu `rename.<theirs>` for each of the source's names, and a field `fixed.<ours>` for each parameter that
the source did not record. The names are percent-encoded there, as browsers rewrite a quote in a field's name.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from pydantic import ValidationError

from telescope_app.dashboard.formatting import counted, exact
from telescope_app.dashboard.forms import source_guesses
from telescope_app.dashboard.forms.conditions import Named
from telescope_app.dashboard.forms.form import Form, ReadBack
from telescope_app.dashboard.forms.points import read_setting
from telescope_app.dashboard.wording import for_people
from telescope_app.domain import limits, sources
from telescope_app.domain.definition import Definition, SourceEntry, Value, is_numeric
from telescope_app.domain.problems import Problem, listed, shown
from telescope_app.rules import experiments, learning
from telescope_app.rules.access import Access
from telescope_app.store.database import Database

GROUP = "learn_from"
_MOST_PROPOSED = 6
_MOST_TOLD = 3  # of the experiments that a pattern takes in


def typed(entry: SourceEntry) -> dict[str, str]:
    renamed = {_field("rename", theirs): ours for theirs, ours in entry.rename.items()}
    fixed = {_field("fixed", ours): exact(value) for ours, value in entry.fixed.items()}
    return {"name": entry.name} | renamed | fixed


def read(row: Form, parameters: Named) -> str | dict[str, Any]:
    row.origins[""] = (row, "name")
    fixed: dict[str, Value] = {}
    for ours in _filled(row, "fixed"):
        name, parameter = _field("fixed", ours), parameters.get(ours.strip())
        row.origins[f"fixed.{ours}"] = (row, name)
        if parameter is None:
            row.errors[name] = "This is no longer a parameter. Empty the field."
        elif not is_numeric(parameter) and row.text(name) not in map(exact, getattr(parameter, "values", [])):
            fixed[ours] = row.text(name)  # the source may have used a label that this experiment lacks
        elif (value := read_setting(row, name, parameter)) is not None:
            fixed[ours] = value
    rename = _filled(row, "rename")
    row.origins |= {f"rename.{theirs}": (row, _field("rename", theirs)) for theirs in rename}
    return {"name": row.text("name"), "rename": rename, "fixed": fixed} if rename or fixed else row.text("name")


class Proposal(NamedTuple):
    """An experiment that has enough in common to be worth learning from."""

    name: str
    observations: int
    shared: list[str]  # by our names
    lacking: list[str]


class Menu(NamedTuple):
    field: str
    title: str
    choices: list[tuple[str, str]]


class Matching(NamedTuple):
    """What is shown under a row."""

    menus: list[Menu]
    constants: dict[str, str]  # the field of each parameter that needs, or has, a constant value
    told: list[ReadBack]
    needs_a_look: bool


@dataclass
class Survey:
    """The experiments that a form could learn from, and how those that it names are read."""

    db: Database
    access: Access
    form: Form
    stored: list[SourceEntry] = field(default_factory=list)  # entries that are not judged again
    proposals: list[Proposal] | None = None  # None until the form describes enough of an experiment
    _matchings: dict[int, Matching] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if name := self.form.text("learn"):
            self.form.add_row(GROUP, {"name": name})

    @property
    def is_asked_for(self) -> bool:
        """Whether the form was sent to see the matches, and not to be stored."""
        return self.form.holds("look") or bool(self.form.text("learn"))

    def examine(self, definition: Definition | None) -> None:
        """Match each row to the definition, and mark those that cannot be. None is a form that says too little yet."""
        if definition:
            self.proposals = list(islice(self._proposed(definition), _MOST_PROPOSED))
        for row in self.form.parts.get(GROUP, []):
            name = row.text("name")
            found = learning.readable(self.db, self.access, name)
            if not (found or "*" in name or self.access.experiment):  # a limited token is not told which names exist
                row.errors.setdefault("name", f"There is no experiment {shown(name)} on this server.")
            elif definition:
                others = [each for each in found if each.name != definition.name]
                with suppress(ValidationError, Problem):  # the row is marked for it, here or when it is stored
                    self._matchings[id(row)] = self._matching(row, definition, others)
        if self.is_asked_for:
            self.form.show_again()

    def of(self, row: Form) -> Matching:
        """A row that could not be matched still shows what is filled in, so that sending it again loses nothing."""
        menus = [_menu(row, theirs, "", []) for theirs in _filled(row, "rename")]
        constants = {ours: _field("fixed", ours) for ours in _filled(row, "fixed")}
        return self._matchings.get(id(row)) or Matching(menus, constants, [], row.failed)

    def _proposed(self, definition: Definition) -> Iterator[Proposal]:
        """Yield those that share names. A search that is asked for goes on to those whose names have to be guessed."""
        named = learning.proposed(self.db, definition, self.access, limits.PAGE)
        for each in named:
            shared = [*each.parameters.values(), *each.outcomes.values()]
            yield Proposal(each.name, each.observations, shared, each.lacking)
        if not self.is_asked_for:
            return
        patterns = [definition.name, *(each.name for each in named), *(each.name for each in definition.source_entries)]
        for other in experiments.page(self.db, limits.PAGE, only=self.access.experiment).items:
            if other.observations and not any(sources.takes_in(pattern, other.name) for pattern in patterns):
                guess = source_guesses.renames(definition, other, SourceEntry(name=other.name))
                match = sources.match(definition, other, SourceEntry(name=other.name, rename=guess))
                if match.pairs and len(match.pairs) >= len(match.lacking):
                    yield Proposal(other.name, other.observations, list(match.names.values()), match.lacking)

    def _matching(self, row: Form, definition: Definition, found: list[Definition]) -> Matching:
        entry = _entry(row, definition)
        is_new = entry not in self.stored
        has_menus = any(name.startswith("rename.") for name in row.typed)
        if is_new and not has_menus and _choose_likely(row, definition, found):
            row.errors["name"] = "Check the matches that are proposed below, and send the form again."
            entry = _entry(row, definition)
        matches = [sources.match(definition, each, entry) for each in found]
        lacking = list(dict.fromkeys(ours for match in matches for ours in match.lacking))
        if is_new and not entry.is_pattern:
            _mark(row, matches, lacking)
        told = list(_told(entry, matches))
        row.remarks += told * is_new
        automatic = {theirs: ours for match in matches for theirs, ours in match.names.items()}
        offers = {each.name: _parameter_names(definition) for source in found for each in source.parameters}
        offers |= {name: definition.reported_names for source in found for name in source.outcome_names}
        menus = [
            _menu(row, theirs, "" if theirs in entry.rename else automatic.get(theirs, ""), offers.get(theirs, []))
            for theirs in offers | entry.rename
        ]
        constants = {ours: _field("fixed", ours) for ours in (*_filled(row, "fixed"), *lacking)}
        return Matching(menus, constants, told, (is_new and any(match.refusal for match in matches)) or row.failed)


def _mark(row: Form, matches: list[sources.Match], lacking: list[str]) -> None:
    for ours in lacking:
        row.errors.setdefault(_field("fixed", ours), "Choose it in one of the menus, or say what it always was.")
    for match in (each for each in matches if each.refusal and not lacking):
        row.errors.setdefault("name", f"It cannot be used: {match.refusal}.")


def _field(kind: str, name: str) -> str:
    return f"{kind}.{quote(name, safe='')}"


def _filled(row: Form, kind: str) -> dict[str, str]:
    fields = [name for name in row.typed if name.startswith(f"{kind}.") and row.text(name)]
    return {unquote(name.removeprefix(f"{kind}.")): row.typed[name] for name in fields}


def _entry(row: Form, definition: Definition) -> SourceEntry:
    link = read(Form(row.typed), {each.name.strip(): each for each in definition.parameters})
    return SourceEntry.model_validate({"name": link} if isinstance(link, str) else link)


def _parameter_names(definition: Definition) -> list[str]:
    return [each.name for each in definition.parameters]


def _menu(row: Form, theirs: str, automatic: str, names: list[str]) -> Menu:
    name = _field("rename", theirs)
    offered = dict.fromkeys([*names, *filter(None, [row.typed.get(name)])])
    unchosen = f"{automatic} (by its name)" if automatic else "Not matched"
    return Menu(name, theirs, [("", unchosen), *zip(offered, offered, strict=True)])


def _choose_likely(row: Form, definition: Definition, found: list[Definition]) -> bool:
    """Choose in the menus what the unmatched names most likely mean, and say whether there was any."""
    guesses = [source_guesses.renames(definition, source, _entry(row, definition)) for source in found]
    row.typed |= {_field("rename", theirs): ours for guess in guesses for theirs, ours in guess.items()}
    return any(guesses)


def _told(entry: SourceEntry, matches: list[sources.Match]) -> Iterator[ReadBack]:
    used = [match for match in matches if not match.refusal]
    if entry.is_pattern:
        text = f"{entry.name} takes in {counted(len(used), 'experiment')} now, and any that match it later"
        yield ReadBack(text + (":" if used else "."), [match.name for match in used], is_warning=not used)
    for match in [each for each in matches if each.refusal][:_MOST_TOLD]:
        yield ReadBack(for_people(f"{match.name} is not used: {match.refusal}."), is_warning=True)
    for match in used[:_MOST_TOLD]:
        yield ReadBack(f"From {match.name}, these are read:", list(_pairs(match)))
        if match.split_by:
            yield ReadBack("Each value of these counts as an earlier campaign of its own:", match.split_by)
        if match.left_out:
            yield ReadBack(f"Of {match.name}, these are left out:", match.left_out)
        for ours, labels in match.other_labels.items():
            yield ReadBack(
                f"Results with {listed(labels, 5)}, which {ours} lacks here, inform only the other parameters."
            )


def _pairs(match: sources.Match) -> Iterator[str]:
    for theirs, ours in match.names.items():
        converted = ", converted from {} to {}".format(*match.converted[ours]) if ours in match.converted else ""
        yield (ours if theirs == ours else f"{theirs} as {ours}") + converted
    yield from (f"{ours} as always {exact(value)}" for ours, value in match.fixed.items())
