"""Run the benchmarks. A whole run is stored for the site; a part of one is only printed."""

import argparse
import importlib
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import joblib
import pandas as pd

from benchmarks.harness import HERE, measure_task, r_version

RESULTS = HERE.parent / "nbs" / "evidence" / "results"
TOPICS = sorted(path.stem for path in HERE.glob("[a-z]*.py") if "\nTASKS" in path.read_text())
R_PACKAGES = ("survival", "mets", "mgcv")
COLUMNS = ["task", "subjects", "contender", "seconds", "cpu_seconds", "peak_mib"]
COLUMNS += ["difference", "compile_seconds", "skipped"]


def machine() -> pd.Series:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    models = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    facts = {
        "Processor": models[0] if models else platform.processor(),
        "Memory": f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GiB",
        "Cores, and threads of a bootstrap": joblib.cpu_count(),
        "BLAS threads, Python and R": os.environ["OPENBLAS_NUM_THREADS"],
        "Python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "pandas", "numba")},
        "R": r_version("base") or "absent",
        **{name: r_version(name) or "absent" for name in R_PACKAGES},
    }
    return pd.Series(facts, name="value").rename_axis("item")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--sizes", nargs="+", type=int, help="only these numbers of subjects")
    args = parser.parse_args()
    if unknown := set(args.topics) - set(TOPICS):
        parser.error(f"no topic {', '.join(unknown)}; there are {', '.join(TOPICS)}")
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    if missing := [name for name in R_PACKAGES if r_version(name) is None]:
        print(f"Skipping R's {', '.join(missing)}. To compare with them, install them in R with")
        print("install.packages(), or: apt-get install r-cran-survival r-cran-mets r-cran-mgcv")

    whole_run, records = not (args.topics or args.sizes), []
    for topic in args.topics or TOPICS:
        for task in importlib.import_module(f"benchmarks.{topic}").TASKS:
            with tempfile.TemporaryDirectory() as folder:
                if whole_run:
                    os.environ["NUMBA_CACHE_DIR"] = folder  # so that the first call compiles
                sizes = [n for n in task.sizes if not args.sizes or n in args.sizes]
                for record in measure_task(task, Path(folder), sizes):
                    records.append(record)
                    outcome = record.get("skipped") or f"{record['seconds']:.3g} s"
                    print(task.name, record["subjects"], record["contender"], outcome, sep=" | ")
    table = pd.DataFrame(records, columns=COLUMNS)
    print(table.to_string(index=False, na_rep="", float_format="{:.4g}".format))
    if whole_run:
        table.to_csv(RESULTS / "benchmarks.csv", index=False, float_format="%.4g")
        machine().to_csv(RESULTS / "benchmarks_machine.csv")


if __name__ == "__main__":
    main()
