"""Whole processes, from starting Python or R to the answer, on a trial in a file."""

import os
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import pandas as pd

from benchmarks.harness import HERE, Contender, Task

FIT = """
import sys, recsurv as rs
fit = rs.mean_function(rs.read_events(sys.argv[1], start="start"), by="arm")
"""
CURVES = FIT + 'print(*fit.at().query("time <= 3").groupby("group")["mean"].last())'
BAND = FIT + 'print(*fit.band(rng=1).at(3)["mean"])'
HELP = "from recsurv.cli.main import main; main(['--help'])"


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def as_file(n: int) -> pd.DataFrame:
    """Write a trial. The harness hands over a table, so the path travels in its one cell."""
    from benchmarks.outcomes import table  # the timing process has no need of it

    path = Path(_folder().name, f"{n}.csv")
    table(n).drop(columns="cost").to_csv(path, index=False)
    file = pd.DataFrame({"path": [str(path)]})
    python(file, BAND, compiled=True)  # fills the cache that later runs find
    return file


def python(file: pd.DataFrame, code: str, compiled: bool = False) -> list[float]:
    """Run the code with the bytecode that pip leaves, and with Numba's cache empty or filled."""
    path = Path(file["path"].item())
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(path.with_name("cache")) if compiled else empty,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        printed = subprocess.check_output(
            [sys.executable, "-c", code, path], env=environment, cwd=HERE.parent, text=True
        )
    return [] if code == HELP else [float(word) for word in printed.split()]


IMPORTS = {
    "recsurv": "import recsurv",
    "recsurv, with mean_function": "from recsurv import mean_function, read_events",
    "numpy, pandas and scipy.special": "import numpy, pandas, scipy.special",
}
TASKS = [
    Task(
        "Importing",
        as_file,
        [Contender(name, partial(python, code=code)) for name, code in IMPORTS.items()],
        sizes=[700],
        launches=True,
    ),
    Task(
        "A first answer from a file",
        as_file,
        [
            Contender("recsurv", partial(python, code=CURVES)),
            Contender("mets", "first_answer.R:whole_process", "mets", rtol=1e-6),
            Contender("recsurv, bands", partial(python, code=BAND), rtol=1e-9),
            Contender("recsurv, bands again", partial(python, code=BAND, compiled=True), rtol=1e-9),
            Contender("recsurv --help", partial(python, code=HELP), largest=700),
        ],
        sizes=[700, 7_000],
        launches=True,
    ),
]
