"""The settings of the surrogates. Lengths are in the unit cube, and variances in units of the warped outcome's."""

from dataclasses import dataclass
from typing import NamedTuple


class Prior(NamedTuple):
    """Log-normal priors on the kernel. A spread is the standard deviation of the logarithm."""

    lengthscale: float  # the median, over the root of the number of parameters
    outputscale: float  # the median
    outputscale_spread: float


@dataclass(frozen=True, kw_only=True)
class SurrogateConfig:
    # A variance well above the data's favours long lengthscales, under which the parameters' effects nearly add up.
    # Categories need more of that, and more firmly: most of their combinations are only ever known from their parts.
    lengthscale: float = 0.4
    outputscale: float = 15.0
    outputscale_spread: float = 1.3
    category_outputscale: float = 30.0
    category_outputscale_spread: float = 0.5
    # A limit's model that is too sure of a trend rules out regions that it has never seen.
    limit_prior: Prior = Prior(0.2, 3.0, 1.5)  # noqa: RUF009 (a tuple)
    # The lengthscales share most of their spread, since a few observations cannot tell them apart.
    common_spread: float = 1.0
    own_spread: float = 0.5
    category_distance: float = 0.5  # between two categories; the root mean square, where some are more alike

    # A gamma prior on the noise variance v, with density v^shape exp(-rate v) in log v. A small shape lets v vanish.
    noise_shape: float = 0.03
    noise_rate: float = 10.0
    noise_floor: float = 1e-11  # times the outputscale
    noisy_above: float = 1e-4  # with more noise than this, gains are counted in the posterior mean
    noise_evidence: float = 2.0  # the log likelihood ratio at which inferred noise is more than the prior's guess

    # A result is a mishap about one time in fifty, and its miss then lies anywhere in three decades either way. This is
    # the density of that in the logarithm of the miss. A miss under the next figure, in standard deviations of the
    # other results, is never doubted: it would hardly move the answer, and a sharp peak gives many such.
    mishap_density: float = 1.5e-3
    least_mishap: float = 0.3
    # A model misses honest results by Student's t with so few degrees of freedom. Real screens have hits that no
    # neighbour foretells, and under lighter tails those are doubted.
    misfit_degrees: float = 4.0
    repeats_within: float = 0.02  # since a lab reports the settings that it achieved

    # Log-normal priors on a cheap assay's or an earlier campaign's distance from the real outcome, in lengthscales, and
    # on its scale. Its noise has a wide gamma prior, since a useless view is all noise.
    view_distance: float = 0.3
    view_distance_spread: float = 1.2
    view_scale_spread: float = 0.7
    view_noise_shape: float = 0.03
    view_noise_rate: float = 2.0
    reversal_evidence: float = 2.0  # the log likelihood ratio at which a view is taken to fall as the outcome rises

    # Up to so many noisy points, an objective is predicted by Matérn and RBF fits together, under each warp. Their log
    # likelihoods are divided by the tempering, since none is the true model and the likeliest is too sure of itself.
    most_averaged: int = 100
    tempering: float = 3.0
    least_weight: float = 0.02
    rbf_lengthscale: float = 0.6  # its prior's median, over Matérn's
    # A prediction's error counts each fit with these noise variances, and as a Matérn of this smoothness.
    noise_levels: tuple[float, ...] = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3)
    rough_nu: float = 1.5

    # The warp. A Yeo-Johnson power above 1 compresses the poor outcomes, and one below 1 the good ones.
    power_range: tuple[float, float] = (1.0, 6.0)
    outlier_gap: float = 3.0  # in ranges of all the better outcomes
    outlier_share: float = 0.3

    # A fit with lengthscales below the first figure sees only ripples. The trend is then a second fit, whose
    # lengthscales are at least the second. Both are over the root of the number of continuous parameters.
    ripple_lengthscale: float = 0.08
    trend_lengthscale: float = 0.15

    # The cost of a fit is cubic in the distinct points, so the costlier stages see fewer of them.
    scouted_points: int = 200
    fitted_points: int = 600
    modelled_points: int = 2_000
    source_points: int = 300  # of each earlier campaign

    def objective_prior(self, categorical_share: float) -> Prior:
        """The prior of an objective, where this share of the parameters is categorical."""
        spread = self.outputscale_spread
        return Prior(
            self.lengthscale,
            self.outputscale * (self.category_outputscale / self.outputscale) ** categorical_share,
            spread * (self.category_outputscale_spread / spread) ** categorical_share,
        )
