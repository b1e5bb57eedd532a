"""BayBE's `Campaign` at its defaults, on the table's rows, with its own chemical encoding of the structures."""

from functools import cache

from baybe import Campaign, active_settings
from baybe.parameters import CategoricalParameter, NumericalDiscreteParameter, SubstanceParameter
from baybe.parameters.base import DiscreteParameter
from baybe.searchspace import SearchSpace
from baybe.targets import NumericalTarget

from benchmarks.screens.methods.base import Optimizer
from benchmarks.screens.tables import Screen
from telescope_app.domain.definition import Point


class BayBE(Optimizer):
    def __init__(self, screen: Screen, seed: int) -> None:
        super().__init__(screen, seed)
        active_settings.random_seed = seed
        target = NumericalTarget("result", minimize=not screen.maximize)
        self.campaign = Campaign(_search_space(screen), target.to_objective())

    def ask(self, count: int) -> list[Point]:
        return self.campaign.recommend(count).to_dict("records")

    def tell(self, rows: list[int]) -> None:
        super().tell(rows)
        self.campaign.add_measurements(self.screen.settings.iloc[rows].assign(result=self.screen.results[rows]))


@cache
def _search_space(screen: Screen) -> SearchSpace:
    return SearchSpace.from_dataframe(screen.settings, [_parameter(screen, name) for name in screen.levels])


def _parameter(screen: Screen, name: str) -> DiscreteParameter:
    if name in screen.smiles:
        return SubstanceParameter(name, screen.smiles[name])
    kind = CategoricalParameter if screen.kind(name) == "categorical" else NumericalDiscreteParameter
    return kind(name, screen.levels[name])
