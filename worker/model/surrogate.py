"""A fitted Gaussian process, in the forms that BoTorch and the look-ahead engine read."""

from dataclasses import dataclass, replace
from functools import cached_property

import gpytorch
import numpy as np
import torch
from botorch.models import SingleTaskGP
from gpytorch.constraints import Positive
from gpytorch.kernels import MaternKernel, ScaleKernel

from lookahead.models import read_model
from lookahead.process import EXACT, Process
from worker.space.axes import Array


@dataclass(frozen=True)
class Surrogate:
    """Encoded points and warped values."""

    X: Array
    y: Array
    noises: Array
    lengthscales: Array
    outputscale: float
    mean: float
    next_noise: float  # the variance of a new measurement

    def to_botorch(self) -> SingleTaskGP:
        matern = MaternKernel(nu=2.5, ard_num_dims=self.X.shape[1], lengthscale_constraint=Positive(transform=None))
        kernel = ScaleKernel(matern, outputscale_constraint=Positive(transform=None))
        X, y, noises = (torch.tensor(array) for array in (self.X, self.y[:, None], self.noises[:, None]))
        # GPyTorch's own floor on the noise would blur differences below 1e-3 standard deviations.
        with gpytorch.settings.min_fixed_noise(double_value=0.0):
            model = SingleTaskGP(X, y, noises, covar_module=kernel, outcome_transform=None)
        matern.raw_lengthscale.data = torch.tensor(self.lengthscales[None])
        kernel.raw_outputscale.data.fill_(self.outputscale)
        model.mean_module.raw_constant.data.fill_(self.mean)
        return model.requires_grad_(False).eval()

    @cached_property
    def process(self) -> Process:
        return replace(read_model(self.to_botorch()), noise=self.next_noise)

    def negated(self) -> "Surrogate":
        return replace(self, y=-self.y, mean=-self.mean)

    def narrowed(self, share: float) -> "Surrogate":
        """The same mean, with this share of the standard deviation."""
        variance = share**2
        return replace(
            self,
            outputscale=variance * self.outputscale,
            noises=variance * self.noises,
            next_noise=variance * self.next_noise,
        )

    def believing(self, pending: Array, exactly: bool = False) -> "Surrogate":
        """As if the pending points had been measured, `exactly` or with noise, and had come out at their means."""
        if not len(pending):
            return self
        y = np.concatenate([self.y, self.process.predict(pending)[0]])
        noise = EXACT * self.outputscale if exactly else self.next_noise
        noises = np.concatenate([self.noises, np.full(len(pending), noise)])
        return replace(self, X=np.vstack([self.X, pending]), y=y, noises=noises)

    def leave_one_out(self) -> tuple[Array, Array]:
        """Each point's mean and standard deviation, noise included, given all the others."""
        whiten = self.process.whiten
        precision = (whiten**2).sum(axis=1)
        return self.y - whiten @ self.process.residual / precision, precision**-0.5
