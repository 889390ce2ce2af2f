"""Times and rows as trials and hospital databases write them."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest

import recsurv as rs

pytestmark = pytest.mark.filterwarnings("error::recsurv.RecsurvWarning")


def lines(text):
    return io.StringIO(text.replace(" | ", "\n"))


def hours_between(origin, time, **options):
    source = lines(f"id;from;time;status | a;{origin};{time};0")
    return rs.read_events(source, origin="from", unit="hours", **options).end.item()


@pytest.mark.parametrize(
    "origin, time, hours",
    [
        ("2022-06-01 09:00 UTC", "2022-06-01 18:00 UTC+2", 7),
        ("2022-06-01 09:00Z", "2022-06-01 09:00 GMT-05:30", 5.5),
        ("2022-06-01T09:00:00+0200", "Wed Jun 01 2022 09:00:00 GMT+0100", 1),
        ("01JUN2022:09:00:00", "02JUN2022:10:30:00.000", 25.5),
        ("1-Jun-2022 9:00", "1-Jun-2022 9:00 PM", 12),
        ("6/13/2022 12:00:00 AM", "6/13/2022 12:30:00 PM", 12.5),
        ("13.06.2022 09.00", "13.06.2022 11.15.00", 2.25),
        ("2188-02-28 09:00", "2188-03-01 09:00", 48),
    ],
)
def test_timestamps(origin, time, hours):
    assert hours_between(origin, time) == hours


@pytest.mark.parametrize("zone", ["CET", "CEST", "EST", "Europe/Paris"])
@pytest.mark.parametrize("form", [None, "%Y-%m-%d %H:%M %Z", "%Y-%j-%d %H:%M %Z", "mixed"])
def test_a_zone_given_by_name_is_refused(zone, form):
    with pytest.raises(rs.InputError, match="as an offset"):
        hours_between(f"2022-03-26 12:00 {zone}", f"2022-03-27 12:00 {zone}", date_format=form)


def test_one_far_date_among_ordinary_ones_is_doubted():
    with pytest.warns(rs.RecsurvWarning, match="may be mistyped"):
        hours_between("2022-01-01", "2202-01-05")


@pytest.mark.parametrize("end", ["2020-01-31", dt.date(2020, 1, 31), pd.Timestamp("2020-01-31")])
def test_a_date_of_death_is_the_flag_and_the_end(end):
    people = "id,first,dod | a,2020-01-01,2020-01-11 | b,2020-01-06,"
    options = {"origin": "first", "terminal_status": "dod", "end": end}
    with pytest.warns(rs.RecsurvWarning, match="after the closing date.*subject b"):
        events = lines("id,time | a,2020-01-11 15:00 | b,2020-02-20 09:00")
        two = rs.read_events(events, subjects=lines(people), **options)
    assert two.end.tolist() == [10.625, 25] == [two.event_time.item(), 25]
    wide = pd.read_csv(lines(people)).assign(r1=["2020-01-04", None])
    one = rs.read_events(wide, wide="r", **options)
    assert one.end.tolist() == [10, 25]
    assert one.died.tolist() == two.died.tolist() == [True, False]


def test_a_date_of_death_in_a_log():
    log = "id,time,status,dod | a,2020-01-04,1,2020-01-09 | a,2020-01-09,0,2020-01-09 | b,2020-01-07,0,"
    options = {"origin": "2020-01-01", "terminal_status": "dod"}
    assert rs.read_events(lines(log), **options).died.tolist() == [True, False]
    with pytest.raises(rs.InputError, match="date of death at which no row ends"):
        rs.read_events(lines(log + "2020-03-01"), **options)


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_a_requested_time_has_the_tolerance_of_the_data(precision):
    log = pd.DataFrame({"id": list("aab"), "time": [100 / 365.25 * 3, 2, 2], "status": [1, 0, 0]})
    data = rs.read_events(log.astype({"time": precision}))
    asked = 300 / 365.25 * np.array([1 - 1e-5, 1 - 1e-15, 1, 1 + 1e-15])
    assert rs.mean_function(data).at(asked)["mean"].tolist() == [0, 0.5, 0.5, 0.5]


@pytest.mark.parametrize("single", ["start", "time"])
def test_a_column_in_single_precision_leaves_no_gap_or_overlap(single):
    cuts = np.arange(40) * 17 / 365.25
    rows = pd.DataFrame({"id": 1, "start": cuts[:-1], "time": cuts[1:], "status": 1})
    assert not rs.read_events(rows.astype({single: "float32"}), start="start").delayed


@pytest.mark.parametrize("layout", [{}, {"start": "begin"}])
@pytest.mark.parametrize("recurrence, death", [("event", "status"), ("hosp", "fu_stat")])
def test_an_unused_flag_that_could_be_the_outcome(layout, recurrence, death):
    rows = f"id,begin,time,{recurrence},{death} | a,0,1,1,0 | a,1,3,0,1 | b,0,2,1,0 | b,2,5,0,0 | c,0,4,0,1"
    for used, unused in [(death, recurrence), (recurrence, death)]:
        problems = rs.check(lines(rows), status=used, **layout)["problem"]
        assert any(repr(unused) in problem for problem in problems)
    both = {"status": recurrence, "terminal_status": death, "terminal": 1}
    assert rs.read_events(lines(rows), **both, **layout).died.tolist() == [True, False, True]


def test_a_death_during_a_stay_is_kept():
    rows = lines("id,start,time,status | a,0,3,1 | a,7,7,2 | b,0,9,0")
    data = rs.read_events(rows, start="start")
    assert data.died.tolist() == [True, False] and data.end.tolist() == [7, 9]


def test_an_id_of_several_columns():
    people = lines("site,no,time,status | x,1,5,0 | y,1,6,2 | y,2,7,0")
    data = rs.read_events(lines("no,site,time | 1,y,4"), id=["site", "no"], subjects=people)
    assert data.counts()["events"].to_dict() == {"x/1": 0, "y/1": 1, "y/2": 0}
    assert data.covariates["site"].tolist() == list("xyy")


def test_a_group_in_two_letter_cases_is_not_said_to_vary():
    data = rs.read_events(lines("id,time,status,arm | a,1,1,Drug | a,2,0,drug | b,2,0,Placebo"))
    with pytest.raises(rs.InputError, match="more than one letter case.*subject a"):
        rs.mean_function(data, by="arm")
    assert "Varying" not in repr(data)


def test_a_table_of_events_needs_no_status_and_its_columns_do_not_vary():
    people = {"id": list("ab"), "end": [5, 6], "outcome": ["dead", "alive"]}
    events = {"id": list("aa"), "time": [1, 2], "ward": ["A", "B"]}
    options = {"end": "end", "status": "outcome", "terminal": "dead", "censored": "alive"}
    data = rs.read_events(events, subjects=people, **options)
    assert len(data.event_time) == 2 and data.died[0] and "ward" not in repr(data)
    with pytest.raises(rs.InputError, match="'ward' is in the events table"):
        rs.mean_function(data, by="ward")


@pytest.mark.parametrize("ids", [[30, 4, 100, 7], [3.0, 4, 1, 7], ["07", "7", "b", "a"]])
@pytest.mark.parametrize("as_file", [False, True])
def test_results_join_back_onto_the_table(ids, as_file):
    people = pd.DataFrame({"id": ids, "x": [0, 1, 1, 0], "n": [1, 3, 5, 3], "time": 2, "status": 0})
    events = people.loc[people.index.repeat(people["n"]), ["id"]].assign(time=1)
    tables = [io.StringIO(x.to_csv(index=False)) if as_file else x for x in (events, people)]
    data = rs.read_events(tables[0], subjects=tables[1], id_type="original")
    assert people.join(data.counts()["events"], on="id")["events"].tolist() == [1, 3, 5, 3]
    with pytest.warns(rs.RecsurvWarning, match="Few events"):
        predicted = rs.proportional_means(data, "x").predict(data, [2]).set_axis(["mean"], axis=1)
    assert people.join(predicted, on="id")["mean"].tolist() == pytest.approx([2, 4, 4, 2])
    assert all(isinstance(x, str) for x in rs.read_events(events, subjects=people).ids)
