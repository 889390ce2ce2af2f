"""Run notebooks in a Jupyter kernel and store their outputs."""

import argparse
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tools import ROOT
from tools.kernel import fresh_kernel

NBS = ROOT / "nbs"


def all_notebooks() -> list[Path]:
    found = (path.relative_to(NBS) for path in NBS.rglob("*.ipynb"))
    return sorted(NBS / path for path in found if not any(p.startswith(".") for p in path.parts))


def name_of(path: Path) -> str:
    return path.relative_to(NBS).with_suffix("").as_posix()


def read(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return notebook


def execute(path: Path, **environment: str) -> nbformat.NotebookNode:
    """Give the notebook with fresh outputs, leaving its file as it is."""
    notebook = read(path)
    with fresh_kernel(path.parent, {"TQDM_DISABLE": "1", **environment}) as kernel:
        client = NotebookClient(
            notebook, km=kernel, timeout=None, record_timing=False, coalesce_streams=True
        )
        try:
            client.execute()
        finally:
            if client.kc is not None:
                client.kc.shutdown()
                client.kc.stop_channels()
    notebook.metadata["language_info"] = {"name": "python"}
    return notebook


def holds_a_study(path: Path) -> bool:
    text = path.read_text(encoding="utf-8")
    return "stored_study(" in text and "default_exp" not in text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="such as mean/band, or band; by default all")
    parser.add_argument("--studies", action="store_true", help="make the stored tables again")
    args = parser.parse_args()
    paths = [path for path in all_notebooks() if not args.studies or holds_a_study(path)]
    by_name = {path.stem: path for path in paths} | {name_of(path): path for path in paths}
    if unknown := [name for name in args.names if name not in by_name]:
        parser.error(f"no {', '.join(unknown)}; there are {', '.join(map(name_of, paths))}")
    for path in [by_name[name] for name in args.names] or paths:
        print(name_of(path), flush=True)
        nbformat.write(execute(path, RECSURV_REGENERATE="all" if args.studies else ""), path)


if __name__ == "__main__":
    main()
