"""The next runs of a goal over variations: the first ones on a few cases, and then by the knowledge gradient."""

import math
import time
from typing import Literal

import numpy as np
from scipy.special import ndtr

from lookahead.knowledge import LEVELS
from telescope_app.domain.definition import Method, Point
from telescope_app.domain.jobs import Diagnostics, LevelReport, Why
from telescope_worker.analysis.reasons import LEAST_KNOWN, amount_of, nearest_results, percent_chance
from telescope_worker.campaign import Campaign
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.plan import Choice
from telescope_worker.policies.promises import REPEAT, surprise_to_repeat
from telescope_worker.search.look_ahead import TIMED_OUT
from telescope_worker.search.shared import distinct_settings, roomiest_points
from telescope_worker.space.axes import Array, Indices, Mask
from telescope_worker.space.domain import Domain
from telescope_worker.space.rules import real_domain
from telescope_worker.space.visits import SAME_AS_PENDING, Neighbourhoods
from telescope_worker.variations.aggregate import Aggregate, Judged
from telescope_worker.variations.cases import Cases, named
from telescope_worker.variations.rivals import rivals
from telescope_worker.variations.worth import Levels, Worth

PANEL, RUNS_PER_CASE = 3, 4  # cases of each first setting; a larger design takes in a case for so many runs
VARIATIONS = 48  # of each rival
RIVALS = 16  # and twice as many for a plate on few cases, which would soon run out of runs
LAST_RESORT = 1e12  # times its price, for a run that is taken only when no other is open
NEAR = 0.15  # in the unit cube: a run this close to a setting tries that setting
OTHER_RUNS = 32  # from anywhere, beside the rivals' own variations
SAMPLED_RUNS, RUNS_PER_SURVEY = 4, 32  # of one ask; the later ones of a plate take the goal as linear
COMPARED_SETTINGS, SIMULATED_RUNS = 5, 12  # for `same`
OVER = {"mean": "on average over the cases", "worst": "in the worst case", "share": "in the share of cases that pass"}


def on_the_panel(campaign: Campaign, rng: np.random.Generator) -> Campaign:
    """Hold the design to a few cases, with each setting on several, so that their effects soon show apart."""
    if not campaign.definition.across:
        return campaign
    cases, runs = Cases.within(campaign.valid, campaign.snapshot.candidates), campaign.runs + campaign.pending
    order, uses = np.random.default_rng(campaign.snapshot.seed).permutation(len(cases)), np.array(cases.uses(runs))
    order = order[np.argsort(uses[order] == 0, kind="stable")]
    panel = rng.permutation(order[: max(PANEL, (len(runs) + campaign.wanted) // RUNS_PER_CASE)])
    wanted = [cases.points[index] for index in panel[np.argsort(uses[panel], kind="stable")]]
    if len(runs) % min(PANEL, len(cases)):
        (again,) = campaign.valid.decode(campaign.space.encode([runs[-1] | wanted[0]]))
        wanted.insert(0, {name: value for name, value in again.items() if name != campaign.space.assay_name})
    for values in wanted:
        if (held := campaign.holding(values).with_room(rng)) and not held.is_used_up:
            return held
    return campaign


def next_runs(campaign: Campaign, appraisal: Appraisal, rng: np.random.Generator) -> Choice:
    """Return some of the ask's runs, all on one assay. Each is worth what it adds to the final recommendation."""
    judged, method, spending = _rivals(campaign, appraisal, rng), _method(campaign), campaign.spending
    if (repeat := surprise_to_repeat(campaign, appraisal)) is not None:
        beside_the_best = judged.aggregate.judge(np.vstack([repeat, judged.settings]))
        why = _whys(beside_the_best, repeat, [0], False)[0].model_copy(update={"text": REPEAT})
        return Choice(repeat, "myopic", reason=REPEAT, is_replicate=True, whys=[why])
    runs = [_runs(campaign, campaign.domain, judged, rng)]
    for proxy in campaign.proxies:
        cheap = _runs(campaign, campaign.domain_on(proxy), judged, rng)
        runs.append(cheap[spending.leaves_a_real_run(cheap)] if len(cheap) else cheap)
    worth, assays = Worth(judged, np.vstack(runs), method), np.repeat(range(len(runs)), list(map(len, runs)))
    is_late = time.perf_counter() > campaign.deadline
    levels = _levels(campaign, judged) if len(campaign.chosen) < SAMPLED_RUNS and not is_late else ()
    most = min(campaign.payable, SAMPLED_RUNS - len(campaign.chosen) if levels else RUNS_PER_SURVEY)
    taken: list[tuple[int, int, float]] = []
    case_of, uses = judged.aggregate.cases.tally(worth.runs, np.vstack([appraisal.belief.X, campaign.X_pending]))
    while worth.is_open.any() and len(taken) < most:
        prices = spending.prices(worth.runs, worth.runs[taken[-1][0]] if taken else None)
        taken.append(worth.take(prices * np.where(_is_crowded(campaign, uses), LAST_RESORT, 1)[case_of], levels))
        uses[case_of[taken[-1][0]]] += 1
        worth.is_open &= assays == assays[taken[0][0]]
    points = worth.runs[[run for run, _, _ in taken]]
    if assays[taken[0][0]]:
        points = points[spending.leaves_a_real_run(points, in_a_row=True)]
    whys = _whys(judged, points, [rival for _, rival, _ in taken], method == "explore")
    reports = [LevelReport(outer=outer, inner=inner) for outer, inner in levels]
    steps = 1 if method in ("myopic", "explore") else 2
    return Choice(points, method, Diagnostics(levels=reports, steps=steps, notes=[TIMED_OUT] * is_late), whys=whys)


def shared_values(campaign: Campaign, appraisal: Appraisal, rng: np.random.Generator) -> Point:
    """Return the values of `same` whose batch is fullest, and then worth most for its cost."""
    judged = _rivals(campaign, appraisal, rng)

    def batch(domain: Domain, count: int) -> tuple[Array, float, int]:
        if not len(runs := _runs(campaign, domain, judged, rng)):
            return runs, 0.0, 0
        worth, prices = Worth(judged, runs, _method(campaign)), campaign.spending.prices(runs)
        taken = [worth.take(prices) for _ in range(min(count, len(runs)))]
        return runs[[run for run, _, _ in taken]], sum(gain for _, _, gain in taken), len(runs)

    def merit(values: Point) -> tuple[int, float]:
        points, gain, room = batch(campaign.domain.holding(values), min(campaign.payable, SIMULATED_RUNS))
        return min(room, campaign.payable), gain / (campaign.spending.total(points) or 1)

    leading, roomiest = batch(campaign.domain, SIMULATED_RUNS)[0], roomiest_points(campaign, campaign.domain)
    settings = [distinct_settings(campaign, points)[:COMPARED_SETTINGS] for points in (leading, roomiest)]
    return max(settings[0] + settings[1], key=merit)


def _is_crowded(campaign: Campaign, uses: Indices) -> Mask:
    """Tell from their counts of runs which cases have had their share, for as long as another case has had none.

    The knowledge gradient takes it as known how much the cases differ. If the first few agree by chance, it never tries
    another, and the belief grows sure of cases that it has not seen. So their number rises with the root of the runs.
    """
    planned = len(campaign.runs) + len(campaign.pending) + campaign.wanted
    if not campaign.results:  # sources took the design's place, and the first runs are shared out evenly all the same
        return uses >= max(PANEL, planned / len(uses))
    return (uses >= max(PANEL, math.sqrt(planned) / 2)) & (not uses.all())


def _method(campaign: Campaign) -> Method | Literal["explore"]:
    return "explore" if campaign.options.explore else campaign.definition.strategy.method


def _rivals(campaign: Campaign, appraisal: Appraisal, rng: np.random.Generator) -> Judged:
    """An ask's `fixed` and `where` bind its runs, but not the recommendation that they serve."""
    held = {name: value for name, value in campaign.options.fixed.items() if name in campaign.definition.context_names}
    domain = real_domain(campaign.snapshot, held)
    aggregate = Aggregate.within(domain, appraisal, rng).sized(VARIATIONS).believing(campaign.X_pending)
    is_doubled = campaign.wanted > RIVALS >= len(aggregate.cases)
    return rivals(aggregate, domain, RIVALS * (1 + is_doubled), rng)


def _runs(campaign: Campaign, domain: Domain, judged: Judged, rng: np.random.Generator) -> Array:
    """Return the open runs nearest to the rivals' variations, some like them with less changeover, and some others."""
    near, others = domain.snap(judged.points), domain.sample(max(OTHER_RUNS, 2 * campaign.wanted), rng)
    runs = np.vstack([near, campaign.spending.held(near[::2], domain, rng), others])
    runs = runs[is_open] if (is_open := domain.is_open(runs)).any() else domain.open_points(rng)
    return runs[Neighbourhoods(domain.space, domain.space.decode_table(runs), SAME_AS_PENDING).firsts()]


def _levels(campaign: Campaign, judged: Judged) -> Levels:
    """A plain mean of one measured outcome is linear in it, and needs no sampling."""
    goal, method = judged.aggregate.appraisal.goal, _method(campaign)
    is_mean = judged.aggregate.rule == "mean" and judged.variations.shape[2] == 1
    if method in ("myopic", "explore") or (is_mean and goal.is_monotone and not goal.limits):
        return ()
    return LEVELS if method == "mlmc" else [(LEVELS[0][0], sum(map(math.prod, LEVELS)) // LEVELS[0][0])]


def _chances_of_overtaking(judged: Judged) -> list[float]:
    """Return each rival's chance of being clearly better than the best, taking their difference as normal."""
    believed, size = judged.alternatives, judged.alternatives.means.shape[2]
    best, variances = int(believed.values.argmax()), believed.scores.var(axis=0)
    shared = np.zeros(len(variances))
    for joint, weights in zip(judged.joints, believed.weights, strict=False):
        with_best = joint.covariance(joint[best * size : (best + 1) * size]) @ weights[best]
        shared += (with_best.reshape(weights.shape) * weights).sum(axis=1)
    sd = np.sqrt((variances + variances[best] - 2 * shared).clip(1e-200))
    return ndtr((believed.values - believed.values[best] - judged.aggregate.least_gain) / sd).tolist()


def _whys(judged: Judged, points: Array, rivals: list[int], is_exploring: bool) -> list[Why]:
    appraisal, cases, chances = judged.aggregate.appraisal, judged.aggregate.cases, _chances_of_overtaking(judged)
    definition, settings = appraisal.goal.definition, appraisal.space.decode(judged.settings)
    leader = int(judged.alternatives.values.argmax())
    best, objective = settings[leader], definition.objectives[0].name
    over, whys = OVER[judged.aggregate.rule] if definition.across else "at worst within the tolerances", []
    estimates, nearests = appraisal.estimates(points), nearest_results(appraisal, points)
    for point, rival, predicted, nearest in zip(points, rivals, estimates, nearests, strict=False):
        changes = {name: value for name, value in settings[rival].items() if value != best.get(name)}
        changes = {name: value for name, value in changes.items() if name not in cases.points[0]}
        pair = judged.settings[[rival, leader]]
        is_either = (np.abs(pair - point)[:, (pair[0] != pair[1]) & ~cases.columns] <= NEAR).all(axis=1).any()
        sentences = [f"It was chosen for what it tells of which settings do best {over}."]
        if is_exploring:
            sentences = [LEAST_KNOWN]
        elif changes and is_either:
            question = f"whether {named(changes)} would clearly beat the best settings so far {over}"
            sentences = [f"It was chosen to tell {question}, which has {percent_chance(chances[rival])} chance."]
        if objective in predicted:
            amount = amount_of(definition, objective, predicted[objective], with_error=True)
            sentences.append(f"This run is predicted to give {objective} {amount}.")
        whys.append(Why(text=" ".join(sentences), chance=chances[rival], nearest=nearest))
    return whys
