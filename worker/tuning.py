"""The defaults that decide how many experiments a campaign needs. Read them as `tuning.NAME`, so trials can set them.

Lengths are in the unit cube, and variances in units of the warped outcome's variance.
"""

import math

# The look-ahead, where the experiment's strategy leaves the choice open.
NEXT_BATCH = 2
DISCOUNT = 0.3  # at 1, a look-ahead can put off the good experiment for ever
EPSILON = 0.2

# What exploring finds needs further experiments to pay off. So over the last part of a budget, and for at most
# so many experiments, the objective's standard deviation counts for this share of itself.
ENDGAME_SHARE, LONGEST_ENDGAME, ENDGAME_DOUBT = 0.2, 10, 0.3


def initial_points(parameters: int, most_categories: int) -> int:
    """A category that was never tried is a blank to the model, so the start is long enough to try about each."""
    return max(min(parameters + 1, 12), min(most_categories, 10), 4)


# Log-normal priors, as a median and the standard deviation of the logarithm.
def lengthscale_median(parameters: int) -> float:
    return 0.2 * math.sqrt(parameters)


# The lengthscales share most of their spread, since a few observations cannot tell them apart.
COMMON_SPREAD, OWN_SPREAD = 1.0, 0.4
CATEGORY_DISTANCE = 0.5  # between any two categories of a parameter
OUTPUTSCALE_MEDIAN, OUTPUTSCALE_SPREAD = 3.0, 1.5

# A gamma prior on the noise variance v, with density v^shape exp(-rate v) in log v. A small shape lets v vanish.
NOISE_SHAPE, NOISE_RATE = 0.1, 10.0
NOISE_FLOOR = 1e-11  # times the outputscale
NOISY_ABOVE = 1e-4  # with more noise than this, gains are counted in the posterior mean

# The warp. A Yeo-Johnson power above 1 compresses the poor outcomes, and one below 1 the good ones.
POWER_RANGE = (1.0, 6.0)
OUTLIER_GAP = 3.0  # in ranges of all the better outcomes
OUTLIER_SHARE = 0.3

# With several objectives and no worst acceptable value: how far the reference lies beyond the front's worst end.
REFERENCE_MARGIN = 0.25

# A point is shunned if an infeasible run lies within both this many roots of the number of parameters,
# and this many times the distance to the nearest run that worked.
INFEASIBLE_BERTH, INFEASIBLE_CAUTION = 0.25, 1.5
