"""Sources that could pass for something else give the right value, a warning or an error."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import recsurv as rs

pytestmark = pytest.mark.filterwarnings("error")


def lines(text):
    return io.StringIO(text.replace(" | ", "\n"))


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("id,time,status | a,3,1 | a,4,0 | Total,7,0", {}, "row of totals.*row 4"),
        ("id,r1,time,status | 1,2,4,2 | 2,,5,0 | SUM:,2,9,2", {"wide": "r"}, "row of totals"),
        ('id,time,status,bmi | a,1.400,0,"22,5" | b,2.135,0,31', {}, "'1.400'.*decimal="),
        ("id,time,status | a,1.400,0 | b,300,0", {}, "'1.400'.*decimal="),
        ("id;time;status;icd | a;1.400;0;410.1 | b;300;0;428.0", {}, "'1.400'.*decimal="),
        ("id;time;status;bmi | a;1,400;0;22,5 | b;300;0;31", {}, "'1,400'.*decimal="),
        ('id,note,time,status | a,",1,0 | b,",2,0', {}, "row 2 is not closed"),
        ("id,time,status | a,20201230,0 | a,20210102,1 | a,99999999,0", {}, "'%Y%m%d'"),
        ("id,time,status | a,202012,0 | a,202101,0", {"origin": "first"}, "'%Y%m'"),
        ("id,time,status | a,202012301015,0", {"origin": "first"}, "'%Y%m%d%H%M'"),
        ("id,time,status | a,13.01.2021,0 | a,02/03/2021,0", {"origin": "first"}, "swapped"),
        ("id,time,status | 1E+11,3,0", {}, "rounded"),
        (
            "id,time,status,dead | a,3,0,1 | b,4,0,2",
            {"terminal_status": "dead"},
            "Unknown code '1'",
        ),
    ],
)
def test_refused(text, options, message):
    with pytest.raises(rs.InputError, match=message):
        rs.read_events(lines(text), **options)


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("a,3,0 | id,time,status | p,4,0", {}, r"above the header.*\(row 1\)"),
        ("id,time,status,bmi,note | a,3,0,22,5, | b,4,0,31,", {}, "cell too many.*subject a"),
        ("id,time,status,death | a,3,1,0 | a,4,0,1", {}, "'death' is read as a covariate"),
        ("id,tstart,time,status | a,0,3,1 | a,5,6,0", {}, "pass start='tstart'"),
        ("id,entry,time,status | a,1,3,1 | a,,6,0", {}, "pass entry='entry'"),
        ("id,start,r1,time,status | a,1,3,6,0", {"wide": "r"}, "pass entry='start'"),
        ("id,r1,time,outcome | a,3,6,1", {"wide": "r"}, "nobody is taken to have died"),
        ("id,time,status | a,3,1 | a,6,0 | a,3,1 | a,6,0", {}, "repeated event.*row 4"),
        ("id,mi,time,status | a,3,6,0 | b,5,5,0", {"wide": "mi"}, "filled in.*subject b"),
        ("id,r1,r2,time,status | a,,3,6,0", {"wide": "r"}, "blank before a later event"),
        ("id,time,status | a,2020-01-05,0 | a,9999-12-31,0", {"origin": "first"}, "stand for none"),
        ("id,time,status | a,1900-01-01,0 | a,2020-01-05,0", {"origin": "first"}, "stand for none"),
        ("id,time,status | a,0021-01-01,0 | a,2021-01-05,0", {"origin": "first"}, "mistyped"),
        ("id,rec1,rce2,rec3,time,status | a,1,2,3,6,0", {"wide": "rec"}, "from number 1 to 3"),
        ("id,time,status,k | a,1,1,flu | a,2,1,flu. | a,3,0,", {"type": "k"}, "punctuation"),
    ],
)
def test_warned(text, options, message):
    if pd.__version__ < "3" and ("9999-" in text or "0021-" in text):
        pytest.skip("pandas 2 cannot parse such years, so they are refused, not warned of")
    with pytest.warns(rs.RecsurvWarning, match=message):
        rs.read_events(lines(text), **options)
    assert rs.check(lines(text), **options)["problem"].str.startswith("Warning").tolist() == [True]


@pytest.mark.parametrize(
    "text, options, ends",
    [
        ("id,time,status | a,1.400,0 | b,3.000,0 | c,0,0", {}, [1.4, 3, 0]),
        ("id,time,status | a,1.234,0 | b,300,0", {}, [1.234, 300]),
        ("id,time,status | a,1.400,0 | b,300,0", {"decimal": "."}, [1.4, 300]),
        ("id,time,status | 1,2.5e+00,1.000e+00 | 1,3e+00,2.000e+00", {}, [3]),
        ("id,time,status | a,１２．５,０", {}, [12.5]),
        (
            "id,time,status | a,01JAN2021:06:00:00,0 | a,03JAN2021:18:00:00,0",
            {"origin": "first"},
            [2.5],
        ),
        (
            "id,time,status | a,202012,0 | a,202101,0",
            {"origin": "first", "date_format": "%Y%m"},
            [31],
        ),
        ("id,r1,r2,time,status | a,.A,\\N,6,0", {"wide": "r"}, [6]),
        ("id,time,status | Sum,3,0 | Tang,4,0", {}, [3, 4]),
        ("id,time,status | a,3,0, | b,4,0,", {}, [3, 4]),
        ("Exported,2021-03-04 | id,time,status | a,3,0", {}, [3]),
        ("id,start,time,status,death | a,0,3,1,0 | a,3,6,0,0", {}, [6]),
        ("id,time,status | a,3,1 | a,3,1 | a,6,0", {}, [6]),
        ("id,r1,time | a,3,6", {"wide": "r", "terminal": None}, [6]),
        ("id,mi,stroke,time,status | a,,3,6,0", {"wide": ["mi", "stroke"]}, [6]),
    ],
)
def test_their_innocent_neighbours_are_read_in_silence(text, options, ends):
    assert list(rs.read_events(lines(text), **options).end) == ends


def test_spells_warn_of_columns_left_out():
    rows = {"id": ["a", "a"], "start": [0, 2], "time": [2, 5], "status": [0, 1]}
    with pytest.warns(rs.RecsurvWarning, match="Pass id='id'"):
        rs.read_spells(rows, start="start")
    with pytest.warns(rs.RecsurvWarning, match="pass start='start'"):
        rs.read_spells(rows | {"id": ["a", "b"]})
    with pytest.raises(rs.InputError, match="row of totals"):
        rs.read_spells(lines("name,time,status | a,3,1 | b,4,0 | Total,7,1"))


def test_one_stray_byte_in_utf8_is_not_a_code_page():
    text = "id,time,status\nZoë Müller,3,0".encode().replace("ë".encode(), b"\xeb")
    others = "\nRené,1,0\nJosé,1,0\nAndré,1,0".encode("cp1252")
    for content in (text, text + others):
        with pytest.raises(rs.InputError, match="mixes UTF-8"):
            rs.read_events(io.BytesIO(content))


def test_formulas_that_were_never_calculated_are_not_blanks(tmp_path):
    wide = pd.DataFrame({"id": [1], "r1": ["=1+1"], "time": [5], "status": [0]})
    wide.to_excel(tmp_path / "log.xlsx", engine="openpyxl")
    with pytest.warns(rs.RecsurvWarning, match="never calculated"):
        rs.read_events(tmp_path / "log.xlsx", wide="r")


def test_ids_that_look_alike_are_named():
    with pytest.warns(rs.RecsurvWarning, match="spacing.*in 2 rows"):
        rs.read_events(lines("id,time,status | P 1,3,0 | P\xa01,4,0 | P2,4,0"))


def test_ids_beyond_single_precision_are_refused():
    frame = pd.DataFrame({"id": np.float32([20210001, 20210000]), "time": [1, 2], "status": 0})
    with pytest.raises(rs.InputError, match="rounded"):
        rs.read_events(frame)


@pytest.mark.parametrize(
    "cells, mark",
    [("99,90 22,5", 99.9), ("9.999 22,5", 9999), ("99,9 22,5", "99,9"), ("-9.0 22.5", -9)],
)
def test_a_missing_mark_is_found_however_it_is_written(cells, mark):
    text = "id;time;status;x | a;1;0;{} | b;1;0;{}".format(*cells.split())
    assert_array_equal(rs.read_events(lines(text), missing=mark).covariates["x"], [np.nan, 22.5])


def test_missing_marks_reach_dates_and_both_tables():
    day = pd.Timestamp
    wide = {"id": [1], "r1": [day("1900-01-01")], "time": [day("2020-01-09")], "status": [0]}
    data = rs.read_events(wide, wide="r", origin="2020-01-01", missing="1900-01-01")
    assert list(data.end) == [8] and not len(data.event_time)
    people = {"id": [1], "time": [5], "status": [0], "age": [-9]}
    with pytest.raises(rs.InputError, match="did you mean 'age'"):
        rs.read_events({"id": [1], "time": [2]}, subjects=people, missing={"agee": -9})


def test_a_stata_measurement_with_one_label_is_no_factor(tmp_path):
    ages = [*range(50, 60), 999]
    frame = pd.DataFrame({"id": range(11), "time": 1, "status": 0, "age": ages})
    frame.to_stata(tmp_path / "log.dta", value_labels={"age": {999: "refused"}})
    assert "'refused' (row 11)" in rs.check(tmp_path / "log.dta").loc[0, "problem"]
    data = rs.read_events(tmp_path / "log.dta", missing="refused")
    assert_array_equal(data.covariates["age"], [*ages[:-1], np.nan])
