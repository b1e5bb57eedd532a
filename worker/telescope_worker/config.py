"""The defaults that decide how many experiments a campaign needs. A trial passes its own `Config` as an argument."""

from dataclasses import dataclass

from telescope_worker.surrogate.config import SurrogateConfig


@dataclass(frozen=True, kw_only=True)
class Config(SurrogateConfig):
    """The settings of the search, beside those of the surrogates. Lengths are in the unit cube."""

    extra_initial_points: int = 1  # beyond one for each parameter
    # The initial design minds a price only above its part of this share of the cost budget; without a budget, above
    # a share of the dearest run's.
    design_share: float = 0.2
    design_share_of_dearest: float = 0.3

    # The look-ahead, where the experiment's strategy leaves the choice open.
    next_batch: int = 2
    discount: float = 0.3  # at 1, a look-ahead can put off the good experiment for ever
    epsilon: float = 0.2
    most_steps: int = 3  # at 1, a trial has the greedy choice of the same optimizer
    # A changeover is repaid by the run after it, which therefore counts for more.
    next_batch_with_changeovers: int = 1
    discount_with_changeovers: float = 0.85

    # With cheap assays, this share of a budget's real runs is repeated on each of them at the start, within limits.
    paired_share: float = 0.2
    fewest_pairs: int = 2
    most_pairs: int = 4
    # A real run is screened first if that saves so many times its cost. A fitted agreement may be mere chance.
    screening_margin: float = 2.0

    # A larger batch has only its first few points searched for one by one, and takes the rest from one pool.
    largest_searched_batch: int = 8
    searched_in_large_batch: int = 2
    most_pending_in_search: int = 512  # with more, even a single point comes from the pool
    largest_searched_model: int = 600  # with more points in a model, the method chooses among a few from the pool

    # Most of a continuous space is far from any data, and its corners would draw a search away from good regions. So
    # the search lowers the prior mean by this many standard errors, times the share of parameters that are continuous.
    prior_mean_shift: float = 1.0
    # With several objectives and no worst acceptable value: how far the reference lies beyond the front's worst end.
    reference_margin: float = 0.25
    # A point is fenced off if an infeasible run lies within both this many roots of the number of parameters,
    # and this many times the distance to the nearest run that worked.
    fence_radius: float = 0.25
    fence_ratio: float = 1.5
    # A suggestion keeps this far from one that was abandoned, until so many more results are in.
    abandoned_radius: float = 0.09
    abandoned_for: int = 10

    refining_std_scale: float = 0.3  # the share of the objective's standard deviation that counts when refining
    # What exploring finds needs further experiments to pay off, so this last share of a budget refines.
    endgame_share: float = 0.2
    longest_endgame: int = 10
    # Without a budget, a point refines once the best has stood for so many runs, and again after each period,
    # until the stall is so long that the best must be polished already.
    first_stall: int = 2
    stall_period: int = 4
    longest_stall: int = 30
    runs_before_refining: int = 2  # for each parameter, and for one more

    # Once noise is shown to be real, this last share of a budget locates the optimum.
    locating_share: float = 0.6
    longest_locating: int = 30
    locating_stretch: float = 1.6  # of the lengthscales by which points are judged, to measure slopes further out
    shortlist: int = 6  # of the most informative points; the experiment's method chooses among them
    # Twins lie within this distance, and agree if they differ by less than this share of what noise would make it.
    twins_within: float = 2e-4
    twins_agree: float = 0.05
    twins_may_stray: float = 0.02  # from a twin that was asked for, since a lab reports the settings that it achieved
    most_twins: int = 2  # the second only if the first told nothing
    fewest_after_twin: int = 4  # with fewer experiments left, what a twin shows would come too late


DEFAULTS = Config()
