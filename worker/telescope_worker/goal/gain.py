"""The value of a run: its expected improvement under the belief, given the runs that are pending."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from lookahead.posterior import Posterior
from lookahead.table import Gaussian
from telescope_app.domain.expressions import Columns
from telescope_worker.belief.process import Process
from telescope_worker.goal.appraisal import Appraisal
from telescope_worker.goal.improvement import ClosedForm, Sampled
from telescope_worker.goal.incumbents import Incumbents
from telescope_worker.space.axes import Array
from telescope_worker.space.domain import Domain

NEAR_DUPLICATE = 0.05  # in the unit cube. Beside a result the variance is too small to keep runs apart by itself
MOST_BELIEVED = 1_000  # pending points, the latest; the earlier ones are merely not suggested again


@dataclass(frozen=True)
class Gain:
    """Pending runs are taken to come out at their means, which raise the standard (the Kriging believer).

    That would put a run aimed at a target exactly on it, and leave nothing to gain. So for a sole objective that is not
    monotone the standard stays, and a point keeps the share of its gain that the pending runs leave of its variance.
    A front must rise all the same, or a batch would crowd into its widest gap.
    """

    appraisal: Appraisal
    incumbents: Incumbents
    improvement: ClosedForm | Sampled
    processes: list[Process]  # of the O inputs, and then of the viability, if a run has proved infeasible
    believed: list[Process]  # the same, with the pending runs
    pending: Array  # their k x d points, on the real assay
    noisy: bool  # a gain is then a rise of the posterior mean, since a result above the incumbent may be luck
    sd_shares: Array  # of each process's standard deviation that count
    explore: bool = False  # the variance counts, in place of the improvement

    @classmethod
    def within(cls, domain: Domain, appraisal: Appraisal, explore: bool = False) -> Self:
        """Count from the best that is known in a domain."""
        goal, cautious, own = appraisal.goal, appraisal.cautious(), appraisal.objective_inputs
        incumbents = Incumbents.within(domain, cautious)
        noisy = not all(appraisal.inputs[index].noise.is_negligible for index in own)
        processes = [each.process.for_search() for each in (*cautious.inputs, appraisal.belief.viability) if each]
        # A point beside a noisy incumbent shares its uncertainty, and cannot beat it by that. Conditioning on the
        # incumbent's mean takes the shared part out; otherwise the search would measure the same spot over and over.
        best, shares = incumbents.proven, np.ones(len(processes))
        for index in own if noisy else ():
            processes[index] = processes[index].believing(best, exactly=True)
        if goal.is_computed:
            improvement: ClosedForm | Sampled = Sampled.of(appraisal, incumbents, domain)
        else:
            improvement = ClosedForm.of(appraisal, incumbents, noisy)
        return cls(appraisal, incumbents, improvement, processes, processes, best[:0], noisy, shares, explore)

    def refining(self, share: float) -> Self:
        """Return a gain that exploits more than it explores: the objectives' errors count for a share of themselves."""
        is_objective = np.isin(range(len(self.processes)), self.appraisal.objective_inputs)
        return replace(self, sd_shares=np.where(is_objective, share, 1.0))

    def after(self, points: Array) -> Self:
        """Return the gain once these k x d runs are pending too. One on a cheaper assay stands for the real run."""
        if not len(points):
            return self
        points = self.appraisal.as_real(points[-MOST_BELIEVED:])
        mean = np.array([each.mean(points) for each in self.processes])
        # A noisy result would leave its spot nearly as tempting as before, and a batch would pile up there.
        believed = [each.believing(points, exactly=True) for each in self.believed]
        return replace(self.reached(points, mean), believed=believed, pending=np.vstack([self.pending, points]))

    def reached(self, points: Array, mean: Array) -> Self:
        """Return the gain with its standard raised by pending runs with these means, if it is one that rises."""
        if self.explore or not self.is_believer:
            return self
        return replace(self, improvement=self.improvement.after(self.appraisal.parameters(points), mean))

    @property
    def is_believer(self) -> bool:
        return self.appraisal.goal.is_monotone or len(self.appraisal.goal.objectives) > 1 or self.explore

    @property
    def searched(self) -> list[Process]:
        """The processes under which the improvement is taken."""
        return self.believed if self.is_believer else self.processes

    def __call__(self, points: Array) -> Array:
        """Return the logarithm of the value of a run at each of k x d points."""
        mean, sd = self.moments(points, self.searched)
        return self.log_value(self.appraisal.parameters(points), mean, sd) + self.log_novelty(points, sd)

    def moments(self, points: Array, processes: list[Process]) -> tuple[Array, Array]:
        """Return the latent means and standard deviations, with a row for each process."""
        return self.appraisal.moments(points, processes)

    def log_value(self, parameters: Columns, mean: Array, sd: Array) -> Array:
        """Return the logarithm of the value of runs with these moments, whose first axis is that of the processes."""
        inputs, viability = len(self.appraisal.inputs), self.appraisal.belief.viability
        log_viable = log_ndtr((mean[-1] - viability.to_latent(0.0)) / sd[-1]) if viability else 0.0
        if self.explore:
            priors = np.array([each.prior_variance for each in self.processes[:inputs]])
            return np.log((sd[:inputs].T ** 2 / priors).T.sum(axis=0) + 1e-300) + log_viable
        noises = np.array([each.noises[0] * self.noisy for each in self.processes])
        sd = (sd.T**2 / np.sqrt(sd.T**2 + noises) * self.sd_shares).T
        return self.improvement.log_gain(parameters, mean, sd) + log_viable * isinstance(self.improvement, Sampled)

    def log_novelty(self, points: Array, sd: Array) -> Array:
        """Return the logarithm of the share of its gain that each point keeps, given its `searched` deviations."""
        if self.is_believer or not len(self.pending):
            return np.zeros(len(points))
        gaps = cdist(self.appraisal.as_real(points), self.pending).min(axis=1)
        return self.log_share_left(self.moments(points, self.believed)[1] ** 2 / sd**2, gaps)

    def log_share_left(self, variance_shares: Array, gaps: Array) -> Array:
        """Return the same from each process's share of variance left, and the distances to the nearest pending run."""
        inputs = len(self.appraisal.inputs)
        share = variance_shares[:inputs].mean(axis=0) if inputs else 1.0
        return np.log(share * np.minimum(gaps / NEAR_DUPLICATE, 1) ** 4 + 1e-300)

    def gaussians(self, points: Array) -> list[Gaussian]:
        """Return each searched process at P x d points."""
        joints = [each.at(self.appraisal.as_real(points)) for each in self.searched]
        return [
            Gaussian(each.mean, share**2 * each.covariance(), share**2 * float(each.process.noises[0]))
            for each, share in zip(joints, self.sd_shares, strict=True)
        ]

    def posteriors(self) -> list[Posterior]:
        """Return each searched process for the compiled search. They must all be plain."""
        pairs = zip(self.searched, self.sd_shares, strict=True)
        return [each.compiled().with_std_scaled(share) for each, share in pairs]
