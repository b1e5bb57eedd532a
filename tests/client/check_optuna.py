"""The cases that Optuna ships for samplers, on the real model. Outside CI: `make optuna`."""

import pytest
from optuna.testing import pytest_samplers as cases

from telescope_client import Client
from telescope_client.optuna import TelescopeSampler


class TestOptunasOwnCases(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self, real_server):
        with Client(real_server.url) as client:
            yield lambda: TelescopeSampler(client, initial_points=2)  # so that even the short cases reach the model
