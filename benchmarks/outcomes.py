"""The other outcomes, beside the mean function on the same table, and beside R."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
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
    rows = SCENARIO.simulate(n, rng=1).to_frame().astype({"id": int})
    return rows.assign(
        cost=(rows["status"] == 1) * np.random.default_rng(2).lognormal(size=len(rows))
    )


def curves(data: rs.EventData, function: Any = rs.mean_function, **options: Any) -> pd.DataFrame:
    """Give the estimate and its interval at every event time."""
    return function(data, "arm", **options).at()


def rates(data: rs.EventData, **options: Any) -> pd.DataFrame:
    return rs.while_alive(data, "arm", horizon=3, **options).summary()


def read(rows: pd.DataFrame, mark: str | None = None) -> rs.EventData:
    return rs.read_events(rows if mark else rows.drop(columns="cost"), start="start", mark=mark)


def last_interval(
    rows: pd.DataFrame, analysis: Callable[[rs.EventData], pd.DataFrame], mark: str | None = None
) -> Any:
    return analysis(read(rows, mark))[["lower", "upper"]].iloc[-1]


def at_three(rows: pd.DataFrame, fit: Callable[[rs.EventData], Any]) -> list[float]:
    """Work out the whole curve of both arms together, and give its value at time 3."""
    curve = fit(read(rows)).at()
    return [curve[curve["time"] <= 3].iloc[-1, 1]]


def rate_at_three(rows: pd.DataFrame) -> Any:
    return rs.while_alive(read(rows), horizon=3).summary()["estimate"].iloc[:1]


def page(rows: pd.DataFrame) -> list[int]:
    return [len(rs.report(read(rows), "arm", horizon=3).to_html())]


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
BESIDE_R: dict[str, tuple[Callable[[pd.DataFrame], ArrayLike], str, str]] = {
    "Survival": (partial(at_three, fit=rs.survival_function), "survival", "kaplan_meier"),
    "At least two events": (
        partial(at_three, fit=lambda data: rs.mean_function(data.until(2))),
        "survival",
        "second_event",
    ),
    "Composite of events and death": (
        partial(at_three, fit=lambda data: rs.mean_function(data.composite())),
        "mets",
        "composite",
    ),
    "Rate while alive": (rate_at_three, "mets", "while_alive"),
}
TASKS = [
    Task(
        "Outcomes in two arms",
        table,
        [
            *(
                Contender(name, partial(last_interval, analysis=run))
                for name, run in ANALYSES.items()
            ),
            Contender("costs", partial(last_interval, analysis=curves, mark="cost")),
        ],
        sizes=[100_000],
    ),
    *(
        Task(
            name,
            table,
            [
                Contender("recsurv", ours),
                Contender(package, f"outcomes.R:{theirs}", package, rtol=1e-6),
            ],
            sizes=[10_000],
        )
        for name, (ours, package, theirs) in BESIDE_R.items()
    ),
    Task("The report, with bands and figures", table, [Contender("recsurv", page)], sizes=[1_000]),
]
