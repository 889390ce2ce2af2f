"""The mean function with standard errors at every event time, from a table of start/stop rows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

import recsurv as rs
from benchmarks.harness import SIZES, Contender, Task

SCENARIO = rs.Scenario(
    rate=1.1, frailty_variance=0.5, death=stats.expon(scale=6), censoring=stats.uniform(0, 5)
)


def table(n: int) -> pd.DataFrame:
    """Give untied rows, with about two events a subject."""
    return SCENARIO.simulate(n, rng=1).to_frame().astype({"id": int})


def survey_table(n: int) -> pd.DataFrame:
    """Add sampling weights, 20 strata, and clusters of 50 subjects that cut across them."""
    rows = table(n)
    return rows.assign(w=0.5 + rows["id"] % 7 / 4, region=rows["id"] % 20, site=rows["id"] // 50)


def mean_with_errors(rows: pd.DataFrame, **options: Any) -> ArrayLike:
    curve = rs.mean_function(rs.read_events(rows, start="start"), **options).at()
    last = np.searchsorted(curve["time"], [1, 2, 3], side="right") - 1
    return np.concatenate([curve[column].to_numpy()[last] for column in ("mean", "se")])


SURVEY: dict[str, Any] = {"sampling_weights": "w", "cluster": "site", "censoring": "strata(region)"}
TASKS = [
    Task(
        "Mean function with standard errors",
        table,
        [
            Contender("recsurv", mean_with_errors),
            Contender("recsurv, sandwich", partial(mean_with_errors, variance="sandwich")),
            # The standard errors differ by terms of order 1 / (number at risk).
            Contender("mets", "mean.R:mean_with_mets", needs="mets", largest=100_000, rtol=1e-2),
        ],
    ),
    Task(
        "Cumulative rate with robust errors",
        table,
        [
            Contender("recsurv", partial(mean_with_errors, death="censoring", variance="sandwich")),
            Contender(
                "survival", "mean.R:rate_with_survival", needs="survival", largest=10_000, rtol=1e-6
            ),
        ],
        sizes=SIZES[:3],
    ),
    Task(
        "Mean function with weights, strata and clusters",
        survey_table,
        [Contender("recsurv", partial(mean_with_errors, **SURVEY))],
        sizes=SIZES[2:],
    ),
]
