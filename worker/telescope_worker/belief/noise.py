"""What is known of an outcome's noise."""

from dataclasses import dataclass
from enum import IntEnum

NEGLIGIBLE_NOISE = 1e-4  # a latent variance; with more, gains are counted in the posterior mean


class Evidence(IntEnum):
    """Why the outcome is taken to be noisy, from the weakest reason to the strongest."""

    PRIOR = 0  # nothing speaks for it but the prior, or the experiment declares that there is none
    LIKELIHOOD = 1  # the values cannot be explained without it, though fine ripples would look the same
    MEASURED = 2  # replicates disagree, or errors were stated


@dataclass(frozen=True)
class Noise:
    evidence: Evidence
    is_negligible: bool  # the fitted level is so low that a result can be taken at its word

    @property
    def is_measured(self) -> bool:
        return self.evidence is Evidence.MEASURED

    @property
    def is_evident(self) -> bool:
        """Whether there is noise that matters, and the data say so."""
        return not self.is_negligible and self.evidence > Evidence.PRIOR
