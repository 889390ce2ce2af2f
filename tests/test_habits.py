"""Calls that are natural to someone who comes from R or statsmodels."""

import pandas as pd
import pytest

import recsurv as rs
from recsurv.cli.main import main

BLADDER = rs.datasets.bladder()
MODEL = rs.proportional_means(BLADDER, "number")
LOG = pd.DataFrame({"id": [1, 1, 2], "time": [1, 2, 3], "status": [1, 0, 2]})


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: MODEL.conf_int(0.05), "give 0.95"),
        (lambda: MODEL.plot_predictions({"number": 1}, [1, 2]), "by name"),
        (lambda: MODEL.plot_calibration(12), "by name"),
        (lambda: BLADDER.plot("treatment"), "by name"),
        (lambda: rs.proportional_means(BLADDER, "I(number / 2 ^ 2)"), r"with \*\*"),
        (lambda: rs.proportional_means(BLADDER, "factor(number)"), r"C\(x\)"),
        (lambda: rs.read_spells(LOG, event={"a": 1, "b": 2}), "without names"),
        (lambda: rs.read_spells(LOG, id="id", event=[1, 2]), "to_spells"),
    ],
)
def test_the_error_gives_the_remedy(call, remedy):
    with pytest.raises(rs.InputError, match=remedy):
        call()


def test_a_hazard_takes_one_point_as_a_dict():
    hazard, point = rs.kernel_hazard(rs.datasets.pbcseq(), "age"), {"time": 1000, "age": 50}
    assert hazard.predict(point).equals(hazard.predict(pd.DataFrame([point])))


def test_the_command_takes_groups_with_commas(tmp_path, capsys):
    rs.datasets.cgd(raw=True).assign(odd=lambda t: t["id"] % 2).to_csv(tmp_path / "cgd.csv")
    reading = ["--start", "tstart", "--time", "tstop", "--band", "none"]
    assert main(["mean", str(tmp_path / "cgd.csv"), *reading, "--by", "treat,odd"]) == 0
    assert "placebo, 1" in capsys.readouterr().out


def test_an_index_takes_one_subject_as_a_dict():
    model = rs.single_index(rs.datasets.nafld(), "age + sex", rng=0)
    assert model.index({"age": 50, "sex": "female"}).item() == pytest.approx(50)
