"""Studies survive a kill, and give the same numbers on processes and on a Dask cluster."""

import os
import pickle
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import recsurv as rs

SLOW_STUDY = """
import sys, time
import recsurv as rs

def draw(rng):
    time.sleep(0.02)
    return {"x": rng.normal()}

rs.run_study(draw, 3000, rng=5, n_jobs=1, path=sys.argv[1])
"""
REFERENCE = Path(__file__).parent / "reference"
SHIFTS = [{"shift": 0}, {"shift": 2.5}]


def draw(rng):
    return {"x": rng.normal()}


def shifted(rng, shift):
    return {"x": shift + rng.normal()}


def test_a_killed_run_resumes_and_loses_nothing(tmp_path):
    journal = tmp_path / "study.jsonl"
    with subprocess.Popen([sys.executable, "-c", SLOW_STUDY, journal]) as running:
        while running.poll() is None and (not journal.exists() or journal.stat().st_size < 1000):
            time.sleep(0.05)
        running.kill()
    saved = journal.read_bytes()
    resumed = rs.run_study(draw, 3000, n_jobs=1, path=journal)
    assert 5 < saved.count(b"\n") < 3000
    assert journal.read_bytes().startswith(saved[: saved.rfind(b"\n")])
    assert journal.read_bytes().count(b"\n") == 1 + 3000
    pd.testing.assert_frame_equal(
        resumed.results, rs.run_study(draw, 3000, rng=5, n_jobs=1).results
    )


def test_a_journal_of_version_1_opens_whole(tmp_path):
    journal = tmp_path / "study.jsonl"
    journal.write_text(
        '{"format": "recsurv-study", "version": 1, "function": "draw", "entropy": [1, 2, 3, 4]}\n'
        '{"setting": {}, "replicate": 1, "rows": [], "error": "Boom", "warnings": []}\n'
        '{"setting": {}, "replicate": 0, "rows": [{"x": 7.5}], "error": null, "warnings": ["Hm"]}\n'
    )
    with pytest.warns(rs.RecsurvWarning, match="1 of 2 replicates failed"):
        study = pickle.loads(pickle.dumps(rs.run_study(draw, 2, n_jobs=1, path=journal)))
    assert study.results.to_dict("records") == [{"replicate": 0, "x": 7.5}]
    assert study.failures["error"].tolist() == ["Boom"]
    assert study.warnings["warning"].tolist() == ["Hm"]


def test_a_journal_written_by_the_first_release_resumes(tmp_path):
    """Commit 71d007a wrote it: `run_study(shifted, 3, settings=SHIFTS, rng=7, path=...)`."""
    journal = Path(shutil.copy(REFERENCE / "journal_71d007a.jsonl", tmp_path))
    saved = journal.read_bytes()
    resumed = rs.run_study(shifted, 5, settings=SHIFTS, rng=7, n_jobs=1, path=journal)
    assert journal.read_bytes().startswith(saved) and journal.read_bytes().count(b"\n") == 1 + 10
    afresh = rs.run_study(shifted, 5, settings=SHIFTS, rng=7, n_jobs=1)
    pd.testing.assert_frame_equal(resumed.results, afresh.results, check_exact=True)


def test_a_partial_journalled_by_the_first_release_resumes(tmp_path):
    """Commit 71d007a wrote it: `run_study(partial(shifted, shift=1), 2, rng=7, path=...)`."""
    journal = Path(shutil.copy(REFERENCE / "journal_71d007a_partial.jsonl", tmp_path))
    resumed = rs.run_study(partial(shifted, shift=1), 4, rng=7, n_jobs=1, path=journal)
    assert journal.read_bytes().count(b"\n") == 1 + 4
    afresh = rs.run_study(partial(shifted, shift=1), 4, rng=7, n_jobs=1)
    pd.testing.assert_frame_equal(resumed.results, afresh.results, check_exact=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda k: k,
        lambda k: [draw, shifted][k],
        lambda k: np.r_[np.zeros(2000), k, np.zeros(2000)],
        lambda k: pd.DataFrame({"x": np.r_[np.zeros(99), k, np.zeros(99)]}),
        lambda k: rs.Scenario(rate=lambda z: 1, death=stats.expon(scale=1 + k)),
        lambda k: rs.Scenario(horizon=1).simulate(5, rng=k),
    ],
)
def test_a_journal_tells_one_partial_from_another(tmp_path, make):
    def ignoring(rng, given):
        return draw(rng)

    options = {"rng": 1, "n_jobs": 1, "path": tmp_path / "study.jsonl"}
    for n in (2, 3):
        assert len(rs.run_study(partial(ignoring, given=make(0)), n, **options).results) == n
    for other in (partial(ignoring, given=make(1)), partial(shifted, given=make(0)), ignoring):
        with pytest.raises(rs.InputError, match="another seed, function"):
            rs.run_study(other, 3, **options)


def test_failed_replicates_are_tried_again_on_request(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    calls, options = [], {"rng": 1, "n_jobs": 1, "path": "~/study.jsonl"}

    def flaky(rng):
        calls.append(None)
        return 1 / 0 if len(calls) in (2, 5) else draw(rng)

    for _ in range(2):
        with pytest.warns(rs.RecsurvWarning, match="2 of 6 replicates failed"):
            rs.run_study(flaky, 6, **options)
    for retry in (True, False):
        study = rs.run_study(flaky, 6, retry_failed=retry, **options)
        assert study.results.equals(rs.run_study(draw, 6, rng=1, n_jobs=1).results)
    assert len(calls) == 6 + 2 and (tmp_path / "study.jsonl").exists()


def test_a_file_of_another_kind_is_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("precious")
    with pytest.raises(rs.InputError, match="not the journal"):
        rs.run_study(draw, 2, path=tmp_path / "results.csv")
    assert (tmp_path / "results.csv").read_text() == "precious"


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_a_back_end_gives_the_same_numbers_or_is_refused(backend):
    expected = rs.run_study(lambda rng: {"x": rng.normal()}, 6, rng=1, n_jobs=1).results
    with joblib.parallel_config(backend=backend):
        assert rs.run_study(draw, 6, rng=1, n_jobs=1).results.equals(expected)
        if backend == "multiprocessing":
            with pytest.raises(rs.InputError, match="Use 'loky'"):
                rs.run_study(draw, 6, rng=1, n_jobs=2)
        else:
            found = rs.run_study(lambda rng: {"x": rng.normal()}, 6, rng=1, n_jobs=2)
            assert found.results.equals(expected)


def test_dask_gives_the_same_numbers_though_a_worker_dies(tmp_path):
    distributed = pytest.importorskip("distributed")
    fuse, tests = tmp_path / "fuse", os.getpid()

    def deadly(rng, k):
        x = rng.normal()
        if x > 1 and os.getpid() != tests and not fuse.exists():
            Path(fuse).touch()
            os._exit(1)
        return {"x": x}

    # A small sample's band is quicker than sending it, and would stay in this process.
    fit = rs.mean_function(rs.Scenario(rate=2, horizon=2).simulate(5000, rng=1))

    def analyses(client=None):
        # The band goes first: while only one worker is alive, joblib keeps the work to itself.
        band = fit.band(n_resamples=2000, rng=4).at([1, 1.5])
        loaded = client and client.run(lambda: "recsurv.likelihood.supremum" in sys.modules)
        assert not client or any(loaded.values())
        return band, rs.run_study(deadly, 60, settings=[{"k": 1}, {"k": 2}], rng=3).results

    with joblib.parallel_config(n_jobs=1):
        expected = analyses()
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        found = analyses(client)
    assert fuse.exists()
    for got, wanted in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(got, wanted, check_exact=True)
