"""Survival, the rate while alive and adjusted curves, beside the mean function on the same table."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import recsurv as rs
from benchmarks.harness import Contender, Task

SCENARIO = rs.Scenario(
    rate=lambda z: np.exp(0.4 * z["x1"] + 0.3 * z["x2"] - 0.25 * z["arm"]),
    covariates={"arm": stats.bernoulli(0.5), "x1": stats.norm(), "x2": stats.bernoulli(0.4)},
    frailty_variance=0.5,
    death=stats.expon(scale=6),
    censoring=stats.uniform(0, 5),
)


def table(n: int) -> pd.DataFrame:
    """Give a trial with two arms and about two events a subject."""
    return SCENARIO.simulate(n, rng=1).to_frame().astype({"id": int})


def curves(data: rs.EventData, function: Any = rs.mean_function, **options: Any) -> pd.DataFrame:
    """Give the estimate and its interval at every event time."""
    return function(data, "arm", **options).at()


def rates(data: rs.EventData, **options: Any) -> pd.DataFrame:
    return rs.while_alive(data, "arm", horizon=3, **options).summary()


def last_interval(rows: pd.DataFrame, analysis: Callable[[rs.EventData], pd.DataFrame]) -> Any:
    return analysis(rs.read_events(rows, start="start"))[["lower", "upper"]].iloc[-1]


def page(rows: pd.DataFrame) -> list[int]:
    return [len(rs.report(rs.read_events(rows, start="start"), "arm", horizon=3).to_html())]


ANALYSES: dict[str, Callable[[rs.EventData], pd.DataFrame]] = {
    "mean function": curves,
    "survival": partial(curves, function=rs.survival_function),
    "rate while alive": rates,
    "composite": lambda data: curves(data.composite({"death": 2})),
    "at least two events": lambda data: curves(data.until(2)),
    "table by arm": lambda data: data.summary(by="arm"),
    "adjusted mean": partial(curves, adjust="x1 + x2"),
    "adjusted survival": partial(curves, function=rs.survival_function, adjust="x1 + x2"),
    "adjusted rate while alive": partial(rates, adjust="x1 + x2"),
}
TASKS = [
    Task(
        "Outcomes in two arms",
        table,
        [Contender(name, partial(last_interval, analysis=run)) for name, run in ANALYSES.items()],
        sizes=[100_000],
    ),
    Task("The report, with bands and figures", table, [Contender("recsurv", page)], sizes=[1_000]),
]
