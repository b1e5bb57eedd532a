"""Spaces with branches, slots and measured context, and candidate rows that were run inexactly."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from telescope_app.domain import asking
from telescope_app.domain.admission import admit
from telescope_app.domain.feasibility import violations
from telescope_app.domain.jobs import AskOptions, CandidateTable, JobRefused, Snapshot
from telescope_worker.space.rules import valid_domain
from telescope_worker.space.space import Space
from telescope_worker.space.visits import Neighbourhoods, Visits, without
from tests.worker.builders import ask, campaign, define, limit, listed, real, square, table_of, values, whole

ADDITIVE = listed("additive", ["none", "LiCl", "KF"])
AMOUNT = real("amount", 0.1, 2, when="additive != 'none'")
BRANCHED = [
    ADDITIVE,
    AMOUNT,
    listed("lamp", ["blue", "green"]) | {"when": "amount > 1"},
    whole("power", 1, 5, when="lamp == 'blue'"),
    real("T", 20, 120),
]


def domain_of(parameters, *rules, candidates=None, **options):
    constraints = [{"expression": rule} if isinstance(rule, str) else rule for rule in rules]
    admit(definition := define(parameters, constraints=constraints))
    options = asking.check_options(definition, AskOptions(**options))
    return valid_domain(Snapshot(definition, [], candidates=candidates), options)


def sample(domain, count=600):
    return domain.decode(domain.sample(count, np.random.default_rng(0)))


def existing_names(point):
    lit = point["additive"] != "none" and point["amount"] > 1
    names = ["additive", "amount" * (point["additive"] != "none"), "lamp" * lit]
    return [*filter(None, [*names, "power" * (lit and point["lamp"] == "blue")]), "T"]


ROWS = CandidateTable("", {"additive": ["none", "KF", "LiCl"], "amount": [None, 0.5, 1.5]})


@pytest.mark.parametrize(
    ("rules", "more"),
    [
        ([], {}),
        ([limit({"amount": 20, "power": 10, "T": 1}, "==", 100)], {}),
        (["additive == 'none' or amount * T < 50", limit({"power": 1, "T": 1}, "<=", 90)], {}),
        ([], {"candidates": ROWS}),
        (
            [limit({"amount": 20, "T": 1}, "==", 100)],
            {"candidates": table_of([{"additive": "none"}, {"additive": "KF"}])},
        ),
    ],
)
def test_every_point_is_valid_has_just_what_exists_and_is_encoded_in_one_way(rules, more):
    domain, rng = domain_of(BRANCHED, *rules, **more), np.random.default_rng(0)
    space, some = domain.space, domain.sample(100, rng)
    anywhere = rng.uniform(-0.2, 1.2, some.shape)
    drawn = domain.draw(rng.random((20, 6)))
    points = np.vstack([some, drawn, domain.snap(anywhere), domain.near(some, 0.2, rng), domain.neighbours(some[:3])])
    decoded = domain.decode(points)
    assert {len(point) for point in decoded} == {2, 3, 4, 5}
    for point, present in zip(decoded, space.present(points), strict=True):
        assert (
            list(point)
            == existing_names(point)
            == [name for name, each in zip(space.index, present, strict=True) if each]
        )
        assert violations(space.definition, point) == []
    np.testing.assert_allclose(space.encode(decoded), points, atol=1e-5)
    assert not domain.smooth[space.owner != space.index["T"]].any()
    assert len({point["amount"] for point in decoded if "amount" in point}) >= (
        2 if more.get("candidates") is ROWS else 30
    )


@pytest.mark.parametrize("total", [0, 3, 7])
def test_a_small_space_with_branches_is_listed_as_brute_force_lists_it(total):
    parameters = [whole("a", 0, 3), whole("b", 0, 3, when="a >= 1"), whole("c", 0, 4, when="b != 2")]
    points = sample(domain_of(parameters, limit("abc", "==", total), {"at_most": 2, "of": list("abc")}))
    grid = ((a, b, c)[: 1 if a < 1 else 2 if b == 2 else 3] for a, b, c in product(range(4), range(4), range(5)))
    expected = {row for row in grid if sum(row) == total and np.count_nonzero(row) <= 2}
    assert sorted(tuple(point.values()) for point in points) == sorted(expected)


@pytest.mark.parametrize("step", [None, 0.5])
def test_a_mixture_of_optional_parts_fills_every_branch(step):
    slots = [[f"kind{index}", f"part{index}"] for index in range(4)]
    parameters = [listed(kind, ["none", "x", "y"]) for kind, _ in slots]
    parameters += [real(part, 5, 100, step=step, when=f"{kind} != 'none'") for kind, part in slots]
    points = sample(domain_of(parameters, limit([part for _, part in slots], "==", 100), {"interchangeable": slots}))
    parts = [[point[part] for _, part in slots if part in point] for point in points]
    assert [sum(each) for each in parts] == pytest.approx([100] * 600) and min(map(min, parts)) >= 5
    shares = np.bincount([len(each) for each in parts]) / 600
    assert shares == pytest.approx(np.array([0, 8, 24, 32, 16]) / 80, abs=0.05)  # as the labels alone would have it


def test_a_dummy_value_has_no_effect_and_absence_is_about_equally_far_from_every_value():
    space = Space(define([ADDITIVE, AMOUNT]))
    absent = space.encode([{"additive": "none"}, {"additive": "none", "amount": 0}, {"additive": "none", "amount": 2}])
    assert np.ptp(absent, axis=0).max() == 0 and np.isnan(space.columns(absent)["amount"]).all()
    present = space.encode([{"additive": "KF", "amount": amount} for amount in (0.1, 1, 2)])
    assert np.linalg.norm((present - absent)[:, space.owner == 1], axis=1) == pytest.approx(1.06, abs=0.06)


def test_a_slice_through_a_mixture_counts_an_absent_part_as_zero():
    space = Space(define([ADDITIVE, AMOUNT, real("a", 0, 3)], constraints=[limit(["amount", "a"], "==", 3)]))
    points, valid = space.vary({"additive": "KF", "amount": 1, "a": 2}, {0: np.array([0.0, 1.0])})
    assert valid.all() and space.columns(points)["a"] == pytest.approx([3, 2])


def test_a_branch_without_settings_is_one_point():
    domain = domain_of([ADDITIVE, AMOUNT | {"step": 0.95}])
    assert domain.size == 1 + 2 * 3
    visits = Visits.of(domain.space, observed=[{"additive": "none", "amount": 0}])
    assert visits.restrict(domain).is_open(domain.listed).sum() == 6


def test_presence_on_a_boundary_survives_the_encoding():
    space = Space(define([real("T", 0.3, 97.1, step=0.1), real("p", when="T > 60.1 or T == 7.7")]))
    points = space.decode(space.encode([{"T": round(0.1 * step, 1), "p": 0.5} for step in range(3, 972)]))
    assert all(("p" in point) == (point["T"] > 60.1 or point["T"] == 7.7) for point in points)


def test_fixing_a_parameter_asks_for_a_branch_that_has_it():
    assert {point["lamp"] for point in sample(domain_of(BRANCHED, fixed={"power": 2}), 50)} == {"blue"}
    with pytest.raises(JobRefused, match="`when` of the fixed amount"):
        domain_of(BRANCHED, fixed={"additive": "none", "amount": 1})


def test_a_shared_parameter_shares_what_decides_whether_it_exists():
    assert set(asking.check_options(define(BRANCHED), AskOptions(same=["lamp"])).same) == {"lamp", "amount", "additive"}


@pytest.mark.parametrize(
    ("rule", "share"),
    [
        ("additive != 'none' or amount == 0", 1 / 3),
        ("not (additive == 'none' and amount != 0.37)", 1 / 3),
        ("amount <= (0.001 if additive == 'none' else 2)", 1 / 3),
        ("(additive == 'none' and amount == 0) or (additive != 'none' and amount >= 0.5)", 1 / 3),
    ],
)
def test_each_branch_gets_its_share_of_a_sample(rule, share):
    domain = domain_of([ADDITIVE, real("amount", 0, 2), real("T")], rule)
    for points in (sample(domain, 96), domain.decode(domain.draw(np.random.default_rng(0).random((400, 4))))):
        assert not any(violations(domain.space.definition, point) for point in points)
        assert np.mean([point["additive"] == "none" for point in points]) == pytest.approx(share, abs=0.06)


def test_a_branch_of_one_value_gets_a_share_and_no_rows_heap_on_a_boundary():
    amounts = np.array([each["a"] for each in sample(domain_of([real("a"), real("b")], "a == 0 or a >= 0.5"), 200)])
    assert np.mean(amounts == 0) == pytest.approx(0.25, abs=0.03)
    assert np.mean(np.isclose(amounts, 0.5, atol=1e-4)) < 0.02


def slotted(count, step=None):
    slots = [[f"solvent{index}", f"share{index}"] for index in range(count)]
    parameters = [each for label, share in slots for each in (listed(label, "xyz"), real(share, step=step))]
    return [whole("n", 1, 2), *parameters], {"interchangeable": slots}


def recipe(slots):
    names = (f"{name}{index}" for index in range(len(slots)) for name in ("solvent", "share"))
    return {"n": 1} | dict(zip(names, (value for slot in slots for value in slot), strict=True))


@pytest.mark.parametrize("slots", [[("x", 0.2), ("y", 0.5), ("z", 0.3)], [("x", 0.2), ("x", 0.8)]])
def test_a_recipe_is_the_same_point_in_every_order(slots):
    domain = domain_of(*slotted(len(slots)))
    space, recipes = domain.space, [recipe(order) for order in permutations(slots)]
    points, other = space.encode(recipes), space.encode([recipe([("y", 0.21), *slots[1:]])])
    np.testing.assert_array_equal([points[0, order] for order in space.orders], points)
    for kind in ("observed", "infeasible", "pending", "abandoned"):
        restricted = Visits.of(space, **{kind: recipes[-1:]}).restrict(domain)
        assert not restricted.is_open(points).any() and restricted.is_open(other).all()
    replicates = Visits.of(space, observed=recipes[-1:]).restrict(domain, repeats=True)
    assert np.flatnonzero(replicates.is_open(points)).tolist() == [len(points) - 1] and replicates.is_open(other).all()
    assert not without(domain, points[:1]).is_open(points).any()
    firsts = Neighbourhoods(space, space.decode_table(np.vstack([points, other])), 1e-6).firsts()
    assert np.flatnonzero(firsts).tolist() == [0, len(points)]


def test_the_last_open_row_of_a_long_table_is_found():
    rows = square(60_000)
    domain = domain_of([real("a"), real("b")], candidates=table_of(rows))
    domain = Visits.of(domain.space, observed=rows[1:]).restrict(domain)
    assert domain.decode(domain.open_points(np.random.default_rng(0))) == rows[:1]


def test_groups_count_a_recipe_once():
    domain = domain_of(*slotted(2, step=1))
    groups = domain.groups(["n"])
    assert [point["n"] for point in domain.decode(groups.points)] == [1, 2]
    assert groups.sizes.tolist() == [21, 21]  # pairs of 6, unordered


def test_groups_are_found_among_many_scattered_rows():
    rows = square(60_000)
    rows += [{"a": rows[index]["a"], "b": b} for index in (7, 900) for b in (0.1, 0.2, 0.3)]
    domain = domain_of([real("a"), real("b")], "b > 0.001", candidates=table_of(rows))
    domain = Visits.of(domain.space, observed=[rows[900]]).restrict(domain)
    groups = domain.groups(["a"])
    assert domain.listed is None and groups.sizes[:3].tolist() == [4, 3, 1]
    largest = {"a": domain.decode(groups.points[:1])[0]["a"]}
    assert Counter(point["a"] for point in sample(domain.holding(largest))) == {rows[7]["a"]: 4}
    assert domain_of([real("a"), real("b")]).groups(["a"]) is None


@pytest.mark.parametrize("rules", [[], [limit("ah", "<=", 80)], ["a * h <= 500"]])
@pytest.mark.parametrize("measured", [72.4, 41.3])
def test_a_context_stays_what_was_measured(rules, measured):
    domain = domain_of([whole("a", 0, 50), real("h", 30, 70, step=5, context=True)], *rules, fixed={"h": measured})
    points, definition = sample(domain), domain.space.definition
    assert {point["h"] for point in points} == {measured}
    assert all(asking.fits(definition, AskOptions({"h": measured}), point) for point in points)
    assert domain.space.columns(domain.listed)["h"] == pytest.approx(measured)
    assert not Visits.of(domain.space, observed=points).restrict(domain).is_open(domain.listed).any()
    assert "as it was measured" in asking.context_notes(definition, {"h": measured})[0]


def closed_rows(parameters, rows, runs):
    domain = domain_of(parameters, candidates=(table := table_of(rows)))
    domain = Visits.of(domain.space, observed=runs, candidates=table).restrict(domain)
    return np.flatnonzero(~domain.is_open(domain.space.encode(rows))).tolist()


@pytest.mark.parametrize("spoil", [lambda a: a + 0.001, lambda a: round(a, 4), lambda a: a])
def test_a_candidate_that_was_run_inexactly_counts_as_run(spoil):
    rows = square(500)
    runs = [{"a": spoil(row["a"]), "b": round(row["b"], 4)} for row in rows[:50]]
    assert closed_rows([real("a"), real("b")], rows, runs) == list(range(50))


def test_a_run_uses_up_no_candidate_that_it_was_not_meant_to_be():
    parameters = [real("a", 0, 100), listed("kind", "xy")]
    rows = [{"a": a, "kind": kind} for kind in "xy" for a in (0.001, 0.002, 0.005, 50)]
    assert closed_rows(parameters, rows, [{"a": 0.0021, "kind": "x"}, {"a": 40, "kind": "y"}]) == [1]


def test_a_plate_of_initial_points_has_every_branch():
    rule = {"expression": "additive != 'none' or amount == 0"}
    points = ask(Snapshot(define([ADDITIVE, real("amount", 0, 2), real("T")], constraints=[rule]), []), 24)
    assert Counter(point["additive"] for point in points) == {"none": 8, "LiCl": 8, "KF": 8}


def test_a_campaign_finds_the_best_branch_whatever_dummy_values_its_results_hold():
    def result(point):
        return -(((point["T"] - 80) / 50) ** 2) + (point["additive"] == "KF") * (
            1 - (point.get("amount", 0) - 1.5) ** 2
        )

    final, items = campaign(Snapshot(define([ADDITIVE, AMOUNT, real("T", 20, 120)]), []), result, 14)
    assert all(("amount" in item.parameters) == (item.parameters["additive"] != "none") for item in items)
    assert values(final).max() > 0.9
    filled = [replace(each, parameters={"amount": 7.0} | each.parameters) for each in final.measurements]
    assert filled != final.measurements and ask(replace(final, measurements=filled)) == ask(final)


@pytest.mark.parametrize("count", [3, 11])
def test_slots_run_out_after_each_recipe_has_been_suggested_in_one_order(count):
    parameters, slots = slotted(2, step=1)
    snapshot = Snapshot(define(parameters[1:], constraints=[slots], noise="none"), [])
    final, items = campaign(snapshot, lambda point: point["share0"] + point["share1"], -(-21 // count), count)
    settings = [list(item.parameters.values()) for item in items]
    assert len(settings) == len({tuple(sorted([tuple(each[:2]), tuple(each[2:])])) for each in settings}) == 21
    with pytest.raises(JobRefused, match="space_exhausted"):
        ask(final)
