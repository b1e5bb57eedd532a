"""The defaults that decide how many experiments a campaign needs. Read them as `tuning.NAME`, so trials can set them.

Lengths are in the unit cube, and variances in units of the warped outcome's variance.
"""

from typing import NamedTuple

# The look-ahead, where the experiment's strategy leaves the choice open.
NEXT_BATCH = 2
DISCOUNT = 0.3  # at 1, a look-ahead can put off the good experiment for ever
EPSILON = 0.2

# What exploring finds needs further experiments to pay off. So over the last part of a budget, and for at most
# so many experiments, a noise-free objective's standard deviation counts for this share of itself.
ENDGAME_SHARE, LONGEST_ENDGAME, ENDGAME_DOUBT = 0.2, 10, 0.3
# Without a budget, a point is chosen in that way once the best has stood for the first number of runs, and again after
# each period, until the stall is so long that the best must be polished already.
FIRST_STALL, STALL_PERIOD, LONGEST_STALL = 2, 4, 30
RUNS_BEFORE_REFINING = 2  # for each parameter, and for one more

# Once noise is shown to be real, the last part of a budget, up to so many experiments, locates the optimum.
LOCATING_SHARE, LONGEST_LOCATING = 0.6, 30
LOCATING_STRETCH = 1.6  # of the lengthscales by which points are judged, so that slopes are measured further out
SHORTLIST = 6  # of the most telling points; the experiment's method chooses among them
# Twins lie within this distance, and agree if they differ by less than this share of what noise would make it.
TWINS_WITHIN, TWINS_AGREE = 2e-4, 0.05
TWINS_MAY_STRAY = 0.02  # from a twin that was asked for, since a lab reports the settings that it achieved
MOST_TWINS = 2  # the second only if the first told nothing
FEWEST_AFTER_TWIN = 4  # with fewer experiments left, what a twin shows would come too late

# Most of a continuous space is far from any data, and its corners would draw a search away from good regions. So the
# search puts the objective there this many standard errors low, times the share of parameters that are continuous.
CAUTION = 1.0

# A fit with lengthscales below the first figure sees only ripples, and would polish the nearest one for ever. Every
# other point then follows the trend: a fit whose lengthscales are at least the second, and whose noise is the ripples.
# Both are over the root of the number of continuous parameters.
RIPPLE_LENGTHSCALE, TREND_LENGTHSCALE = 0.08, 0.15

EXTRA_INITIAL_POINTS = 1  # beyond one for each parameter


def initial_points(parameters: int) -> int:
    """However many categories there are: the model tries the others beside settings that it already knows to work."""
    return max(min(parameters + EXTRA_INITIAL_POINTS, 12), 4)


class Prior(NamedTuple):
    """Log-normal. A spread is the standard deviation of the logarithm."""

    lengthscale: float  # the median, over the root of the number of parameters
    outputscale: float  # the median
    outputscale_spread: float


# A variance well above the data's favours long lengthscales, under which the parameters' effects nearly add up.
# Categories need more of that, and more firmly: most of their combinations are only ever known from their parts.
LENGTHSCALE = 0.4
OUTPUTSCALE, OUTPUTSCALE_SPREAD = 15.0, 1.3
CATEGORY_OUTPUTSCALE, CATEGORY_OUTPUTSCALE_SPREAD = 30.0, 0.5


def objective_prior(categorical_share: float) -> Prior:
    return Prior(
        LENGTHSCALE,
        OUTPUTSCALE * (CATEGORY_OUTPUTSCALE / OUTPUTSCALE) ** categorical_share,
        OUTPUTSCALE_SPREAD * (CATEGORY_OUTPUTSCALE_SPREAD / OUTPUTSCALE_SPREAD) ** categorical_share,
    )


# A limit's model that is too sure of a trend rules out regions that it has never seen.
LIMIT_PRIOR = Prior(0.2, 3.0, 1.5)
# The lengthscales share most of their spread, since a few observations cannot tell them apart.
COMMON_SPREAD, OWN_SPREAD = 1.0, 0.5
CATEGORY_DISTANCE = 0.5  # between two categories of a parameter; the root mean square, where some are more alike
# Molecules are compared by the runs of up to so many characters in their SMILES. Two may share them all, yet differ.
LONGEST_FRAGMENT, MOST_ALIKE = 4, 0.95

# A gamma prior on the noise variance v, with density v^shape exp(-rate v) in log v. A small shape lets v vanish.
NOISE_SHAPE, NOISE_RATE = 0.03, 10.0
NOISE_FLOOR = 1e-11  # times the outputscale
NOISY_ABOVE = 1e-4  # with more noise than this, gains are counted in the posterior mean
NOISE_EVIDENCE = 2.0  # the log likelihood ratio at which inferred noise is more than the prior's guess

# Up to so many noisy points, an objective is predicted by Matérn and RBF fits together, under each warp. Their log
# likelihoods are divided by the tempering, since none is the true model and the likeliest is too sure of itself.
MOST_AVERAGED, TEMPERING, LEAST_WEIGHT = 100, 3.0, 0.02
RBF_LENGTHSCALE = 0.6  # its prior's median, over Matérn's
# A prediction's error counts each fit with these noise variances, and as a Matérn of this smoothness.
NOISE_LEVELS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
ROUGH_NU = 1.5

# The warp. A Yeo-Johnson power above 1 compresses the poor outcomes, and one below 1 the good ones.
POWER_RANGE = (1.0, 6.0)
OUTLIER_GAP = 3.0  # in ranges of all the better outcomes
OUTLIER_SHARE = 0.3

# With several objectives and no worst acceptable value: how far the reference lies beyond the front's worst end.
REFERENCE_MARGIN = 0.25

# A point is shunned if an infeasible run lies within both this many roots of the number of parameters,
# and this many times the distance to the nearest run that worked.
INFEASIBLE_BERTH, INFEASIBLE_CAUTION = 0.25, 1.5
