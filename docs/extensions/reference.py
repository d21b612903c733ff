"""Writes the reference into docs/generated/, from each module's `__all__` and from the command's help.

A class shows the methods that have an example, and the properties that the manual names. The rest is not public.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType

import typer
from sphinx.application import Sphinx

import calderon_exact as ce
from calderon_exact import errors
from calderon_exact.cli import app as command_line
from calderon_exact.domains.media.flat import Flattening
from calderon_exact.domains.media.medium import Medium
from calderon_exact.exact.constraints import Constraints
from calderon_exact.exact.wrong import WrongSolution

_MANUAL = Path(__file__).parent.parent
_HELP_WIDTH = 110

# A name of the package goes to the page of the folder that defines it.
_FOLDERS = {
    "domains": "Domains",
    "forward": "Matrices, eigenvalues and solutions",
    "verify": "Checks",
    "inverse": "Reconstruction",
    "files": "Reading a matrix",
}
_MODULES = {"exact": "Formulas", "plots": "Pictures", "testing": "Assertions", "strategies": "Random cases"}

# Users get these from other calls, and do not import them.
_RETURNED = {"domains": (Medium, Flattening), "exact": (Constraints, WrongSolution)}


def _heading(title: str, underline: str) -> str:
    return f"{title}\n{underline * len(title)}\n\n"


def _members(kind: type, shown_before: list[type], named: set[str]) -> Iterator[str]:
    """Without those that it inherits from a class higher on the page."""
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if name.startswith("_") or any(issubclass(kind, other) and hasattr(other, name) for other in shown_before):
            continue
        text = inspect.getdoc(getattr(kind, name)) or ""
        if isinstance(member, property | cached_property):
            is_an_attribute = re.search(rf"^[\w, ]*\b{name}\b[\w, ]* : ", inspect.getdoc(kind) or "", re.MULTILINE)
            if text and name in named and not is_an_attribute and not issubclass(kind, ce.Domain):
                yield name
        elif inspect.isroutine(getattr(kind, name)) and ">>>" in text:
            yield name


def _class_entry(path: str, kind: type, shown_before: list[type], named: set[str], is_called: bool) -> str:
    entry = f".. autoclass:: {path}{'' if is_called else '()'}\n"
    if members := ", ".join(_members(kind, shown_before, named)):
        entry += f"   :members: {members}\n"
    return entry + "\n"


def _page(key: str, title: str, module: ModuleType, names: list[str], named: set[str]) -> str:
    """The functions, and then the classes, each after its bases."""
    items = {f"{module.__name__}.{name}": getattr(module, name) for name in names}
    prefix = module.__name__.replace("calderon_exact", "ce")
    text = _heading(title, "=") + f"After `import calderon_exact as ce`, the names here start with `{prefix}.`\n\n"
    text += "".join(f".. autofunction:: {path}\n\n" for path, item in items.items() if not inspect.isclass(item))

    classes = [(path, item) for path, item in items.items() if inspect.isclass(item)]
    shown: list[type] = []
    for path, kind in sorted(classes, key=lambda pair: len(pair[1].__mro__)):
        is_called = issubclass(kind, ce.Domain) and not inspect.isabstract(kind)
        text += _class_entry(path, kind, shown, named, is_called)
        shown.append(kind)
    if key in _RETURNED:
        text += _heading("Results that have no name in the package", "-")
    for kind in _RETURNED.get(key, ()):
        text += _class_entry(f"{kind.__module__}.{kind.__name__}", kind, shown, named, is_called=False)
    return text


def _errors_page() -> str:
    text = _heading("Errors and warnings", "=") + "They are in `calderon_exact.errors`.\n\n"
    for name, kind in vars(errors).items():
        if inspect.isclass(kind) and issubclass(kind, Exception) and not name.startswith("_"):
            text += f".. autoexception:: {errors.__name__}.{name}()\n   :show-inheritance:\n\n"
    return text


def _command_page() -> str:
    group = typer.main.get_command(command_line)
    widths = {"terminal_width": _HELP_WIDTH, "max_content_width": _HELP_WIDTH}
    root = group.context_class(group, info_name="calderon", **widths, **group.context_settings)
    contexts = [each.context_class(each, parent=root, info_name=name) for name, each in group.commands.items()]
    text = _heading("The command line", "=")
    for context in (root, *contexts):
        text += _heading(context.command_path, "-")
        text += f".. code-block:: text\n\n{textwrap.indent(context.get_help(), '   ')}\n\n"
    return text


def pages() -> dict[str, str]:
    """The text of each page, in order."""
    manual = "".join(page.read_text(encoding="utf-8") for page in _MANUAL.glob("*.md"))
    named = set(re.findall(r"[`.](\w+)", manual))
    folder_of = {
        name: item.__module__.split(".")[1] for name in ce.__all__ if callable(item := getattr(ce, name))
    }
    found = {}
    for key, title in _FOLDERS.items():
        found[key] = _page(key, title, ce, [name for name, folder in folder_of.items() if folder == key], named)
    for key, title in _MODULES.items():
        module = getattr(ce, key)
        found[key] = _page(key, title, module, module.__all__, named)
    return found | {"errors": _errors_page(), "command": _command_page()}


def _write(app: Sphinx) -> None:
    folder = _MANUAL / "generated"
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("*.rst"):
        stale.unlink()
    texts = pages()
    for key, text in texts.items():
        (folder / f"{key}.rst").write_text(text, encoding="utf-8")
    index = _heading("Reference", "=")
    index += "To look up an argument, find its function or command here. `help()` and `--help` show the same.\n\n"
    index += ".. toctree::\n   :maxdepth: 2\n\n" + "".join(f"   {key}\n" for key in texts)
    (folder / "index.rst").write_text(index, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _write)
    return {"parallel_read_safe": True}
