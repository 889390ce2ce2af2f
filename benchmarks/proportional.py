"""Proportional means with robust errors, from a table of start/stop rows, beside R."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import recsurv as rs
from benchmarks.harness import Contender, Task

FORMULA = "x1 + x2 + x3 + x4"


def table(n: int) -> pd.DataFrame:
    """Give untied histories with four covariates, a frailty and death; about 3 events a subject."""
    scenario = rs.Scenario(
        rate=lambda z: 1.2 * np.exp(z.to_numpy() @ [0.6, -0.6, 0.3, 0.2]),
        covariates={f"x{k}": stats.uniform(-1, 2) for k in range(1, 5)},
        frailty_variance=0.5,
        death=stats.expon(scale=4),
        censoring=stats.uniform(1, 4),
    )
    return scenario.simulate(n, rng=n).to_frame().astype({"id": int})


def survey_table(n: int) -> pd.DataFrame:
    """Add sampling weights, 20 strata, and clusters of 50 subjects that cut across them."""
    rows = table(n)
    return rows.assign(w=0.5 + rows["id"] % 7 / 4, region=rows["id"] % 20, site=rows["id"] // 50)


def fit(rows: pd.DataFrame, variance: str = "sandwich", **options: Any) -> np.ndarray:
    data = rs.read_events(rows, start="start")
    model = rs.proportional_means(data, FORMULA, variance=variance, **options)
    return np.r_[model.params, model.bse]


def ours(**options: Any) -> list[Contender]:
    """Give the sandwich, which R's numbers must match, and the default."""
    return [
        Contender("recsurv", partial(fit, **options)),
        Contender("recsurv, corrected", partial(fit, variance="corrected", **options)),
    ]


RECREG = Contender("mets::recreg", "proportional.R:ghosh_lin", "mets", largest=100_000, rtol=5e-3)
# The time of coxph's robust errors grows with the square of the rows.
COXPH = Contender(
    "survival::coxph", "proportional.R:andersen_gill", "survival", largest=10_000, rtol=1e-5
)

TASKS = [
    Task("Proportional means, with death", table, [*ours(), RECREG]),
    Task("Proportional rates among survivors", table, [*ours(death="censoring"), COXPH]),
    Task(
        "Proportional means with weights, strata and clusters",
        survey_table,
        ours(sampling_weights="w", strata="region", cluster="site"),
    ),
]
