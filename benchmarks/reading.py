"""Reading and checking start/stop rows, from a DataFrame, and CSV files beside pandas.read_csv."""

import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import recsurv as rs
from benchmarks.harness import SIZES, Contender, Task


def table(n: int) -> pd.DataFrame:
    """About three rows a subject, with untied times and two covariates."""
    rng = np.random.default_rng(0)
    subject = np.repeat(np.arange(n), 1 + rng.poisson(2, n))
    time = pd.Series(rng.exponential(size=len(subject))).groupby(subject).cumsum()
    last = np.diff(subject, append=n) > 0
    columns = {
        "id": subject + 1,
        "start": time.groupby(subject).shift(fill_value=0),
        "time": time,
        "status": np.where(last, 2 * (rng.random(len(subject)) < 0.3), 1),
        "age": rng.uniform(40, 80, n).round(1)[subject],
        "arm": rng.integers(2, size=n)[subject],
    }
    return pd.DataFrame(columns)


def _written(seconds: np.ndarray, day: str, clock: str) -> np.ndarray:
    """Write moments as text, formatting each day and each time of day only once."""
    days = pd.date_range("2015-01-01", periods=seconds.max() // 86400 + 1).strftime(day)
    clocks = pd.date_range("2015-01-01", periods=86400, freq="s").strftime(clock or " ")
    text = days.to_numpy(object)[seconds // 86400]
    return text + clocks.to_numpy(object)[seconds % 86400] if clock else text


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def as_file(n: int, day: str = "", clock: str = "") -> pd.DataFrame:
    """Write about n rows. The harness hands over a table, so the path travels in its one cell.

    Given a form of date, the rows are a log, with each subject's origin in the column of starts.
    """
    rows, path = table(n // 3), Path(_folder().name, f"{n}.csv")
    if day:
        origin = np.random.default_rng(1).integers(10**8, size=n)[rows["id"]]
        moment = origin + (rows["time"].to_numpy() * 100 * 86400).astype(int)
        rows = rows.assign(start=_written(origin, day, clock), time=_written(moment, day, clock))
    rows.to_csv(path, index=False)
    return pd.DataFrame({"path": [str(path)], "option": "origin" if day else "start"})


def too_large(n: int) -> pd.DataFrame:
    """A file of n rows with 101 cells each: at a million rows it is past the limit."""
    path = Path(_folder().name, f"{n} wide.csv")
    header = b"id,time,status," + b",".join(b"x%d" % k for k in range(98)) + b"\n"
    path.write_bytes(header + (b"1,1," + b",".join([b"0"] * 99) + b"\n") * n)
    return pd.DataFrame({"path": [str(path)]})


def totals(rows: pd.DataFrame) -> list[float]:
    data = rs.read_events(rows, start="start")
    return [data.n_subjects, len(data.event_time), data.died.sum(), data.end.sum()]


def ours(file: pd.DataFrame) -> list[float]:
    path, option = file.iloc[0]
    options: dict[str, Any] = {option: "start"}
    return [len(rs.read_events(path, **options).event_time)]


def by_pandas(file: pd.DataFrame) -> list[float]:
    """Split the file and no more: dates stay text, and nothing is checked."""
    return [(pd.read_csv(file["path"].iloc[0])["status"] == 1).sum()]


def refused(file: pd.DataFrame) -> list[float]:
    return [rs.check(file["path"].iloc[0])["problem"].str.contains("too large").sum()]


FORMS = {
    "numbers": ("", ""),
    "dates": ("%d/%m/%Y", ""),
    "ISO timestamps": ("%Y-%m-%d", " %H:%M:%S"),
    "AM/PM timestamps": ("%m/%d/%Y", " %I:%M:%S %p"),
}
BOTH = [Contender("recsurv", ours), Contender("pandas.read_csv", by_pandas, rtol=0)]
TASKS = [
    Task("Reading a DataFrame", table, [Contender("recsurv", totals)]),
    *(
        Task(f"CSV rows of {name}", partial(as_file, day=day, clock=clock), BOTH, SIZES[-2:])
        for name, (day, clock) in FORMS.items()
    ),
    Task(
        "Refusing a CSV file past the limit", too_large, [Contender("recsurv", refused)], SIZES[-1:]
    ),
]
