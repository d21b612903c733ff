"""Every example in the README and in docs/ runs: `pycon` blocks as doctests, `python` as scripts, `sh` as commands."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from helpers import ROOT

from calderon_exact.cli import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page):
    text, scope = page.read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, scope, page.name, None, 0)
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert runner.run(example, clear_globs=False).failed == 0
            scope = example.globs
        elif language == "python":
            Path("example.py").write_text(code, encoding="utf-8")
            subprocess.run([sys.executable, "example.py"], check=True, timeout=200)
        elif language == "sh":
            for line in filter(lambda line: line.startswith("calderon "), code.splitlines()):
                expected = re.search(r"# exit (\d)", line)
                assert run(shlex.split(line, comments=True)[1:]) == (int(expected[1]) if expected else 0), line
    assert [link for link in re.findall(r"\]\(([\w./-]+)[#)]", text) if not (page.parent / link).exists()] == []


def test_the_notebook_runs():
    notebook = nbformat.read(ROOT / "docs" / "exploring.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=200, kernel_name="python3").execute()
    kinds = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"text/html", "text/latex", "image/png"} <= kinds
