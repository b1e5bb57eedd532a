"""The optimizers by name. Each library is imported only when its optimizer runs."""

from importlib import import_module

from benchmarks.screens.methods.base import Optimizer

CLASSES = {
    "telescope": "telescope.Telescope",
    "baybe": "baybe_peer.BayBE",
    "ax": "ax_peer.Ax",
    "optuna": "optuna_peer.Optuna",
    "random": "base.RandomSearch",
}


def load(method: str) -> type[Optimizer]:
    module, name = CLASSES[method].split(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
