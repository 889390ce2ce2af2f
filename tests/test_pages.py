"""What the site needs of the notebooks, checked without building it."""

from collections import Counter

import pytest

from tools import prose
from tools.contents import notebooks_in, sidebars
from tools.notebooks import NBS, all_notebooks, name_of, read


@pytest.fixture(scope="module")
def texts():
    return {path: prose.markdown_of(read(path)) for path in all_notebooks()}


def test_the_sidebars_list_every_notebook_once():
    listed = Counter(page for sidebar in sidebars().values() for page in notebooks_in(sidebar))
    present = Counter(f"{name_of(path)}.ipynb" for path in all_notebooks())
    assert not present - listed, "add these to _quarto.yml"
    assert not listed - present, "these are in _quarto.yml twice, or do not exist"


def test_links_lead_to_pages_and_headings_that_exist(texts):
    def works(link, origin):
        file, _, anchor = link.partition("#")
        target = (origin.parent / file).resolve() if file else origin
        if target in texts:
            return not anchor or anchor in prose.anchors(texts[target])
        return target.is_file() and target.is_relative_to(NBS) or "reference/" in file

    links = [(path, link) for path, text in texts.items() for link in prose.links(text)]
    broken = [f"{name_of(path)}: {link}" for path, link in links if not works(link, path)]
    assert not broken, "\n".join(broken)


def test_equations_are_numbered_as_quarto_will_number_them(texts):
    tags = {name_of(path): prose.equation_numbers(text) for path, text in texts.items()}
    odd = {k: v for k, v in tags.items() if v != [[str(n + 1)] for n in range(len(v))]}
    assert not odd, "number from 1 upwards, with one tag in each $$...$$"


def test_every_citation_is_in_the_bibliography(texts):
    unknown = [
        f"{name_of(path)}: {citation}"
        for path, text in texts.items()
        for citation in prose.unknown_citations(text)
    ]
    assert not unknown, "\n".join(["add these to nbs/references.bib", *unknown])


def test_links_and_anchors_are_read_as_pandoc_reads_them():
    text = "## 2. The `rate`, while alive?\n\n[a $b$](x.ipynb#y) `[c](d)` $[e](f)$ [g](https://h.i)"
    assert prose.links(text) == ["x.ipynb#y"]
    assert prose.anchors(text + "\n```\n# a comment\n```") == {"the-rate-while-alive"}


@pytest.mark.parametrize(
    ("written", "translated"),
    [
        ("$$ a = f(1) \\tag{1} $$", "$$ a = f(1) $$ {#eq-1}"),
        ("Put (2) into (1), not (3).", "Put ([-@eq-2]) into ([-@eq-1]), not (3)."),
        ("(1) and (2) in one line", "([-@eq-1]) and ([-@eq-2]) in one line"),
        ("by Ghosh and\nLin (2000).", "by Ghosh and\nLin ([-@ghosh2000])."),
        ("Thus, Ghosh and Lin (2002, p. 3)", "Thus, Ghosh and Lin ([-@ghosh2002], p. 3)"),
        ("(Mao 2023; Mao and Lin, 2016)", "(Mao [-@mao2023]; Mao and Lin, [-@mao2016])"),
        ("Simes's (1986) rule", "Simes's ([-@simes1986]) rule"),
        ("Linton et al. (2001)", "Linton et al. ([-@linton2001])"),
    ],
)
def test_numbers_and_citations_are_translated(written, translated):
    assert prose.with_citations(prose.with_cross_references(written, {"1", "2"})) == translated


@pytest.mark.parametrize(
    "written",
    [
        "`round (1)`, $o_P (1)$, O(1) and\n```\nx = (1)\n```",
        "equations (1) and\n(2) of Linton, (1) in the paper, (2) in [the last page](a.ipynb)",
        "the paper's (1), their equation (2), part (2), Lemma 1 (2)",
        "[inequality (2)](a.ipynb) and [Kish (1965)](b.ipynb)",
        "## Kish (1965) and (1)",
        "the years around 1970, and `Kish (1965)`",
    ],
)
def test_what_only_looks_like_one_is_left_alone(written):
    assert prose.with_citations(prose.with_cross_references(written, {"1", "2"})) == written
    assert not prose.unknown_citations(written)


@pytest.mark.parametrize("written", ["Ghosh and Lin (1999)", "(Lin 2000)", "Lin and Ghosh (2000)"])
def test_a_wrong_year_or_author_is_noticed(written):
    assert prose.unknown_citations(written)
