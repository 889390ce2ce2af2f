"""Build the site, and read every page in a headless browser."""

import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tools import ROOT
from tools.notebooks import all_notebooks, name_of

BROWSER = next(filter(None, map(shutil.which, ["google-chrome", "chromium"])), None)
LOCAL_KATEX = Path("/usr/share/javascript/katex")  # Debian's libjs-katex
PHONE = {"width": 390, "height": 800}

INSPECT = r"""() => {
  const main = document.querySelector('main'), all = s => [...document.querySelectorAll(s)];
  const without = selector => {
    const copy = main.cloneNode(true);
    copy.querySelectorAll(selector).forEach(node => node.remove());
    return copy.textContent;
  };
  const prose = without('pre, code, script, style, .katex, .tex2jax_ignore, .cell-output table');
  const found = (kind, items) => [...(items || [])].map(item => `${kind}: ${item}`);
  return {
    links: all('a[href]').map(a => a.href),
    anchors: all('[id]').map(node => node.id),
    faults: [
      ...found('broken image', all('img').filter(i => !i.naturalWidth).map(i => i.src.slice(0, 80))),
      ...found('no alt text', all('main img').filter(i => !i.alt).map(i => i.src.slice(0, 80))),
      ...found('bad mathematics', all('.katex-error, .katex [mathcolor="#cc0000"]').map(n => n.textContent)),
      ...found('raw mathematics', prose.match(/(\\[a-zA-Z]{2,}|\\[(\[]|\$\S).{0,40}/g)),
      ...found('leaked markup', prose.match(/(:::|\[@|\{#|\{\{<|\]\(|\|-{3}).{0,40}/g)),
      ...found('leaked directive', without('code:not(pre code)').match(/#\| *\w.{0,40}/g)),
      ...found('wider than a phone', document.documentElement.scrollWidth > innerWidth + 1
        ? [document.documentElement.scrollWidth] : []),
    ],
  };
}"""

needs_browser = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


def from_outside(route):
    """Serve KaTeX from disk where we have it; the pages need nothing else from outside."""
    if "/katex" not in route.request.url:
        route.abort()
    elif LOCAL_KATEX.exists():
        name = urlsplit(route.request.url).path.split("/dist/")[1]
        route.fulfill(path=LOCAL_KATEX / name.replace("render.min", "render"))
    else:
        route.continue_()


def faults_of(folder):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    home, pages = f"http://127.0.0.1:{server.server_port}/", {}
    with server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-quic"])
        page = browser.new_page(viewport=PHONE)
        page.route(lambda url: not url.startswith(home), from_outside)
        for path in sorted(folder.rglob("*.html")):
            name = path.relative_to(folder).as_posix()
            page.goto(home + name)
            pages[name] = page.evaluate(INSPECT)
        server.shutdown()

    def is_broken(link):
        parts = urlsplit(link)
        target = unquote(parts.path[1:]) + ("index.html" if parts.path.endswith("/") else "")
        if target in pages:
            return parts.fragment and unquote(parts.fragment) not in pages[target]["anchors"]
        return target.endswith((".ipynb", ".md")) or not (folder / target).is_file()

    return [
        f"{name}: {fault}"
        for name, seen in pages.items()
        for fault in seen["faults"]
        + [f"broken link: {x}" for x in seen["links"] if x.startswith(home) and is_broken(x)]
    ]


@needs_browser
def test_every_page_is_whole():
    subprocess.run([sys.executable, "-m", "tools.site"], cwd=ROOT, check=True)
    assert all((ROOT / "_site" / f"{name_of(path)}.html").exists() for path in all_notebooks())
    faults = faults_of(ROOT / "_site")
    assert not faults, "\n".join(faults)


@needs_browser
def test_the_browser_check_finds_each_kind_of_fault(tmp_path):
    (tmp_path / "index.html").write_text(
        r"""<main><a href="gone.html">a</a> <a href="#nowhere">b</a> <img src="gone.png">
        <p>\(\alpha\)</p> <p>[@cite]</p> <pre>#| export</pre> <p style="width: 900px">wide</p></main>"""
    )
    faults = "\n".join(faults_of(tmp_path))
    kinds = ["gone.html", "#nowhere", "broken image", "no alt", "raw math", "markup", "directive"]
    assert not [kind for kind in [*kinds, "wider"] if kind not in faults]
