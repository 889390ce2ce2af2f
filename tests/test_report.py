"""The report holds the results' own numbers and the user's own text, from Python and from a shell."""

import base64
import html
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import recsurv as rs
from recsurv.cli.main import main

QUICK = {"n_resamples": 40}
NASTY = '=<script>alert("$x$")</script>'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_trial():
    rows = rs.datasets.bladder().to_frame().query("treatment != 'pyridoxine'")
    rows = rows.assign(trt=1 * (rows["treatment"] == "thiotepa"), w=1 + rows["size"] / 4)
    rows.to_csv("trial.csv", index=False)
    return rs.read_events("trial.csv", start="start")


def test_the_tables_are_those_of_the_results():
    data, options = write_trial(), {"sampling_weights": "w", "adjust": "number"}
    made = rs.report(data, "trt", horizon=36, reference=1, level=0.9, **options, **QUICK)
    made, chosen = pickle.loads(pickle.dumps(made)), {"horizon": 36, "reference": 1, "level": 0.9}
    results = {
        "mean_comparison": rs.mean_function(data, "trt", **options).compare(**chosen),
        "survival_comparison": rs.survival_function(data, "trt", **options).compare(**chosen),
        "while_alive": rs.while_alive(data, "trt", **options, **chosen),
    }
    numbers = ["estimate", "lower", "upper", "p_value"]
    for (name, result), k in zip(results.items(), (1, 3, 2), strict=True):
        expected = result.summary()[numbers]
        assert list(made.tables[name]["group"]) == ["trt = 1", "trt = 0", "trt = 0", "trt = 0"]
        assert_allclose(made.tables[name][numbers], expected.iloc[[1, 0, 2, 3]], rtol=1e-6)
        assert_allclose(made.summary()[numbers].iloc[k], expected.iloc[3], rtol=1e-6)
    model = rs.proportional_means(data, "I(1 - trt) + number", sampling_weights="w")
    assert_allclose(made.summary()[numbers].iloc[0], model.ratios(0.9).iloc[0], rtol=1e-6)
    assert "adjusted for number" in made.methods and "90% confidence" in made.methods


def test_the_page_is_self_contained_and_text_stays_text():
    data = write_trial()
    made = rs.report(
        data, "trt", labels=[NASTY, "_b"], title=NASTY, xlabel=NASTY, path="r.html", **QUICK
    )
    page = Path("r.html").read_text(encoding="utf-8")
    assert "<script" not in page and html.escape(NASTY) in page and not plt.get_fignums()
    assert not re.search(r">(nan|None)<|href=|url\(", page)
    images = re.findall(r'src="(.*?)"', page)
    assert len(images) == 3
    for image in images:
        drawing = base64.b64decode(image.removeprefix("data:image/svg+xml;base64,"))
        assert not [part for part in ElementTree.fromstring(drawing).iter() if "script" in part.tag]
    made.save_tables("tables")
    assert list(pd.read_csv("tables/arms.csv")["group"]) == ["'" + NASTY, "_b"]


def test_a_tiny_study_gets_a_report_that_lists_what_is_missing():
    rows = {"id": [1, 1, 2, 3, 3, 4], "time": [1, 3, 3, 2, 4, 4], "status": [1, 0, 2, 1, 0, 0]}
    data = rs.read_events(pd.DataFrame(rows).assign(arm=list("aaabbb")))
    with pytest.warns(rs.RecsurvWarning):
        made = rs.report(data, "arm", **QUICK)
    assert any("no band for the mean" in note for note in made.warnings)
    assert all(html.escape(note) in made.to_html() for note in made.warnings)
    assert "Simultaneous" not in made.methods


def test_the_command(capsys):
    data = write_trial()
    words = "report trial.csv --start start --by trt --horizon 36 --resamples 40 --reference 1"
    words += " --label 0=Placebo --label 1=Thiotepa --composite death=2 --tables t --figures f"
    assert main([*words.split(), "--format", "pdf", "--time-unit", "months"]) == 0
    assert "trial_report.html" in capsys.readouterr().out
    assert "36 months" in Path("trial_report.html").read_text(encoding="utf-8")
    assert Path("f/survival.pdf").read_bytes().startswith(b"%PDF")
    expected = rs.while_alive(data.composite({"death": 2}), "trt", horizon=36, reference=1)
    ratio = pd.read_csv("t/while_alive.csv").iloc[-1]
    assert ratio["group"] == "Placebo"
    assert_allclose(ratio["estimate"], expected.summary()["estimate"].iloc[-1])


@pytest.mark.parametrize(
    "words, message",
    [
        ("report -o trial.csv", "overwrite the input"),
        ("report -o r.pdf", "must end in .html"),
        ("report --by trt --label 2=Other", "no group '2'"),
        ("report --per years", "--time-unit"),
        ("report --composite death", "as in event=1,death=2"),
        ("mean --survival --until 2", "only deaths"),
    ],
)
def test_mistakes_leave_no_file(words, message, capsys):
    write_trial()
    command, *rest = words.split()
    assert main([command, "trial.csv", "--start", "start", *rest]) == 1
    assert message in capsys.readouterr().err and len(list(Path().iterdir())) == 1


@pytest.mark.parametrize(
    "flag, function", [("", rs.mean_function), ("--survival", rs.survival_function)]
)
def test_the_mean_command_takes_every_option_and_exports_all_that_it_prints(flag, function, capsys):
    options = {"sampling_weights": "w", "adjust": "number", "censoring": "cox(size)"}
    fit = function(write_trial(), "trt", variance="sandwich", **options)
    words = "mean trial.csv --start start --by trt --sampling-weights w --adjust number --band none"
    words += " --censoring cox(size) --variance sandwich --tables t --figure f.svg --xlabel Months"
    assert main([*words.split(), *flag.split(), "--label", "1=Thiotepa", "--events-so-far"]) == 0
    assert Path("t/printed.txt").read_text(encoding="utf-8") == capsys.readouterr().out
    comparison = fit.compare()
    tables = {"curves": fit.summary(), "test": comparison.test, "comparison": comparison.summary()}
    for name, table in tables.items():
        written = pd.read_csv(f"t/{name}.csv")
        assert_frame_equal(written.iloc[:, 1:], table.iloc[:, 1:], check_dtype=False)
    drawing = Path("f.svg").read_text(encoding="utf-8")
    assert all(text in drawing for text in ("Thiotepa", "trt = 0", "Months", "so far"))
