"""The pages write formulas as plain text, so that they read well as Markdown. The site raises and lowers the indices.

So λ_mn gets a subscript, and e^{ins} a superscript. Code stays as it is, and so does text in double quotes.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx

_QUOTED = r'"[^"]*"'
_SUPERSCRIPT = r"\^(?:\{(?P<raised_group>[^{}]*)\}|(?P<raised>−?[A-Za-z0-9β]+))"
_SUBSCRIPT = r"(?<=\S)_(?:\{(?P<lowered_group>[^{}]*)\}|(?P<lowered>−?(?:[a-z0-9]{1,3}(?![a-z_])|[A-Zκ](?![A-Z]))))"
_MARKS = re.compile("|".join([_QUOTED, _SUPERSCRIPT, _SUBSCRIPT]))


def _pieces(text: str) -> Iterator[nodes.Node]:
    end = 0
    for found in _MARKS.finditer(text):
        if found.lastgroup is None:
            continue
        yield nodes.Text(text[end : found.start()])
        kind = nodes.superscript if found.lastgroup.startswith("raised") else nodes.subscript
        yield kind("", "", *_pieces(found[found.lastgroup]))
        end = found.end()
    yield nodes.Text(text[end:])


def _set_indices(app: Sphinx, document: nodes.document, name: str) -> None:
    for paragraph in document.findall(nodes.paragraph):
        for child in [each for each in paragraph.children if isinstance(each, nodes.Text)]:
            paragraph.replace(child, list(_pieces(child.astext())))
    for block in list(document.findall(nodes.literal_block)):
        if block.get("language") == "none":  # an indented paragraph, which is a formula
            block.replace_self(nodes.literal_block("", "", *_pieces(block.astext()), classes=["formula"]))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", _set_indices)
    return {"parallel_read_safe": True}
