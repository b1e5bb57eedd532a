"""Answers such as a worker gives, and what a page makes of them."""

import html
import json
import re

from telescope_app.domain import jobs


def text(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.body.decode())).split())


def figures(response):
    return [json.loads(found) for found in re.findall(r"data-figure='([^']*)'", response.body.decode())]


def insights(anchor, slices=(), measured=range(10), r2=0.9, of_y=(), **fields):
    held_out = [jobs.HeldOut(measured=y, mean=y, low=y - 1, high=y + 1) for y in measured]
    importance = dict.fromkeys(anchor, 1 / len(anchor))
    view = jobs.OutcomeInsights(
        slices=slices, importance=importance, leave_one_out=held_out, leave_one_out_r2=r2, **dict(of_y)
    )
    return jobs.Insights(anchor=anchor, outcomes={"y": view}, stopping=[], **fields).model_dump()


def surface(anchor, mean, x_values=(0, 0.5, 1), y_values=(0, 0.5, 1), sd=1.0):
    x, y, *_ = anchor
    means = [[mean(row, column) for column in range(len(x_values))] for row in range(len(y_values))]
    grid = {"x_values": x_values, "y_values": y_values, "mean": means, "sd": [[sd] * len(x_values)] * len(y_values)}
    return jobs.Surface(outcome="y", x=x, y=y, anchor=anchor, **grid).model_dump()


def recommendation(point, outcomes=(), **fields):
    """y is 5 ± 1 unless `outcomes` gives other means."""
    guesses = {name: {"mean": mean, "sd": 1} for name, mean in ({"y": 5} | dict(outcomes)).items()}
    return {"predicted": {"parameters": point, "outcomes": guesses, **guesses["y"], **fields}}
