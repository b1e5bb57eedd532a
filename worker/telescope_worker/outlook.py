"""How a run that is still going will end, and whether it is worth finishing."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from telescope_app.domain.definition import Definition
from telescope_app.domain.jobs import Estimate, JobRefused, Measurement, Outlook, Snapshot
from telescope_app.domain.presence import columns_of
from telescope_worker.analysis.best import predict
from telescope_worker.goal.goal import Goal
from telescope_worker.readings import Forecast, Precedents, finals_of, unread
from telescope_worker.space.axes import Array

# A run is stopped below this chance of ending as a best. Stopped runs outnumber bests several times over, and each is
# judged at every reading, so losing under one best in twenty takes a far lower chance than that.
HOPELESS = 0.01
SAMPLES = 4_000
_MODEL_DEGREES = 4  # the model's forecast gets heavy tails, since a new best is often a run that it did not expect
_NO_EVIDENCE = "Finished runs have not yet shown how readings like these foretell the end, so the run should go on."


def outlook(snapshot: Snapshot, suggestion_id: str) -> Outlook:
    """Return the outlook of one of `snapshot.running`. It is to stop only if its readings alone make it hopeless."""
    definition = snapshot.definition
    [run] = [each for each in snapshot.running if each.id == suggestion_id]
    by_readings, by_model = Precedents.for_run(snapshot, run).forecasts(definition, run), _modelled(snapshot, run)
    rng, alone, together = np.random.default_rng(snapshot.seed), {}, {}
    for name in definition.reported_names:
        read, modelled, usual = by_readings.get(name), by_model.get(name), unread(finals_of(snapshot, run, name))
        if forecast := read or modelled or usual:
            alone[name] = np.clip(_draws(read or usual or forecast, rng), *definition.range_of(name))
            draws = _combined(read, modelled, usual, rng) if read and modelled and usual else _draws(forecast, rng)
            together[name] = np.clip(draws, *definition.range_of(name))
    goal, settings = Goal.of(definition, definition.reported_names), columns_of(definition, [run.parameters])
    alone, together = goal.values(settings, alone), goal.values(settings, together)
    expected = {name: _estimate(draws) for name, draws in together.items() if np.isfinite(draws).any()}
    if not definition.is_at_target(run.parameters):
        return Outlook(expected=expected, chance=0.0, stop=False, notes=["A cheaper assay is run for what it teaches."])
    rivals = [each for each in snapshot.measurements if _competes(definition, each, run)]
    chance = _chance(goal, rivals, together)
    if by_readings.keys().isdisjoint(goal.inputs):
        return Outlook(expected=expected, chance=chance, stop=False, notes=[_NO_EVIDENCE])
    return Outlook(expected=expected, chance=chance, stop=max(chance, _chance(goal, rivals, alone)) < HOPELESS)


def _modelled(snapshot: Snapshot, run: Measurement) -> dict[str, Forecast]:
    """Return what the model expects from the run's settings, without its own readings."""
    without = replace(snapshot, running=[each for each in snapshot.running if each is not run])
    with suppress(JobRefused):  # there is no model yet
        [estimates] = predict(without, [run.parameters])
        return {name: Forecast(each.mean, each.sd, _MODEL_DEGREES) for name, each in estimates.items() if each.sd > 0}
    return {}


def _draws(forecast: Forecast, rng: np.random.Generator) -> Array:
    """Return evenly spaced quantiles in a random order, which sample the tails far better than random draws do."""
    return rng.permutation(forecast.quantile((np.arange(SAMPLES) + 0.5) / SAMPLES))


def _combined(read: Forecast, modelled: Forecast, usual: Forecast, rng: np.random.Generator) -> Array:
    """Return draws given both readings and settings, by Bayes' rule.

    The regression on readings has the usual run as its prior, so importance resampling puts the model in its place.
    The model's forecast is free of noise, so it is widened by the regression's scatter, which holds that noise.
    """
    draws, modelled = _draws(read, rng), modelled._replace(scale=np.hypot(modelled.scale, read.scale))
    weights = modelled.density(draws) / usual._replace(degrees=min(usual.degrees, _MODEL_DEGREES)).density(draws)
    return rng.choice(draws, SAMPLES, p=weights / weights.sum())


def _estimate(draws: Array) -> Estimate:
    """Sum draws up by their median and 95% interval, since heavy tails and ratios may have no moments."""
    low, middle, high = np.quantile(draws[np.isfinite(draws)], [0.025, 0.5, 0.975])
    return Estimate(mean=middle, sd=(high - low) / 3.92)


def _chance(goal: Goal, rivals: list[Measurement], ends: dict[str, Array]) -> float:
    """Return the share of draws that keep the limits and that no rival beats. What is unknown counts in favour."""
    ends = {name: ends.get(name, np.full(SAMPLES, np.nan)) for name in goal.definition.deciding_names}
    utilities, floor = goal.utilities(ends).T, goal.worst_acceptable
    is_out = (goal.margins(ends, goal.definition.outcome_constraints) < 0).any(axis=0) | (utilities < floor).any(axis=1)
    for rival in goal.reported(rivals):  # one that is unfinished or breaks a limit is NaN, and beats nothing
        is_out |= (rival >= utilities).all(axis=1)
    return float(np.mean(~is_out))


def _competes(definition: Definition, result: Measurement, run: Measurement) -> bool:
    """Tell whether a result is one to beat. With `across`, only those of the run's own case are."""
    case = definition.across.parameters if definition.across else []
    is_same_case = all(result.parameters.get(name) == run.parameters.get(name) for name in case)
    return is_same_case and definition.is_at_target(result.parameters)
