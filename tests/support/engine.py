"""A worker process with an engine that needs no numerics, and that misbehaves on request.

The words of an experiment's name choose how: `crash-1` kills its worker, `gated-2` waits at a gate, and so on.
"""

import json
import math
import os
import random
import signal
import time
from dataclasses import asdict
from pathlib import Path

from telescope_app.domain import asking, jobs, presence
from telescope_app.domain.definition import FloatParameter, IntParameter
from telescope_worker.runtime.engine import Engine
from telescope_worker.runtime.process import serve

GATES = "FAKE_ENGINE_GATES"
WARM_UP = "FAKE_ENGINE_WARM_UP"


def behave(snapshot, kind):
    words = snapshot.definition.name.split("-")
    if "gated" in words or f"gated{kind}" in words:
        gate = Path(os.environ[GATES], snapshot.definition.name)
        with gate.with_suffix(".arrivals").open("a") as arrivals:
            print(os.getpid(), file=arrivals)
        while not gate.exists():
            time.sleep(0.01)
    if "slow" in words:
        time.sleep(0.05)
    if "crash" in words:
        os.kill(os.getpid(), signal.SIGKILL)
    if "raise" in words:
        raise RuntimeError("on purpose")


def levels(parameter):
    if isinstance(parameter, FloatParameter):
        return None
    if isinstance(parameter, IntParameter):
        return range(parameter.low, parameter.high + 1, parameter.step)
    return parameter.values


def draw(definition, generator):
    return {
        each.name: generator.choice(levels(each))
        if levels(each)
        else asking.nearest_setting(each, generator.uniform(each.low, each.high))
        for each in definition.parameters
    }


def estimates(snapshot):
    """Each outcome's plain mean, so that a test can tell which data an answer came from."""
    found, results = {}, [each for holder in (snapshot, *snapshot.sources) for each in holder.measurements]
    for name in snapshot.definition.outcome_names:
        values = [each.values[name] for each in results if name in each.values]
        mean = math.nan if "nan" in snapshot.definition.name.split("-") else sum(values) / max(1, len(values))
        found[name] = jobs.Estimate(mean=mean, sd=1.0)
    return found


def draw_for_ask(snapshot, options, generator):
    point = draw(snapshot.definition, generator)
    if table := snapshot.candidates:
        row = generator.randrange(len(next(iter(table.columns.values()))))
        point |= {name: column[row] for name, column in table.columns.items()}
    return presence.existing(snapshot.definition, point | options.fixed)


def echo(snapshot, options):
    """What an experiment named `echo` finds as the last note of its suggestions."""
    sources = {source.name: [each.values for each in source.measurements] for source in snapshot.sources}
    seen = {name: getattr(snapshot, name) for name in ("pending", "abandoned", "previous", "cost_left")}
    return json.dumps(seen | asdict(options) | {"sources": sources})


def suggest(snapshot, count, options):
    """Points are distinct only because the snapshot lists the taken ones: the draws are the same every time."""
    behave(snapshot, "suggest")
    definition, generator, chosen = snapshot.definition, random.Random(snapshot.seed), []
    taken = {frozenset(point.items()) for point in (*snapshot.pending, *(m.parameters for m in snapshot.measurements))}
    for _ in range(len(taken) + count + 200):
        point = draw_for_ask(snapshot, options, generator) | {
            name: chosen[0][name] for name in options.same if chosen and name in chosen[0]
        }
        is_wanted = not (options.where or snapshot.candidates) or asking.fits(definition, options, point)
        if len(chosen) < count and frozenset(point.items()) not in taken and is_wanted:
            taken.add(frozenset(point.items()))
            chosen.append(point)
    if not chosen:
        raise jobs.JobRefused("space_exhausted", "Every point has been tried.")
    calls = (snapshot.warm_start or {"calls": 0})["calls"] + 1
    diagnostics = jobs.Diagnostics(
        fallback="on purpose" if "fallback" in snapshot.definition.name else None,
        notes=[
            f"call {calls}",
            f"pid {os.getpid()}",
            *([echo(snapshot, options)] if "echo" in definition.name else []),
        ],
    )
    method = "explore" if options.explore else "mlmc"
    why = jobs.Why(text="At random.", chance=0.5, nearest=[each.id for each in snapshot.measurements[:1]])
    items = [
        jobs.Proposal(parameters=point, method=method, predicted=estimates(snapshot), diagnostics=diagnostics, why=why)
        for point in chosen
    ]
    return jobs.Proposals(items=items, warm_start={"calls": calls})


def recommend(snapshot, where):
    """It doubts every value over 1000."""
    behave(snapshot, "recommend")
    outcomes = estimates(snapshot)
    first = outcomes[snapshot.definition.objectives[0].name]
    return jobs.Recommendation(
        parameters=draw_for_ask(snapshot, jobs.AskOptions(), random.Random(0)),
        mean=first.mean,
        sd=first.sd,
        outcomes=outcomes,
        suspect_ids=[each.id for each in snapshot.measurements if max(each.values.values(), default=0) > 1000],
        notes=[f"where {where}"] if where else [],
    )


def predict(snapshot, points):
    behave(snapshot, "predict")
    return [estimates(snapshot) for _ in points]


def anchor(snapshot):
    return presence.existing(snapshot.definition, draw(snapshot.definition, random.Random(0)))


def insights(snapshot):
    behave(snapshot, "insights")
    stopping = [
        jobs.StoppingAdvice(
            outcome=name, expected_improvement=estimate.mean, probability_of_improvement=random.random()
        )
        for name, estimate in estimates(snapshot).items()
    ]
    return jobs.Insights(anchor=anchor(snapshot), outcomes={}, stopping=stopping)


def surface(snapshot, outcome, x, y):
    behave(snapshot, "surface")
    at, mean = draw(snapshot.definition, random.Random(0)), estimates(snapshot)[outcome].mean
    return jobs.Surface(
        outcome=outcome, x=x, y=y, x_values=[at[x]], y_values=[at[y]], mean=[[mean]], sd=[[1.0]], anchor=at
    )


def outlook(snapshot, suggestion_id):
    """It expects the last reading, and its note tells how many readings of other runs it was shown."""
    [run] = [each for each in snapshot.running if each.id == suggestion_id]
    last = run.readings[-1].values if run.readings else {}
    others = [len(each.readings) for each in (*snapshot.measurements, *snapshot.running) if each is not run]
    expected = {name: jobs.Estimate(mean=value, sd=1.0) for name, value in last.items()}
    return jobs.Outlook(expected=expected, chance=0.5, stop=False, notes=[json.dumps(others)])


def load():
    time.sleep(float(os.environ.get(WARM_UP, 0)))
    return Engine(suggest, recommend, predict, insights, surface, outlook)


if __name__ == "__main__":
    serve(load)
