"""`recsurv mean`, as a user runs it."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import recsurv as rs
from recsurv.cli.main import main

SMALL = "id,time,status,arm\na,1,1,=1+1\na,3,0,=1+1\nb,3,2,=1+1\nc,2,1,$x$\nc,4,0,$x$\nd,4,0,$x$\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.csv").write_text(SMALL)

    def run(words):
        return main(["mean", *words.split()]), *capsys.readouterr()

    return run


def test_the_bladder_trial_by_default(run, tmp_path):
    status, out, err = run("--csv out.csv --figure out.png --resamples 199")
    assert (status, err) == (0, "")
    for text in (
        "by treatment",
        "empirical-likelihood",
        "test of equal",
        "ratio",
        "difference from placebo",
    ):
        assert text in out
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")

    fit = rs.mean_function(rs.datasets.bladder(), by="treatment")
    written, expected = pd.read_csv("out.csv"), fit.at()
    pd.testing.assert_frame_equal(written[expected.columns], expected, check_dtype=False)
    band = fit.band(n_resamples=199, rng=0).at(range(65))
    both = written.merge(band, on=["group", "time"], suffixes=("_pointwise", ""))
    assert len(both) == len(written) and both["band_upper"].notna().sum() > 30
    assert_allclose(both[["band_lower", "band_upper"]], both[["lower", "upper"]])


def test_options_reach_the_fit(run):
    rows = rs.datasets.cgd().to_frame().assign(copies=lambda table: 1 + table["propylac"])
    rows.rename(columns={"time": "day"}).to_csv("cgd.csv", index=False)
    status, out, _ = run(
        "cgd.csv --start start --time day --by treat --cluster center --weights copies --level 0.9 "
        "--times 100,300 --reference rIFN-g --horizon 250 --band none --csv out.csv"
    )
    fit = rs.mean_function(
        rs.read_events(rows, start="start"), "treat", cluster="center", weights="copies"
    )
    assert status == 0 and "90% pointwise" in out and "band" not in out
    assert repr(fit.compare(0.9, reference="rIFN-g", horizon=250)) in out
    pd.testing.assert_frame_equal(
        pd.read_csv("out.csv"), fit.at([100, 300], 0.9), check_dtype=False
    )


def test_a_small_file_gets_its_curves_and_keeps_its_text(run, tmp_path):
    status, out, err = run("small.csv --by arm --csv out.csv --figure out.svg")
    assert status == 0 and "=1+1" in out and "test of equal" in out
    assert [line.startswith("recsurv: warning: No band") for line in err.splitlines()] == [
        True,
        True,
    ]
    assert "--interval" in err and "interval=" not in err
    assert list(pd.read_csv("out.csv")["group"]) == ["$x$", "'=1+1"]


@pytest.mark.parametrize(
    "words, cause",
    [
        ("missing.csv", "missing.csv"),
        ("small.csv --by amr", "arm"),
        ("small.csv --csv small.csv", "overwrite"),
        ("small.csv --horizon 2", "two groups"),
        ("small.csv --level 95", "level"),
        ("small.csv --seed -1", "whole number"),
        ("--reference aspirin --csv out.csv", "placebo"),
        ("--interval 0,30 --resamples 99 --csv out.csv", "Start the interval at"),
    ],
)
def test_errors_are_one_line_and_leave_nothing(run, tmp_path, words, cause):
    status, out, err = run(words)
    assert (status, out, len(err.splitlines())) == (1, "", 1) and cause in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [SMALL]
