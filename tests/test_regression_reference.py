"""Proportional means against R's mets and survival; reference/regression.R made the values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import recsurv as rs

FOLDER = Path(__file__).parent / "reference"
VALUES = pd.read_csv(FOLDER / "regression.csv").set_index("case")


def fit(file, **options):
    data = rs.read_events(FOLDER / f"regression_{file}.csv", start="start", episodes=False)
    return rs.proportional_means(data, "x + arm", variance="sandwich", **options)


@pytest.mark.parametrize(
    "case, file, options, atol, rtol",
    [
        ("recreg", "data", {}, 1e-6, 1e-3),
        ("recreg strata", "data", {"censoring": "strata(arm)"}, 1e-6, 1e-3),
        ("coxph", "data", {"death": "censoring"}, 1e-7, 1e-6),
        ("coxph tied", "tied", {"death": "censoring"}, 1e-7, 1e-6),
    ],
)
def test_coefficients_and_errors(case, file, options, atol, rtol):
    model = fit(file, **options)
    assert_allclose(model.params, VALUES.loc[case, "estimate"], atol=atol)
    assert_allclose(model.bse, VALUES.loc[case, "se"], rtol=rtol)


def test_baseline_with_death():
    got = fit("data").predict(pd.DataFrame({"x": [0], "arm": [0]}), [1, 3])
    assert_allclose(got.iloc[0], VALUES.loc["recreg baseline", "estimate"], rtol=1e-5)


def test_mean_with_ties_late_entry_and_gaps():
    model = fit("tied", death="censoring")
    got = model.predict(pd.DataFrame({"x": [0.5], "arm": [1]}), [1, 3])
    assert_allclose(got.iloc[0], VALUES.loc["coxph tied mean", "estimate"], rtol=1e-6)


def with_options(file, **reading):
    rows = pd.read_csv(FOLDER / f"regression_{file}.csv")
    id, start = rows["id"], rows["start"]
    rows = rows.assign(
        w=0.5 + id % 5 / 2,
        site=id % 23,
        region=id % 4,
        visits=1 + id % 3,
        dose=rows["x"] * start + (id + np.floor(start)) % 2,
        cost=(1 + np.floor(1000 * rows["time"]) % 4).where(rows["status"] == 1),
    )
    return rs.read_events(rows, start="start", episodes=False, **reading)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_all_the_options_of_coxph_at_once(ties):
    model = rs.proportional_means(
        with_options("tied"),
        "dose + arm + strata(region) + offset(log(visits)) + cluster(site)",
        death="censoring",
        sampling_weights="w",
        ties=ties,
        variance="sandwich",
    )
    assert_allclose(model.params, VALUES.loc[f"coxph {ties}", "estimate"], atol=1e-7)
    assert_allclose(model.bse, VALUES.loc[f"coxph {ties}", "se"], rtol=1e-6)
    if ties == "efron":
        with pytest.warns(rs.RecsurvWarning, match="hold 'dose' fixed"):
            got = model.predict({"dose": 0.5, "arm": 1, "region": 2, "visits": np.exp(0.3)}, [1, 3])
        assert_allclose(got.iloc[0], VALUES.loc["coxph efron mean", "estimate"], rtol=1e-6)


@pytest.mark.parametrize("case", ["baselines", "marks", "composite"])
def test_the_options_of_recreg(case):
    data = with_options("data", mark="cost" if case == "marks" else None)
    data = data.composite({"event": 1, "death": 2}) if case == "composite" else data
    strata = "region" if case == "baselines" else None
    model = rs.proportional_means(data, "x + arm", strata=strata, variance="sandwich")
    assert_allclose(model.params, VALUES.loc[f"recreg {case}", "estimate"], atol=1e-6)
    assert_allclose(model.bse, VALUES.loc[f"recreg {case}", "se"], rtol=2e-3)
