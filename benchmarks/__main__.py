"""Run the benchmarks, and store each topic for the site as it ends. With --sizes, only print."""

import argparse
import importlib
import os
import platform
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import joblib
import pandas as pd

from benchmarks.harness import HERE, measure_task, r_versions

RESULTS = HERE.parent / "nbs" / "evidence" / "results"
TOPICS = sorted(path.stem for path in HERE.glob("[a-z]*.py") if "\nTASKS" in path.read_text())
R_PACKAGES = ("survival", "mets", "mgcv")
COLUMNS = ["topic", "task", "subjects", "contender", "version", "seconds", "cpu_seconds"]
COLUMNS += ["peak_mib", "difference", "skipped"]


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
        "R": ", ".join(r_versions("base")) or "absent",
        **{name: ", ".join(r_versions(name)) or "absent" for name in R_PACKAGES},
    }
    return pd.Series(facts, name="value").rename_axis("item")


def measure_topic(topic: str, sizes: list[int] | None) -> pd.DataFrame:
    records = []
    for task in importlib.import_module(f"benchmarks.{topic}").TASKS:
        chosen = [n for n in task.sizes if not sizes or n in sizes]
        with tempfile.TemporaryDirectory() as folder:
            for record in measure_task(task, Path(folder), chosen) if chosen else ():
                records.append(record | {"topic": topic})
                who = f"{record['contender']} {record.get('version', '')}".strip()
                outcome = record.get(
                    "skipped"
                ) or "{seconds:.3g} s ({cpu_seconds:.3g} s of processor)".format(**record)
                print(task.name, record["subjects"], who, outcome, sep=" | ", flush=True)
    return pd.DataFrame(records, columns=COLUMNS)


def store(topic: str, table: pd.DataFrame, folder: Path) -> None:
    """Replace one topic's rows."""
    file = folder / "benchmarks.csv"
    if file.exists():
        stored = pd.read_csv(file, dtype={"version": object})
        table = pd.concat([stored[stored["topic"].isin(set(TOPICS) - {topic})], table])
    table.sort_values("topic", kind="stable").to_csv(file, index=False, float_format="%.4g")
    machine().to_csv(folder / "benchmarks_machine.csv")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--sizes", nargs="+", type=int, help="only these numbers of subjects")
    parser.add_argument("--into", type=Path, help="store in this folder, not with the site's")
    args = parser.parse_args()
    if unknown := set(args.topics) - set(TOPICS):
        parser.error(f"no topic {', '.join(unknown)}; there are {', '.join(TOPICS)}")
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    if missing := [name for name in R_PACKAGES if not r_versions(name)]:
        print(f"Skipping R's {', '.join(missing)}. To compare with them, install them in R with")
        print("install.packages(), or: apt-get install r-cran-survival r-cran-mets r-cran-mgcv")

    failures = 0
    for topic in args.topics or TOPICS:
        started, table = time.perf_counter(), measure_topic(topic, args.sizes)
        print(f"The topic {topic} took {time.perf_counter() - started:.0f} s.", flush=True)
        failures += sum(str(reason).startswith("failed") for reason in table["skipped"])
        if args.into or not args.sizes:
            store(topic, table, args.into or RESULTS)
    if failures:
        sys.exit(f"{failures} measurements failed; see above.")


if __name__ == "__main__":
    main()
