"""When each policy takes its turn, and which one wins. The other tests assert what their points achieve."""

from dataclasses import replace

import numpy as np
import pytest

from telescope_app.domain.jobs import AskOptions
from telescope_worker import policies
from telescope_worker.acquisition.acquisition import Acquisition
from telescope_worker.campaign import Campaign
from telescope_worker.config import DEFAULTS
from telescope_worker.plan import Plan
from telescope_worker.policies.endgame import is_endgame
from telescope_worker.policies.locating import is_locating_phase
from telescope_worker.policies.stall import Stall, is_refining_turn
from telescope_worker.policies.trend import Trend, is_trend_turn
from telescope_worker.surrogate.surrogates import fit_surrogates
from tests.worker.builders import bowl, define, measured, square


@pytest.mark.parametrize(("budget", "endgame", "locating"), [(None, 0, 0), (20, 4, 12), (1000, 10, 30)])
def test_the_last_runs_of_a_budget_refine_or_locate(budget, endgame, locating):
    assert [left for left in range(100) if is_endgame(budget, left, DEFAULTS)] == list(range(endgame))
    assert [left for left in range(100) if is_locating_phase(budget, left, DEFAULTS)] == list(range(locating))


def test_a_stall_is_refined_now_and_then_but_not_for_ever():
    assert [stall for stall in range(100) if is_refining_turn(stall, DEFAULTS)] == [2, 6, 10, 14, 18, 22, 26]


def test_the_trend_has_every_other_point_or_joint_batch():
    assert [runs for runs in range(6) if is_trend_turn(runs, 1)] == [0, 2, 4]
    assert [runs for runs in range(0, 12, 3) if is_trend_turn(runs, 3)] == [0, 6]


def test_the_first_plan_wins_and_with_none_the_search_is_plain(monkeypatch):
    snapshot = measured(define(), bowl, square(5))
    campaign = Campaign.encode(snapshot, 1, AskOptions(), DEFAULTS)
    plain = Acquisition.within(campaign.valid, fit_surrogates(snapshot), DEFAULTS)
    plan = Plan(plain, campaign.domain)

    def reason_chosen(*offers):
        plans = [offer and replace(plan, reason=offer) for offer in offers]
        monkeypatch.setattr(policies, "POLICIES", [lambda *_, each=each: each for each in plans])
        return policies.plan_next(campaign, plain, np.random.default_rng(0)).reason

    assert reason_chosen(None, Trend.FOLLOW, Stall.REFINE) is Trend.FOLLOW
    assert reason_chosen(None, None) is None
