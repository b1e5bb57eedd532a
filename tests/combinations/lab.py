"""A made-up lab: an experiment's definition, and the truth behind it."""

import math
import random
from dataclasses import dataclass, field
from functools import cache

SLACK = 1e-9


@cache
def _compiled(expression):
    return compile(expression, expression, "eval")


def evaluate(expression, values):
    """The drawn expressions are also Python, which stands in for the product's parser."""
    return eval(_compiled(expression), {"exp": math.exp}, values)


def position(parameter, value):
    """Where a value lies in its parameter's range, from 0 to 1."""
    if "values" in parameter and isinstance(value, str):
        return parameter["values"].index(value) / (len(parameter["values"]) - 1)
    low, high = ends(parameter)
    scale = math.log if parameter.get("log") else float
    return (scale(value) - scale(low)) / (scale(high) - scale(low))


def ends(parameter):
    values = parameter.get("values") or [parameter["low"], parameter["high"]]
    return values[0], values[-1]


def any_value(parameter, rng):
    if "values" in parameter:
        return rng.choice(parameter["values"])
    low, high = ends(parameter)
    if step := parameter.get("step", parameter["type"] == "int"):
        return round(low + step * rng.randint(0, int((high - low) / step + SLACK)), 10)
    return low * (high / low) ** rng.random() if parameter.get("log") else rng.uniform(low, high)


def takes(parameter, value):
    if "values" in parameter:
        return value in parameter["values"]
    steps = (value - parameter["low"]) / step if (step := parameter.get("step", parameter["type"] == "int")) else 0
    return parameter["low"] <= value <= parameter["high"] and abs(steps - round(steps)) < 1e-6


def margin(limit, value):
    """How far a value is on the right side of a limit or a linear constraint."""
    excess = value - limit["value"]
    return {"<=": -excess, ">=": excess, "==": -abs(excess)}[limit["op"]]


@dataclass
class Lab:
    """The yield `y` is a bowl with one peak in each parameter. The impurity `z` grows with heat and time."""

    seed: int
    definition: dict
    features: list = field(default_factory=list)
    peaks: dict = field(default_factory=dict)  # by parameter: its best position, and its weight
    blocks: dict = field(default_factory=dict)  # by the names that are drawn together: a function that draws them
    candidates: list = field(default_factory=list)
    sources: list = field(default_factory=list)  # the entries of `learn_from`, each with the pattern filled in
    ask: dict = field(default_factory=dict)  # the body of the ask that has options
    noise: float = 0.0  # in `y`
    refusal: tuple = ()  # the words with which the definition must be refused, if it must

    def has(self, feature):
        return feature in self.features

    def rng(self, purpose):
        """Each purpose has its own stream, so that leaving a feature out changes little else."""
        return random.Random(f"{self.seed} {purpose}")

    @property
    def parameters(self):
        return {each["name"]: each for each in self.definition["parameters"]}

    @property
    def formulas(self):
        return {each["name"]: each["formula"] for each in self.definition["outcomes"] if "formula" in each}

    @property
    def measured(self):
        return [each["name"] for each in self.definition["outcomes"] if "formula" not in each]

    @property
    def real_assay(self):
        return {"assay": "real"} if "fidelity" in self.definition else {}

    @property
    def cases(self):
        if "across" not in self.definition:
            return [{}]
        return [{"substrate": each} for each in self.parameters["substrate"]["values"]]

    def context_of(self, point):
        return {name: point[name] for name, each in self.parameters.items() if each.get("context")}

    def truth(self, point):
        """Every outcome at a point, without noise."""
        parameters = self.parameters
        at = {name: position(parameters[name], value) for name, value in point.items()}
        heat = at["T"]
        at["T"] += 0.15 * at.get("substrate", 0)  # each substrate has its own best temperature
        loss = sum(weight * (at.get(name, 0) - peak) ** 2 for name, (peak, weight) in self.peaks.items())
        y = 95 - 130 * loss / sum(weight for _, weight in self.peaks.values())
        if point.get("assay", "real") != "real":
            y = 0.6 * y + 10 * heat
        return self.with_formulas(point, {"y": y, "waste": 100 - y, "z": 1 + 4 * heat + 2 * at["hours"]})

    def with_formulas(self, point, values):
        values = {name: values[name] for name in self.measured}
        for name, formula in self.formulas.items():
            values[name] = evaluate(formula, point | values)
        return values

    def can_run(self, point):
        return not self.has("infeasible") or point["T"] >= 32

    def result(self, point, rng):
        """What the lab reports of a run, as `POST /observe` takes it."""
        if not self.can_run(point):
            return {"status": "infeasible", "values": {}}
        if self.has("failed") and rng.random() < 0.15:
            return {"status": "failed", "values": {}}
        truth, sds = self.truth(point), {name: self.noise / (20 if name == "z" else 1) for name in self.measured}
        if self.has("late_values") and rng.random() < 0.25:
            sds.pop("z", None)
        values = {name: rng.gauss(truth[name], sd) for name, sd in sds.items()}
        return {"status": "ok", "values": values} | ({"errors": sds} if self.has("errors") else {})

    def price(self, point, before=None):
        cost, changeover = self.definition["cost"], 0
        for name, rate in cost.get("change", {}).items() if before else ():
            old, new = before[name], point[name]
            changeover += rate * (old != new if isinstance(new, str) else abs(new - old))
        return evaluate(str(cost["run"]), point) + changeover

    def exists(self, name, point):
        return evaluate(self.parameters[name].get("when", "True"), point)

    def broken_rules(self, point):
        """The parts of the definition that a point does not keep."""
        broken = [
            each
            for name, each in self.parameters.items()
            if (name in point) != self.exists(name, point) or (name in point and not takes(each, point[name]))
        ]
        if self.candidates and not any(row.items() <= point.items() for row in self.candidates):
            broken.append("the candidates")
        return broken + self._broken_constraints(point)

    def _broken_constraints(self, point):
        def keeps(rule):
            if "coefficients" in rule:
                total = sum(factor * point.get(name, 0) for name, factor in rule["coefficients"].items())
                return margin(rule, total) >= -SLACK
            if "at_most" in rule:
                return sum(point.get(name, 0) != 0 for name in rule["of"]) <= rule["at_most"]
            if "name" in rule:  # a limit on a formula of parameters alone is a constraint
                return rule["name"] != "load" or margin(rule, evaluate(self.formulas["load"], point)) >= -SLACK
            return evaluate(rule.get("expression", "True"), point)

        rules = self.definition["constraints"] + self.definition["outcome_constraints"]
        return [each for each in rules if not keeps(each)]

    def orders(self, point):
        """The same recipe in each order of its slots."""
        for rule in self.definition["constraints"]:
            if slots := rule.get("interchangeable"):
                swap = dict(zip(slots[0] + slots[1], slots[1] + slots[0], strict=True))
                return [point, {swap.get(name, name): value for name, value in point.items()}]
        return [point]

    def draw_point(self, rng, held=None, near=None):
        """A random point with the `held` values, or None if it breaks a rule. It differs from `near` in one block."""
        point, held = dict(near or {}), held or {}
        for names in [rng.choice(list(self.blocks))] if near else self.blocks:
            point = {name: value for name, value in point.items() if name not in names} | self.blocks[names](rng)
        listed = self.candidates[0] if self.candidates else ()
        if any(name in listed and point[name] != value for name, value in held.items()):
            return None
        point |= held
        point = {name: value for name, value in point.items() if self.exists(name, point)}
        return None if self._broken_constraints(point) else point

    def points(self, count, purpose, held=None):
        rng, found = self.rng(purpose), []
        for _ in range(200 * count):
            if len(found) == count:
                break
            found += filter(None, [self.draw_point(rng, held)])
        return found
