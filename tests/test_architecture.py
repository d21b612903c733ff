import ast
import graphlib
import inspect
import subprocess
import sys

import pytest
from helpers import ROOT

import calderon_exact as ce
from calderon_exact import limits

LAYERS = [
    {"__init__", "__main__", "cli", "testing", "strategies", "plots"},
    {"verify"},
    {"inverse"},
    {"exact"},
    {"forward"},
    {"domains"},
    {"files"},
    {"expressions"},
    {"arithmetic"},
    {"errors", "keywords", "limits", "progress", "version"},
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}
PACKAGE = ROOT / "calderon_exact"
UPWARD = (PACKAGE / "domains" / "media" / "medium.py", "forward")  # `flattened` is a method of a domain, and solves


def imported_parts(path):
    folders = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level > len(folders):
            yield from [node.module.split(".")[0]] if node.module else (alias.name for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "calderon_exact" not in ast.unparse(node), f"{path}: import relatively"


def test_imports_run_one_way():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), part)
        for path in PACKAGE.rglob("*.py")
        for part in imported_parts(path)
        if (path, part) != UPWARD
    }
    assert ("verify", "inverse") in edges
    assert [(a, b) for a, b in edges if RANK[a] > RANK[b]] == []


def imported_files(path):
    """The package's files that one imports, also inside functions and for type checking."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            home = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                candidates = [home / f"{alias.name}.py", home / alias.name / "__init__.py"]
                candidates += [home.with_suffix(".py"), home / "__init__.py"]
                yield next(candidate for candidate in candidates if candidate.exists())


def import_cycle(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


@pytest.fixture(scope="module")
def imports():
    return {path: set(imported_files(path)) for path in PACKAGE.rglob("*.py")}


def test_no_files_import_each_other(imports):
    assert import_cycle(imports) is None


def test_a_cycle_would_show(imports):
    base, body = PACKAGE / "domains" / "base.py", PACKAGE / "domains" / "composite" / "body.py"
    assert body in import_cycle(imports | {base: imports[base] | {body}})


def test_every_deferred_import_says_that_it_is_for_start_up_time():
    silent = []
    for path in PACKAGE.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        functions = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]
        defers = any(isinstance(node, ast.Import | ast.ImportFrom) for each in functions for node in ast.walk(each))
        if defers and "start-up" not in text:
            silent.append(path.name)
    assert silent == []


def test_text_never_reaches_an_evaluator():
    calls = {
        ast.unparse(node.func).split(".")[-1]
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    }
    assert "parse" in calls
    assert not calls & {"exec", "sympify", "parse_expr", "lambdify", "S"}


@pytest.mark.parametrize("code", ["import calderon_exact", "from calderon_exact.cli import run; run(['--help'])"])
def test_start_up_is_light(code):
    report = "; import sys; print('loaded', {'sympy', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code + report], text=True).endswith("loaded set()\n")


def test_every_public_name_has_a_running_example():
    public = [getattr(ce, name) for name in ce.__all__ if name != "__version__"]
    public += [getattr(module, name) for module in public if inspect.ismodule(module) for name in module.__all__]
    assert [item for item in public if not inspect.ismodule(item) and ">>>" not in item.__doc__] == []


def test_the_docs_state_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper() and not name.startswith("_"):
            (row,) = [line for line in page.splitlines() if f"`{name}`" in line]
            assert f"{value // 2**20 if name.endswith('BYTES') else value:,}" in row, name


def test_no_folder_holds_more_files_than_one_can_survey():
    folders = {path.parent for path in PACKAGE.rglob("__init__.py")}
    assert [folder.name for folder in folders if len([*folder.glob("[!_]*.py")]) > 16] == []
