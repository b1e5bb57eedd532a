"""The checks of what the model says: its answers agree with one another, with the formulas and with the truth."""

from itertools import product
from math import inf, isclose
from statistics import fmean

from tests.combinations.campaign import WAIT
from tests.combinations.lab import evaluate, margin
from tests.combinations.optimum import EASE, Optimum, utility

# Regrets, of which a random point has about 1. An ask may also explore, so it is allowed more.
NEAR_FOR_BEST, NEAR_FOR_ASK = 0.2, 0.5


def check_prediction(lab, point, prediction):
    means = {name: each["mean"] for name, each in prediction.items()}
    for name, formula in lab.formulas.items():
        if name in means:
            value = evaluate(formula, point | means)
            assert isclose(means[name], value, rel_tol=1e-6), f"{name} is not {formula} at {point}: {prediction}"
    for outcome in lab.definition["outcomes"]:
        low, high = outcome.get("range", (-inf, inf))
        assert low <= means.get(outcome["name"], low) <= (high or inf), f"{prediction} leaves the range of {outcome}"


def check_same_predictions(one, other):
    assert one.keys() == other.keys(), f"{one} beside {other}"
    for name, own in one.items():
        gap = max(abs(own[key] - other[name][key]) for key in ("mean", "sd"))
        assert gap <= 0.05 * own["sd"] + 1e-6 * abs(own["mean"]), f"{name} is {own} here and {other[name]} there"


def check_predictions(campaign):
    """With enough results they are near the truth, and the same in each order of the slots."""
    lab = campaign.lab
    points = [each for each in lab.points(30, "probes", lab.real_assay) if lab.can_run(each)]
    predictions, truths = campaign.predict(points), [lab.truth(each) for each in points]
    for point, prediction in zip(points, predictions, strict=True):
        assert prediction.keys() == truths[0].keys(), f"only {list(prediction)} are predicted"
        check_prediction(lab, point, prediction)
    for name in lab.measured:
        centre = fmean(each[name] for each in truths)
        misses = fmean(abs(each[name]["mean"] - truth[name]) for each, truth in zip(predictions, truths, strict=True))
        share = campaign.figures[f"miss in {name}"] = misses / fmean(abs(each[name] - centre) for each in truths)
        assert share < 0.35, f"the predictions of {name} miss by {share:.0%} of what a constant would"
    if lab.has("interchangeable"):
        for one, other in zip(predictions, campaign.predict([lab.orders(each)[1] for each in points]), strict=True):
            check_same_predictions(one, other)


def check_best_agrees(campaign, best):
    lab, setting = campaign.lab, best["parameters"]
    points = [setting | case for case in lab.cases]
    for point in points:
        assert not (broken := lab.broken_rules(point)), f"{point} breaks {broken}"
    assert lab.real_assay.items() <= setting.items(), f"{setting} is not on the real assay"
    predictions, objective = campaign.predict(points), lab.definition["objectives"][0]
    stated = [case["outcomes"] for case in best["cases"]] if lab.has("across") else [best["outcomes"]]
    for point, own, prediction in zip(points, stated, predictions, strict=True):
        check_prediction(lab, point, own)
        check_same_predictions(own, prediction)
    means, sds = ([each[objective["name"]][key] for each in predictions] for key in ("mean", "sd"))
    aggregate = lab.definition.get("across", {}).get("aggregate", "mean")
    if aggregate == "share":
        chances = [case["chance"] for case in best["cases"]]
        assert isclose(best["mean"], fmean(chances), abs_tol=0.01), f"a share of {best['mean']} from {chances}"
    elif not (lab.has("across") and lab.has("tolerance")):  # together they state the worst within the tolerance
        whole = fmean(means) if aggregate == "mean" else min(means, key=lambda each: utility(objective, each))
        allowed = 2 * max(sds) * lab.has("across") + 1e-6 * abs(whole)
        gap = utility(objective, best["mean"]) - utility(objective, whole)  # a target may be missed on either side
        assert abs(gap) <= allowed, f"the {aggregate} of {means} is given as {best['mean']}"


def check_window(campaign, best):
    """It holds the recommendation, and the limits truly hold at its corners."""
    lab, setting, window = campaign.lab, best["parameters"], best["window"]
    if window is None:
        is_sure = (best["feasibility"] or 0) > 0.97 and not lab.has("across")
        assert not is_sure, f"there is none, though {setting} is {best['feasibility']:.1%} feasible"
        return
    numeric = {name for name, value in setting.items() if not isinstance(value, str)}
    assert window.keys() == numeric, f"{window} for {setting}"
    for name, (low, high) in window.items():
        assert low <= setting[name] <= high, f"{window} does not hold {setting}"
    spreads = Optimum(lab, lab.context_of(setting)).spreads
    for T, hours in product(window["T"], window["hours"]):  # the limited outcomes depend on no others
        truth = lab.truth(setting | lab.cases[0] | {"T": T, "hours": hours})
        for limit in lab.definition["outcome_constraints"]:
            name = limit["name"]
            assert margin(limit, truth[name]) >= -EASE * spreads[name], f"{name} is {truth[name]} in {window}: {limit}"


def check_best_is_near(campaign, setting, where="True"):
    optimum = Optimum(campaign.lab, campaign.lab.context_of(setting), where)
    assert evaluate(where, setting), f"{setting} is not where {where}"
    assert optimum.meets_limits(setting), f"{setting} breaks a limit"
    regret = optimum.regret(setting, objectives=1)
    campaign.figures["regret of best"] = max(regret, campaign.figures.get("regret of best", -inf))
    assert regret <= NEAR_FOR_BEST, f"{setting} has a regret of {regret:.2f}"


def check_ask_is_near(campaign, runs):
    """One of the runs is near the best that has not been tried, or with several objectives near the front."""
    lab, points = campaign.lab, [run["parameters"] for run in runs]
    closed = [each["parameters"] for each in campaign.items("/observations") + campaign.items("/suggestions")]
    optimum = Optimum(lab, lab.context_of(points[0]), closed=closed)
    regrets = [optimum.regret(each) if optimum.meets_limits(each, 3 * EASE) else inf for each in points]
    campaign.figures["regret of ask"] = min(regrets)
    assert min(regrets) <= NEAR_FOR_ASK, f"{points} have the regrets {regrets}: {[run['why']['text'] for run in runs]}"


def check_insights(campaign, best):
    """The plots pass through what `predict` says."""
    insights = campaign.call("GET", "/insights", params=WAIT)
    anchor = insights["anchor"]
    assert best["parameters"].items() <= anchor.items(), f"they are drawn around {anchor}, not {best['parameters']}"
    for name, outcome in insights["outcomes"].items():
        for line in (each for each in outcome["slices"] if each["parameter"] == "T"):
            [prediction] = campaign.predict([anchor | {"T": line["values"][-1]}])
            mean = prediction[name]["mean"]
            assert isclose(line["mean"][-1], mean, rel_tol=1e-3), f"{name} is plotted at {line['mean'][-1]}, not {mean}"
