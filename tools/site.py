"""Build the site into _site: with Quarto where it is installed, and with smalldocs otherwise."""

import ast
import contextlib
import json
import shutil
import subprocess
import sys
from typing import Any

from execnb.nbio import mk_cell
from nbdev.process import Processor
from nbdev.serve import proc_nbs

from tools import ROOT


class TitleBlock(Processor):
    """Make front matter of the title and description, and keep the rest of the first cell.

    nbdev's own processor, which settings.ini turns off, would drop that text.
    """

    def begin(self) -> None:
        title, description, *rest = self.nb.cells[0].source.split("\n\n", 2)
        description = " ".join(line.removeprefix("> ") for line in description.splitlines())
        matter = json.dumps(title.removeprefix("# ")), json.dumps(description)
        front = mk_cell("---\ntitle: {}\ndescription: {}\n---".format(*matter), "raw")
        self.nb.cells[:1] = [front, *(mk_cell(text, "markdown") for text in rest)]


def _fold(cell: Any, summary: str) -> None:
    cell.source = f'#| code-fold: true\n#| code-summary: "{summary}"\n{cell.source}'


def _only_imports(source: str) -> bool:
    body = ast.parse(source).body
    return bool(body) and all(isinstance(node, ast.Import | ast.ImportFrom) for node in body)


class FoldSupport(Processor):
    """Fold the imports of a module's checks, and all the code of a page of evidence."""

    def begin(self) -> None:
        code = [cell for cell in self.nb.cells if cell.cell_type == "code"]
        is_module = any("default_exp" in (cell.directives_ or {}) for cell in code)
        is_evidence = not is_module and any("stored_study(" in cell.source for cell in code)
        for cell in code:
            if is_evidence:
                _fold(cell, "Code")
            elif is_module and not cell.directives_ and _only_imports(cell.source):
                _fold(cell, "Imports for the checks")


def fold_exports(cell: Any) -> None:
    """Show `exports` cells in full, fold `export` cells, and drop their imports.

    nbdev calls this on each cell, as settings.ini tells it to.
    """
    directives = cell.directives_ or {}
    if not cell.get("source") or not {"export", "exporti", "default_exp"} & set(directives):
        return
    defined = ast.FunctionDef | ast.ClassDef
    body = ast.parse(cell.source).body
    names = [node.name for node in body if isinstance(node, defined)]
    if not names and not any(isinstance(node, ast.Assign | ast.AnnAssign) for node in body):
        del cell["source"]
        return
    _fold(cell, "Source" + (f" of {names[0]}" if len(names) == 1 else ""))


def build() -> None:
    from tools.reference import write_reference  # nbdev's workers need not import the package

    with contextlib.chdir(ROOT):
        folder = proc_nbs(force=True)
    shutil.copy(ROOT / "_quarto.yml", folder)
    write_reference(folder / "reference")
    renderer = shutil.which("quarto") or shutil.which("smalldocs", path=f"{sys.prefix}/bin")
    subprocess.run([renderer or "smalldocs", "render"], cwd=folder, check=True)
    shutil.rmtree(ROOT / "_site", ignore_errors=True)
    shutil.move(folder / "_site", ROOT / "_site")


if __name__ == "__main__":
    build()
    print("Open _site/index.html, or serve it: python3 -m http.server --directory _site")
