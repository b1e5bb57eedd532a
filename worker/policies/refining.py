"""When a search should refine the best point rather than explore.

Expected improvement leaves a good peak unpolished for as long as another might be higher. Under noise there is no
refining: the best point is found from the slopes around it, not by measuring it again.
"""

import numpy as np

from app.domain.definition import Point
from worker import tuning
from worker.goal import Goal


def is_endgame(goal: Goal, left: float) -> bool:
    """Whether so few experiments are `left` that what exploring found could not be followed up."""
    length = min(tuning.ENDGAME_SHARE * (goal.surrogates.definition.budget or 0), tuning.LONGEST_ENDGAME)
    return left < length and not _is_noisy(goal)


def stall_length(goal: Goal, runs: list[Point]) -> int | None:
    """How many runs have followed the best one. None for a campaign whose stalls are not refined."""
    definition, space = goal.surrogates.definition, goal.surrogates.space
    if definition.budget is not None or len(runs) < tuning.RUNS_BEFORE_REFINING * (len(definition.parameters) + 1):
        return None
    if len(definition.objectives) > 1 or goal.limits or not space.smooth.any() or _is_noisy(goal):
        return None
    best = int(np.linalg.norm(space.encode(runs) - goal.leaders[0], axis=1).argmin())
    return len(runs) - 1 - best


def is_refining_turn(stall: int) -> bool:
    """With no budget a campaign may stop after any run, so it refines now and then while the best stays unbeaten."""
    return stall < tuning.LONGEST_STALL and stall % tuning.STALL_PERIOD == tuning.FIRST_STALL


def _is_noisy(goal: Goal) -> bool:
    return any(goal.surrogates.outcomes[each.name].needs_noise for each in goal.objectives)
