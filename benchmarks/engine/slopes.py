"""Log-log slopes with bootstrap intervals, as a table and a figure."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from benchmarks.engine import IMAGES
from lookahead.domain import Array

COLOURS = ("#d55e00", "#0072b2")


@dataclass
class Curve:
    label: str
    x: Array
    errors: Array  # one row of runs for each x
    paper: float | None

    def centred(self) -> "Curve":
        """Its mean squares are then variances."""
        return replace(self, errors=self.errors - self.errors.mean(axis=1, keepdims=True))

    def resampled_squares(self) -> Array:
        """1,000 bootstrap means of the squared errors at each x."""
        picks = np.random.default_rng(0).integers(self.errors.shape[1], size=(1000, *self.errors.shape))
        return np.take_along_axis(self.errors[None] ** 2, picks, axis=2).mean(axis=2)


@dataclass
class Panel:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    cost_against_error: bool = False  # quote the slope as cost ~ MSE^slope, as the paper does for cost

    def slope(self, curve: Curve) -> tuple[float, float, float]:
        """The fitted slope and its 95% interval. The error is the noisy side, so it is always the one regressed."""
        squares = np.vstack([(curve.errors**2).mean(axis=1), curve.resampled_squares()])
        slopes = np.polyfit(np.log(curve.x), np.log(squares.T), 1)[0]
        found = np.array([slopes[0], *np.quantile(slopes[1:], [0.025, 0.975])])
        found = 1 / found.clip(max=-1e-9)[[0, 2, 1]] if self.cost_against_error else found
        return tuple(np.where(found < -100, -np.inf, found).tolist())

    def median_slope(self, curve: Curve) -> float:
        """Of the median squared error, which rare jumps between local maxima do not move."""
        slope = np.polyfit(np.log(curve.x), np.log(np.median(curve.errors**2, axis=1)), 1)[0]
        return float(1 / slope if self.cost_against_error else slope)


def report(name: str, panels: list[Panel]) -> None:
    figure = Figure((4.8 * len(panels), 3.9), layout="constrained")
    print("| Panel | Curve | Slope | 95% interval | Of the median run | Paper |\n|---|---|---|---|---|---|")
    for axes, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
        for curve, colour in zip(panel.curves, COLOURS, strict=False):
            slope, low, high = panel.slope(curve)
            fitted = f"{slope:.2f} | {low:.2f} to {high:.2f} | {panel.median_slope(curve):.2f}"
            print(f"| {panel.title} | {curve.label} | {fitted} | {curve.paper or ''} |")
            squares = (curve.errors**2).mean(axis=1)
            axes.loglog(curve.x, squares, "o-", color=colour, label=f"{curve.label}: {slope:.2f}")
            band = np.quantile(curve.resampled_squares(), [0.025, 0.975], axis=0)
            axes.fill_between(curve.x, *band, color=colour, alpha=0.15, linewidth=0)
            if curve.paper is not None:
                line = curve.x ** (1 / curve.paper if panel.cost_against_error else curve.paper)
                line *= np.exp(np.log(squares / line).mean())
                axes.loglog(curve.x, line, "--", color=colour, linewidth=1, label=f"Paper: {curve.paper}")
        axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.legend(title="Cost ~ MSE^slope" if panel.cost_against_error else "Slope", frameon=False, fontsize=9)
    IMAGES.mkdir(parents=True, exist_ok=True)
    figure.savefig(IMAGES / f"{name}.png", dpi=100)
