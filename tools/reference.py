"""Write the API reference from the docstrings, and the command's page from its own help."""

import argparse
import doctest
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import recsurv as rs
from recsurv.cli.main import _parser

# Page, title, and the sub-packages whose public names it holds.
PAGES = [
    ("data", "Data", ("data", "files", "datasets")),
    ("mean", "The mean function", ("mean", "comparison", "outcomes", "reporting")),
    ("regression", "Regression", ("sample", "regression")),
    ("hazard", "Hazards", ("hazard",)),
    ("theory", "Theory", ("theory",)),
    ("studies", "Studies and errors", ("simulation", "core")),
]


def public_objects() -> dict[str, Any]:
    found = {name: getattr(rs, name) for name in rs.__all__}
    for package in ("datasets", "theory"):
        module = found.pop(package)
        found |= {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    return found


def public_members(cls: type) -> dict[str, Any]:
    """Give the methods and properties that the package defines on a class or on its bases."""
    bases = [base for base in reversed(cls.__mro__) if base.__module__.startswith("recsurv")]
    return {
        name: member
        for base in bases
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property | cached_property))
    }


def is_made_by_users(cls: type) -> bool:
    """Tell a class that users call from a result, whose constructor is not public."""
    return "Parameters" in sections(cls)


def signature(thing: Any) -> str:
    """Give the arguments without their types; nothing for a property or a result class."""
    if not callable(thing) or (inspect.isclass(thing) and not is_made_by_users(thing)):
        return ""
    given = inspect.signature(thing).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in given if p.name != "self"]
    return str(inspect.Signature(plain))


def sections(thing: Any) -> dict[str, str]:
    """Split a numpydoc docstring by heading; the opening text has the heading ""."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return dict(zip(["", *parts[1::2]], (part.strip("\n") for part in parts[::2]), strict=True))


def entries(section: str) -> Iterator[tuple[str, str, str]]:
    """Give the name, type and description of each entry of a section."""
    for head, text in re.findall(r"^(\S.*)\n?((?:[ \t]+.*\n?|\n)*)", section, flags=re.MULTILINE):
        name, _, kind = head.partition(" : ")
        yield name.strip(), kind.strip(), " ".join(text.split())


def example(thing: Any) -> str:
    found = doctest.DocTestParser().get_examples(sections(thing).get("Examples", ""))
    return "".join(statement.source for statement in found)


def _describe(title: str, thing: Any, depth: int) -> Iterator[str]:
    yield f"{'#' * depth} `{title}`"
    if arguments := signature(thing):
        yield f"```{{.python .code-overflow-wrap}}\n{title}{arguments}\n```"
    for heading, text in sections(thing).items():
        if heading == "Examples":
            yield f"**Example**\n\n```python\n{example(thing)}```"
        elif heading in ("Parameters", "Attributes", "Returns", "Raises", "Other Parameters"):
            yield f"**{heading}**"
            yield "\n".join(
                f"- `{name}`" + (f" (*{kind}*)" if kind else "") + (f": {about}" if about else "")
                for name, kind, about in entries(text)
            )
        else:
            yield f"**{heading}**\n\n{text}" if heading else text


def _folder(name: str, thing: Any) -> str:
    return name.split(".")[0] if "." in name else str(thing.__module__.split(".")[1])


def _api_page(folders: tuple[str, ...]) -> Iterator[str]:
    yield "Examples assume `import recsurv as rs`."
    chosen = {k: v for k, v in public_objects().items() if _folder(k, v) in folders}
    for name in sorted(chosen, key=lambda name: (name[0].isupper(), "." in name, name)):
        thing = chosen[name]
        yield from _describe(f"rs.{name}", thing, 2)
        page = thing.__module__.removeprefix("recsurv.").replace(".", "/")
        yield f"[Derivation and source](../{page}.ipynb)"
        if inspect.isclass(thing):
            for member, value in public_members(thing).items():
                yield from _describe(f"{name}.{member}", value, 3)


def commands() -> dict[str, argparse.ArgumentParser]:
    group = next(a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return dict(group.choices)


def _command_page() -> Iterator[str]:
    yield "Each command prints a table, and can write it as CSV and draw a figure."
    yield "[Files and limits](../guide/files.ipynb) describes what it reads."
    for name, parser in commands().items():
        parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=88)
        yield f"## `recsurv {name}`\n\n```text\n{parser.format_help()}```"


def write_reference(folder: Path) -> None:
    pages = [(name, title, _api_page(folders)) for name, title, folders in PAGES]
    folder.mkdir(exist_ok=True)
    for name, title, blocks in [*pages, ("command", "Command line", _command_page())]:
        # Quotes stay straight, so that a value can be copied into code.
        matter = f'---\ntitle: "{title}"\ntoc-depth: 2\nfrom: markdown-smart\n---'
        text = "\n\n".join([matter, *blocks])
        (folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")
