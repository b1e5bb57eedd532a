"""Making up the answer to an ask: the client's held suggestions, then queued recipes, then the engine's points."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from telescope_app.domain import asking, presence
from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Point, Value
from telescope_app.domain.jobs import AskOptions, Diagnostics, JobRefused, Proposal, Snapshot
from telescope_app.domain.ledger import Ledger
from telescope_app.schemas.plans import Recipe
from telescope_app.schemas.requests import Ask, Suggestion
from telescope_app.store.candidates import StoredCandidates
from telescope_worker.runtime.engine import Engine


@dataclass(frozen=True)
class Order:
    """An ask, with all that was read from the database for it."""

    ask: Ask
    options: AskOptions  # the ask's, once checked
    snapshot: Snapshot
    held: list[Suggestion]
    recipes: list[Recipe]
    candidates: StoredCandidates | None
    wells: list[str] | None  # those that are free on its plate
    companion: Point | None  # a pending run whose values of `same` the new ones share


@dataclass
class Draft:
    """The new points of an answer. It begins with one for each of `recipe_ids`."""

    proposals: list[Proposal] = field(default_factory=list)
    recipe_ids: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    warm_start: dict[str, Any] | None = None
    refusal: JobRefused | None = None  # the engine's; held and queued points may still make an answer


def make(engine: Engine, order: Order) -> Draft:
    wanted = Ledger.of(order.snapshot).allowed(order.ask.count - len(order.held))
    wanted = wanted if order.wells is None else min(wanted, len(order.wells))
    options = _sharing(order.options, order.companion) if order.companion else order.options
    batch = _from_queue(order, options, wanted)
    _predict(engine, order.snapshot, batch.proposals)
    if len(queued := [proposal.parameters for proposal in batch.proposals]) < wanted:
        options = _sharing(options, queued[0]) if queued else options
        try:
            _from_engine(engine, _after(order.snapshot, queued), options, wanted - len(queued), batch)
        except JobRefused as refusal:
            batch.refusal = refusal
    return batch


def _sharing(options: AskOptions, point: Point) -> AskOptions:
    """Once a batch has a point, the values that the batch shares are settled, as far as that point has them."""
    shared = {name: point[name] for name in options.same if name in point}
    return replace(options, fixed=shared | options.fixed, same=())


def _from_queue(order: Order, options: AskOptions, wanted: int) -> Draft:
    """Take recipes in turn. One that breaks a rule of the space or the ask, or is too dear, goes on waiting."""
    ledger, batch, passed = Ledger.of(order.snapshot), Draft(), 0
    proposals = _proposed(order.snapshot, order.recipes, options)
    fitting = asking.all_fit(order.snapshot.definition, options, [each.parameters for each in proposals])
    for recipe, proposal, fits in zip(order.recipes, proposals, fitting, strict=True):
        if len(batch.proposals) == wanted:
            break
        point, first = proposal.parameters, (batch.proposals or [proposal])[0].parameters
        is_shared = all(point.get(name) == first.get(name) for name in options.same)
        is_listed = not order.candidates or order.candidates.row_of(point) is not None
        if not (fits and is_shared and is_listed and ledger.affordable(ledger.prices([point]))):
            passed += 1
            continue
        batch.proposals.append(proposal)
        batch.recipe_ids.append(recipe.id)
        ledger = ledger.after([point])
    if passed:
        batch.warnings.append(
            f"{passed} queued point(s) do not fit this ask, the present space or the cost budget, and go on waiting."
        )
    return batch


def _proposed(snapshot: Snapshot, recipes: list[Recipe], options: AskOptions) -> list[Proposal]:
    """Complete each recipe with the context that the ask states, or else with the one that is assumed."""
    definition, proposals = snapshot.definition, []
    stated = {name: options.fixed[name] for name in definition.context_names if name in options.fixed}
    for recipe in recipes:
        assumed, notes = _assumed_context(snapshot, recipe.parameters | stated)
        settings = recipe.parameters | stated | assumed
        point = presence.existing(definition, {each.name: settings.get(each.name) for each in definition.parameters})
        proposals.append(Proposal(parameters=point, method="queued", diagnostics=Diagnostics(notes=notes)))
    return proposals


def _predict(engine: Engine, snapshot: Snapshot, queued: list[Proposal]) -> None:
    if not (queued and (snapshot.measurements or snapshot.sources)):
        return
    with suppress(JobRefused):  # there is no model yet, and a recipe needs none
        for proposal, predicted in zip(queued, engine.predict(snapshot, [p.parameters for p in queued]), strict=True):
            proposal.predicted = predicted


def _after(snapshot: Snapshot, queued: list[Point]) -> Snapshot:
    """Return the snapshot as it will be once the queued points are pending."""
    ledger = Ledger.of(snapshot).after(queued)
    return replace(snapshot, pending=snapshot.pending + queued, previous=ledger.previous, cost_left=ledger.cost_left)


def _from_engine(engine: Engine, snapshot: Snapshot, options: AskOptions, count: int, batch: Draft) -> None:
    definition = snapshot.definition
    if reason := Ledger.of(snapshot).why_spent:
        raise JobRefused("budget_spent", reason)
    assumed, notes = _assumed_context(snapshot, options.fixed)
    options = replace(options, fixed=options.fixed | assumed)
    try:
        if options.fixed or options.where:
            asking.valid_point(definition, options)
        proposals = engine.suggest(snapshot, count, options)
    except JobRefused as refusal:
        if refusal.code == "budget_spent":
            raise
        raise JobRefused(refusal.code, " ".join([refusal.detail, *notes])) from None
    for item in proposals.items:
        diagnostics = item.diagnostics.model_copy(update={"notes": [*item.diagnostics.notes, *notes]})
        batch.proposals.append(item.model_copy(update={"diagnostics": diagnostics}))
    batch.warm_start = proposals.warm_start


def _assumed_context(snapshot: Snapshot, given: Point) -> tuple[Point, list[str]]:
    """Return a value for each `context` parameter that is not given, with notes on those and on any odd one."""
    definition, assumed, notes = snapshot.definition, Point(), []
    settled = {*given, *presence.absent_names(definition, given)}
    for parameter in definition.parameters:
        if not parameter.context or (name := parameter.name) in settled:
            continue
        last = next((each for each in reversed(snapshot.measurements) if name in each.parameters), None)
        assumed[name] = last.parameters[name] if last else _middle(parameter)
        origin = "its last observed value" if last else "a guess, since none has been observed"
        notes.append(f"{name} = {assumed[name]!r} is {origin}. Give its present value in `fixed`.")
    return assumed, [*asking.context_notes(definition, given | assumed), *notes]


def _middle(parameter: Parameter) -> Value:
    if isinstance(parameter, FloatParameter | IntParameter):
        return asking.nearest_setting(parameter, (parameter.low + parameter.high) / 2)
    return parameter.values[(len(parameter.values) - 1) // 2]
