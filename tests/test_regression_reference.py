"""Proportional means against R's mets and survival; reference/regression.R made the values."""

from pathlib import Path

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
