"""Every feature of the product, as a change to a plain lab. They are applied in the order in which they stand here."""

from statistics import quantiles

from tests.combinations.lab import Lab, any_value

FEATURES = {}  # by name: its chance, and the function that adds it
SOLVENTS = {"MeOH": "CO", "EtOH": "CCO", "THF": "C1CCOC1", "DMF": "CN(C)C=O"}
KINDS = {
    "float": {"type": "float", "low": 0.5, "high": 2.5},
    "int": {"type": "int", "low": 1, "high": 9},
    "ordinal": {"type": "ordinal", "values": [1, 2, 4, 5]},
    "categorical": {"type": "categorical", "values": ["air", "argon", "N2"]},
}


def draw(seed, only=None):
    """The lab of a seed. To narrow a fault down, name in `only` the features that it is to have."""
    lists = {name: [] for name in ("parameters", "constraints", "outcome_constraints")}
    goals = {"objectives": [{"name": "y", "goal": "maximize"}], "outcomes": [{"name": "y"}]}
    lab = Lab(seed, {"name": f"mix-{seed}", "seed": seed, "initial_points": 4, "strategy": {}} | lists | goals)
    _add(lab, "T", {"type": "float", "low": 20, "high": 120}, peak=0.7, weight=3)
    _add(lab, "hours", {"type": "float", "low": 1, "high": 9}, peak=0.65, weight=2)
    for name, (chance, add) in FEATURES.items():
        rng = lab.rng(name)
        is_drawn = rng.random() < chance
        if is_drawn if only is None else name in only:
            lab.features.append(name)
            add(lab, rng)
    return lab


def feature(chance):
    def register(add):
        FEATURES[add.__name__] = chance, add

    return register


def _add(lab, name, fields, peak=None, weight=1):
    parameter = {"name": name} | fields
    lab.definition["parameters"].append(parameter)
    lab.blocks[name,] = lambda rng: {name: any_value(parameter, rng)}
    if peak is not None:
        lab.peaks[name] = peak, weight


def _draw_together(lab, names, draw_block):
    lab.blocks = {key: each for key, each in lab.blocks.items() if not set(key) & set(names)}
    lab.blocks[tuple(names)] = draw_block


def _outcome(lab, name, **fields):
    outcomes = lab.definition["outcomes"]
    if not any(each["name"] == name for each in outcomes):
        outcomes.append({"name": name})
    next(each for each in outcomes if each["name"] == name).update(fields)


def _decile(lab, outcome, nth):
    """The value below which so many tenths of the space lie, which makes a goal neither trivial nor out of reach."""
    values = [lab.truth(point)[outcome] for point in lab.points(60, "deciles", lab.real_assay)]
    return round(quantiles(values, n=10)[nth - 1], 3)


def _good_decile(lab, nth):
    name = lab.definition["objectives"][0]["name"]
    return _decile(lab, name, 10 - nth if name == "waste" else nth)


def _limit(lab, name, op, nth):
    lab.definition["outcome_constraints"].append({"name": name, "op": op, "value": _decile(lab, name, nth)})


def _settable(lab):
    return [name for name, each in lab.parameters.items() if not each.get("context") and "when" not in each]


# Parameters


@feature(0.25)
def step(lab, rng):
    lab.parameters["T"]["step"] = rng.choice([0.1, 2.5, 5])


@feature(0.25)
def log(lab, rng):
    lab.parameters["hours"]["log"] = True


@feature(0.2)
def integer(lab, rng):
    _add(lab, "cycles", KINDS["int"] | rng.choice([{}, {"step": 2}, {"log": True}]), peak=0.3)


@feature(0.2)
def ordinal(lab, rng):
    _add(lab, "stirring", {"type": "ordinal", "values": rng.choice([["slow", "mid", "fast"], [100, 300, 900]])}, 0.9)


@feature(0.35)
def labels(lab, rng):
    described = rng.sample(list(SOLVENTS), rng.choice([3, 4]))
    smiles = {"smiles": {name: SOLVENTS[name] for name in described}}
    descriptors = {
        "descriptors": {name: {"size": len(SOLVENTS[name]), "protic": int("OH" in name)} for name in described}
    }
    known = rng.choice([{}, smiles, descriptors, smiles | descriptors])
    _add(lab, "solvent", {"type": "categorical", "values": list(SOLVENTS)} | known, peak=0.7)


@feature(0.2)
def context(lab, rng):
    _add(lab, "room", rng.choice(list(KINDS.values())) | {"context": True}, peak=0.4, weight=0.5)


@feature(0.2)
def when(lab, rng):
    _add(lab, "additive", {"type": "categorical", "values": ["none", "LiCl"]})
    _add(lab, "dose", rng.choice(list(KINDS.values())) | {"when": "additive != 'none'"}, peak=0.6)
    if lab.parameters["dose"]["type"] != "categorical" and rng.random() < 0.5:
        rules = [{"expression": "additive == 'none' or dose * T <= 400"}]
        rules.append({"coefficients": {"dose": 1, "hours": 1}, "op": "<=", "value": 10})
        lab.definition["constraints"].append(rng.choice(rules))


@feature(0.15)
def interchangeable(lab, rng):
    parts = {"dye": {"type": "categorical", "values": ["red", "green", "blue"]}}
    parts |= rng.choice([{}, {"drops": KINDS["float"]}, {"drops": KINDS["ordinal"]}])
    slots = [[f"{part}_{slot}" for part in parts] for slot in (1, 2)]
    for slot in slots:
        for name, fields in zip(slot, parts.values(), strict=True):
            _add(lab, name, fields, peak=0.6, weight=0.5)
    lab.definition["constraints"].append({"interchangeable": slots})


# Constraints


def _add_shares(lab, rng):
    grid = rng.choice([{}, {"step": 0.05}])
    for name, peak in {"a": 0.6, "b": 0.4, "c": 0}.items():
        _add(lab, name, {"type": "float", "low": 0, "high": 1} | grid, peak, weight=0.7)


@feature(0.2)
def mixture(lab, rng):
    _add_shares(lab, rng)
    op = rng.choice(["==", "==", "<="])
    lab.definition["constraints"].append({"coefficients": dict.fromkeys("abc", 1), "op": op, "value": 1})

    def shares(rng):
        names = rng.sample("abc", 2 if lab.has("at_most") else 3)
        cuts = sorted(rng.randint(0, 20) for _ in names[op == "==" :])
        parts = [(high - low) / 20 for low, high in zip([0, *cuts], [*cuts, 20], strict=True)]
        return dict.fromkeys("abc", 0.0) | dict(zip(names, parts, strict=False))

    _draw_together(lab, "abc", shares)


@feature(0.12)
def at_most(lab, rng):
    lab.definition["constraints"].append({"at_most": 2, "of": list("abc")})
    if not lab.has("mixture"):
        _add_shares(lab, rng)
        _draw_together(
            lab, "abc", lambda rng: {name: rng.randint(0, 20) / 20 for name in "abc"} | {rng.choice("abc"): 0.0}
        )


@feature(0.2)
def linear(lab, rng):
    op, value = rng.choice([("<=", 140), (">=", 80)])
    lab.definition["constraints"].append({"coefficients": {"T": 1, "hours": 10}, "op": op, "value": value})


@feature(0.25)
def expression(lab, rng):
    rules = ["T * hours <= 500", "((T - 70) / 50) ** 2 + ((hours - 5) / 4) ** 2 >= 0.1", "T <= 60 or T >= 75"]
    rules += ["not (solvent == 'THF' and T > 66)", "solvent in ['THF', 'DMF'] or hours >= 3"] * lab.has("labels")
    lab.definition["constraints"].append({"expression": rng.choice(rules)})


# Goals


@feature(0.2)
def minimize(lab, rng):
    lab.definition |= {"objectives": [{"name": "waste", "goal": "minimize"}], "outcomes": [{"name": "waste"}]}


@feature(0.25)
def formula(lab, rng):
    good = "(100 - waste)" if lab.has("minimize") else "y"
    text = rng.choice([f"{good} / (hours + 10)", f"{good} - 4 * z", f"{good} / (z + 5)"])
    if "z" in text:
        _outcome(lab, "z")
    _outcome(lab, "score", formula=text)
    lab.definition["objectives"] = [{"name": "score", "goal": "maximize"}]


@feature(0.15)
def target(lab, rng):
    objective = lab.definition["objectives"][0]
    objective |= {"goal": "target", "target": _good_decile(lab, 8)}


@feature(0.12)
def worst_acceptable(lab, rng):
    objective = lab.definition["objectives"][0]
    objective["worst_acceptable"] = _good_decile(lab, 2)


@feature(0.2)
def objectives(lab, rng):
    name = rng.choice(["z", "z", "effort"])
    _outcome(lab, name, **({"formula": "T + 10 * hours"} if name == "effort" else {}))
    lab.definition["objectives"].append({"name": name, "goal": "minimize"})


@feature(0.3)
def limit(lab, rng):
    _outcome(lab, "z")
    _limit(lab, "z", "<=", 6)
    if rng.random() < 0.3:
        _limit(lab, "z", ">=", 1)


@feature(0.15)
def formula_limit(lab, rng):
    _outcome(lab, "z")
    _outcome(lab, "surge", formula="z / hours")
    _limit(lab, "surge", "<=", 6)


@feature(0.12)
def exact_limit(lab, rng):
    _outcome(lab, "load", formula="T * hours")
    _limit(lab, "load", "<=", 8)


@feature(0.25)
def ranges(lab, rng):
    for name in lab.measured:
        _outcome(lab, name, range=[0, None] if name == "z" else [0, 100])


@feature(0.15)
def expected(lab, rng):
    """The hunch is right, upside down, or beside the point."""
    _outcome(lab, lab.measured[0], expected=rng.choice(["exp(-((T - 90) / 40) ** 2)", "(T - 90) ** 2", "1 / hours"]))


def _refuse_several_objectives(lab, field):
    if lab.has("objectives") and not lab.refusal:
        lab.refusal = field, "objectives"


@feature(0.22)
def across(lab, rng):
    _add(lab, "substrate", {"type": "categorical", "values": ["s1", "s2", "s3"]}, peak=0.3, weight=0.5)
    aggregate = rng.choice(["mean", "worst", "share"])
    threshold = {"threshold": _good_decile(lab, 7 if lab.has("target") else 8)} if aggregate == "share" else {}
    lab.definition["across"] = {"parameters": ["substrate"], "aggregate": aggregate} | threshold
    _refuse_several_objectives(lab, "across")


@feature(0.17)
def tolerance(lab, rng):
    strays = {"T": 4, "hours": 0.5, "cycles": 1, "dose": 0.5, "stirring": 100}
    numeric = [name for name, each in lab.parameters.items() if not isinstance(each.get("values", [0])[0], str)]
    name = rng.choice([name for name in numeric if name in strays])
    lab.parameters[name]["tolerance"] = strays[name]
    _refuse_several_objectives(lab, "tolerance")
    if lab.has("labels") and not lab.refusal and rng.random() < 0.15:
        lab.parameters["solvent"]["tolerance"], lab.refusal = 1, ("tolerance", "solvent")


# Costs and other sources of knowledge


@feature(0.25)
def cost(lab, rng):
    lab.definition["cost"] = {"run": rng.choice([5, "3 + hours / 2"]), "unit": "h"}


@feature(0.15)
def changeover(lab, rng):
    rates = rng.choice([{"T": 0.02}, {"solvent": 2} if lab.has("labels") else {"hours": 0.2}])
    lab.definition.setdefault("cost", {"run": 5})["change"] = rates


@feature(0.15)
def fidelity(lab, rng):
    _add(lab, "assay", {"type": rng.choice(["categorical", "ordinal"]), "values": ["quick", "real"]})
    cost = lab.definition.setdefault("cost", {"run": 5})
    cost["run"] = f"({cost['run']}) * (1 if assay == 'real' else 0.1)"
    lab.definition["fidelity"] = {"parameter": "assay", "target": "real"}


@feature(0.2)
def learn_from(lab, rng):
    name = f"earlier-{lab.seed}-a"
    entry = rng.choice([{}, {"rename": {"Temp": "T"}}, {"fixed": {"hours": 3}}])
    lab.sources.append({"name": name} | entry)
    written = rng.choice([name, f"earlier-{lab.seed}-*"])
    lab.definition["learn_from"] = [{"name": written} | entry if entry else written]


@feature(0.17)
def candidates(lab, rng):
    """The table lists `T` and some other parameters, and leaves the rest free."""
    free = {"room", "dose", "assay", "substrate"}
    names = [name for block in lab.blocks if "T" in block or rng.random() < 0.7 for name in block if name not in free]
    rows = {tuple(point[name] for name in names): None for point in lab.points(150, "candidates")}
    lab.candidates = [dict(zip(names, row, strict=True)) for row in rows]
    if lab.has("across") and rng.random() < 0.5:
        lab.candidates, names = [row | case for row in lab.candidates for case in lab.cases], [*names, "substrate"]
    _draw_together(lab, names, lambda rng: rng.choice(lab.candidates))


@feature(0.25)
def units(lab, rng):
    for name, parameter in lab.parameters.items():
        parameter["unit"] = {"T": "°C", "hours": "h"}.get(name, "mL")
    objective = lab.definition["objectives"][0]
    objective["unit"] = "%"
    _outcome(lab, objective["name"], unit="%")


# Results. `Lab.result` and `story.py` act on those that change no definition.


@feature(0.4)
def noise(lab, rng):
    lab.noise, lab.definition["noise"] = 0.7, "infer"


@feature(0.15)
def errors(lab, rng):
    lab.noise = 0.7


@feature(0.2)
def exact(lab, rng):
    if not lab.noise:
        lab.definition["noise"] = "none"


for name, chance in {
    "failed": 0.2,
    "infeasible": 0.2,
    "late_values": 0.2,  # some results lack `z`
    "replicates": 0.15,
    "readings": 0.2,
    "stopped": 0.2,
    "pending": 0.2,
    "abandoned": 0.2,
    "queue": 0.2,
    "dashboard": 0.5,  # the files go through its pages, and not through the API
    "early_look": 0.3,  # the answers are also read when there are no results, or few
}.items():
    FEATURES[name] = chance, lambda lab, rng: None


# Strategies


def _refuse_look_ahead_settings(lab):
    if not lab.refusal:
        lab.refusal = next(((name, "strategy") for name in ("across", "tolerance") if lab.has(name)), ())


@feature(0.5)
def method(lab, rng):
    lab.definition["strategy"]["method"] = rng.choice(["mlmc", "mlmc_value", "nested_mc", "myopic", "myopic"])


@feature(0.2)
def batching(lab, rng):
    lab.definition["strategy"]["batch"] = batch = rng.choice(["joint", "joint", "sequential"])
    if batch == "joint":
        _refuse_look_ahead_settings(lab)


@feature(0.2)
def tuning(lab, rng):
    """The time limit is never reached, which would make the answer depend on the machine."""
    depth = rng.choice([{"steps": 2, "next_batch": 1}, {"next_batch": 3}, {"steps": 3}])
    matching = rng.choice(["point", "forward", "backward"])
    settings = {"matching": matching, "antithetic": rng.random() < 0.5, "discount": 0.8, "epsilon": 0.3}
    lab.definition["strategy"] |= depth | settings | {"time_limit_s": 600}
    _refuse_look_ahead_settings(lab)


# Asks


@feature(0.2)
def batch(lab, rng):
    lab.ask["count"] = rng.choice([3, 10])


@feature(0.2)
def plate(lab, rng):
    order = rng.choice(["rows", "columns"])
    lab.ask |= {"count": 9, "plate": {"name": "P 1", "wells": rng.choice([12, 96]), "skip": ["A1"], "order": order}}


@feature(0.2)
def fixed(lab, rng):
    [point], name = lab.points(1, "fixed"), rng.choice(_settable(lab))
    lab.ask["fixed"] = {name: point[name]}


@feature(0.2)
def where(lab, rng):
    filters = ["T <= 70", "hours > 4 or T > 100"] + ["solvent != 'THF'"] * lab.has("labels")
    lab.ask["where"] = rng.choice(filters + ["a + c >= 0.5"] * lab.has("mixture"))


@feature(0.2)
def same(lab, rng):
    names = [name for name in (*_settable(lab), *["dose"] * lab.has("when")) if name not in lab.ask.get("fixed", ())]
    lab.ask["same"] = [rng.choice(names)]


@feature(0.12)
def explore(lab, rng):
    lab.ask["explore"] = True


@feature(0.15)
def client_id(lab, rng):
    lab.ask["client_id"] = "robot"


# Budgets, which run out at about the last ask


def history_size(lab):
    """So many results are enough to know the function."""
    return (12 + 7 * len(lab.peaks)) * (3 if lab.has("fidelity") else 2) // 2


def _runs_before_the_last_ask(lab):
    return lab.definition["initial_points"] + lab.ask.get("count", 2)


@feature(0.2)
def budget(lab, rng):
    lab.definition["budget"] = history_size(lab) + _runs_before_the_last_ask(lab) + 1


@feature(0.15)
def cost_budget(lab, rng):
    lab.definition.setdefault("cost", {"run": 5})["budget"] = 6 * (_runs_before_the_last_ask(lab) + rng.choice([-1, 1]))
