"""How far a point is from a lab's true optimum, which is found by brute force."""

from statistics import fmean, median, pstdev

from tests.combinations.lab import ends, evaluate, margin

EASE = 0.15  # of an outcome's spread: what an answer may miss a limit by, and what its rivals must keep clear of it


class Optimum:
    """The best that can be had with the `held` values, where `where` is true, and without the `closed` points."""

    def __init__(self, lab, held, where="True", closed=()):
        self.lab, held = lab, held | lab.real_assay
        truths = [lab.truth(point) for point in lab.points(100, "spreads", lab.real_assay)]
        self.spreads = {name: pstdev(each[name] for each in truths) for name in truths[0]}

        def is_open(point):
            return point and lab.can_run(point) and evaluate(where, point) and point not in closed

        rivals = [each for each in lab.points(300, "rivals", held) if is_open(each) and self.meets_limits(each, -EASE)]
        self.rivals, rng = [self._merits(each, -EASE) for each in rivals], lab.rng("climb")
        leader = rivals[self.rivals.index(max(self.rivals))] if rivals else None
        for _ in range(300 if rivals else 0):
            if is_open(point := lab.draw_point(rng, held, near=leader)) and self.meets_limits(point, -EASE):
                leader = max(leader, point, key=lambda each: self._merits(each, -EASE))
        self.rivals += [self._merits(leader, -EASE)] if leader else []
        self.gaps = [max(each) - median(each) for each in zip(*self._anywhere(held), strict=True)]

    def _anywhere(self, held):
        return self.rivals + [self._merits(each) for each in self.lab.points(100, "typical", held)]

    def regret(self, point, objectives=None):
        """By how much a rival beats the point in all of the first `objectives`.

        The unit is the way from a typical point to the best, so the optimum has 0 and a random point about 1.
        """
        own = self._merits(point | self.lab.real_assay, EASE)[:objectives]
        leads = [
            min((theirs - ours) / (gap or 1) for theirs, ours, gap in zip(rival, own, self.gaps, strict=False))
            for rival in self.rivals
        ]
        return max(leads, default=0)

    def meets_limits(self, point, ease=EASE):
        """With a `share`, the limits are part of the merit."""
        if self._aggregate == "share":
            return True
        in_use = self._in_use(point | self.lab.real_assay)
        return all(self._over_cases(self._margins(in_use, each)) >= -ease for each in self._limits)

    @property
    def _aggregate(self):
        return self.lab.definition.get("across", {}).get("aggregate")

    @property
    def _limits(self):
        return self.lab.definition["outcome_constraints"]

    def _over_cases(self, values):
        return min(values) if self._aggregate == "worst" else fmean(values)

    def _in_use(self, point):
        """For each case, the true outcomes at the setting and at either end of its tolerance."""
        strays = [point]
        for name, parameter in self.lab.parameters.items():
            if name in point and (tolerance := parameter.get("tolerance")):
                low, high = ends(parameter)
                strays += [point | {name: min(high, max(low, point[name] + each))} for each in (-tolerance, tolerance)]
        return [[self.lab.truth(each | case) for each in strays] for case in self.lab.cases]

    def _margins(self, in_use, limit):
        name = limit["name"]
        return [min(margin(limit, each[name]) for each in case) / self.spreads[name] for case in in_use]

    def _merits(self, point, ease=0):
        in_use, merits = self._in_use(point), []
        for objective in self.lab.definition["objectives"]:
            name = objective["name"]
            by_case = [min(utility(objective, each[name]) for each in case) for case in in_use]
            if self._aggregate == "share":
                bar = utility(objective, self.lab.definition["across"]["threshold"])
                margins = [[(each - bar) / self.spreads[name] for each in by_case]]
                margins += [self._margins(in_use, limit) for limit in self._limits]
                by_case = [min(case) >= -ease for case in zip(*margins, strict=True)]
            merits.append(self._over_cases(by_case))
        return merits


def utility(objective, value):
    if objective["goal"] == "target":
        return -abs(value - objective["target"])
    return value if objective["goal"] == "maximize" else -value
