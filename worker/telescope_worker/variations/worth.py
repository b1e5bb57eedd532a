"""What each run that could be made is worth to the final choice among some rival settings."""

from collections.abc import Sequence

import numpy as np

from lookahead.knowledge import log_excess, log_gain_of_lines
from telescope_worker.space.axes import Array, Mask
from telescope_worker.variations.aggregate import Judged

SHORTLIST = 12  # runs whose knowledge gradient is sampled, of those that lead by the linear approximation
NEGLIGIBLE = 1e-9  # as a share of a run's effect on the rivals, which decides where no run could change the choice

Levels = Sequence[tuple[int, int]]


class Worth:
    """Each run that is taken counts as pending for the others, so a batch spreads over what is in doubt."""

    def __init__(self, rivals: Judged, runs: Array, method: str) -> None:
        self.rivals, self.runs, self._method = rivals, runs, method
        self.is_open: Mask = np.ones(len(runs), dtype=bool)
        believed, processes = rivals.alternatives, rivals.aggregate.processes
        self._joints = [each.at(runs) for each in processes]
        self._covariances = np.zeros((len(runs), *believed.means.shape))  # C x O x A x V
        self._variances = np.ones((len(runs), len(believed.means)))  # C x O, of the results
        for index, (own, theirs) in enumerate(zip(self._joints, rivals.joints, strict=True)):
            self._covariances[:, index] = own.covariance(theirs).reshape(len(runs), len(believed.values), -1)
            self._variances[:, index] = own.variance + own.process.noise_at(runs)
        self._explained = np.zeros((0, *self._variances.shape))  # by each run that was taken
        self._doubts = believed.scores.var(axis=0)
        self._log_viability = np.log(rivals.aggregate.appraisal.viability(runs) + 1e-300)

    def take(self, prices: Array, levels: Levels = ()) -> tuple[int, int, float]:
        """Take the open run that is worth most for its price. Return it, the rival that it bears on, and its worth.

        With `levels` the knowledge gradient is sampled. Without, the goal is taken as linear in the outcomes.
        """
        believed, shifts = self.rivals.alternatives, self._covariances / np.sqrt(self._variances)[..., None, None]
        slopes, best = believed.slopes(shifts), believed.values.argmax()
        if self._method == "explore":
            logs = np.log(self._variances).mean(axis=1)
        elif self._method == "myopic":  # the rival with most expected improvement, and the run that tells most of it
            sd = np.sqrt(self._doubts.clip(1e-200))
            rival = (np.log(sd) + log_excess((believed.values - believed.values[best]) / sd)).argmax()
            logs = np.log(np.abs(slopes[:, rival]) + 1e-300)
        else:
            least = np.log(NEGLIGIBLE * np.abs(slopes).mean(axis=1) + 1e-300)
            logs = np.logaddexp(log_gain_of_lines(believed.values, slopes), least)
        discounts = np.where(self.is_open, self._log_viability - np.log(prices), -np.inf)
        leading = np.argsort(-(logs + discounts), kind="stable")[: min(SHORTLIST, self.is_open.sum())]
        if levels:
            sampled = believed.knowledge_gradient(shifts[leading], levels) * np.exp(discounts[leading])
            leading = leading[np.argsort(-sampled.clip(0), kind="stable")]
        run = int(leading[0])
        if self._method != "myopic":
            apart = np.abs(slopes[run] - slopes[run, best]) + 1e-100
            threats = np.log(apart) + log_excess((believed.values - believed.values[best]) / apart)
            rival = np.where(np.arange(len(apart)) == best, -np.inf, threats).argmax()
        self._believe(run, shifts[run])
        self._doubts -= slopes[run] ** 2
        return run, int(rival), float(np.exp(logs[run] + self._log_viability[run]))

    def _believe(self, run: int, shifts: Array) -> None:
        """Condition on the run's result being its mean, which takes one step of a Cholesky factorization."""
        column = np.zeros_like(self._variances)
        for index, joint in enumerate(self._joints):
            column[:, index] = joint.covariance(joint[np.array([run])])[:, 0]
        column -= np.einsum("pco,po->co", self._explained, self._explained[:, run])
        column /= np.sqrt(self._variances[run])
        self._covariances -= column[..., None, None] * shifts
        self._variances = np.maximum(self._variances - column**2, NEGLIGIBLE * self._variances)
        self._explained, self.is_open[run] = np.vstack([self._explained, column[None]]), False
