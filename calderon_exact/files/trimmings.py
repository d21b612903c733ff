"""What people and programs put round a table: rules, banners and footers. None of it may hide a row of data."""

import re
from collections.abc import Sequence

from .lines import Line, is_comment
from .spelling import has_failed, is_mangled, is_number, read_cell, words

_RULE = re.compile(r"(?=.*[-=_~]{3})[-=_~+|:\s]+")  # |---|---|, as under the header of a Markdown table
_STARS_OR_HASHES = re.compile(r"\s*(?:\*{3,}|#{3,})\s*")  # *****: a rule, or an overflow in Fortran or a spreadsheet
_DECORATED = re.compile(r"\s*([-=*]{3,}) +(?P<words>[A-Za-z][\w ]*?) +\1\s*")  # *** Results ***
_WORD = re.compile(r"[A-Za-z]{2}")  # in Results, but not in 1e5
_ROW_COUNT = re.compile(r"\[\d+ rows x \d+ columns\]|\(\d+ rows?\)")  # pandas's [3 rows x 3 columns], SQL's (3 rows)
_PUNCTUATION_TO_SPACES = str.maketrans(dict.fromkeys(',;|"', " "))
_LONGEST_LINE = 300  # of a rule or a footer; the rows of a large matrix are not searched
_WIDEST_DOUBLE = 26  # characters, as in -1.234567890123456789e-100; more hashes than this stand for no number


def _words(line: Line) -> list[str]:
    return words(line.text[:_LONGEST_LINE].translate(_PUNCTUATION_TO_SPACES))


def _is_mostly_numbers(line: Line) -> bool:
    cells = _words(line)
    return not is_comment(line) and sum(map(is_number, cells)) > len(cells) / 2


def _is_rule(line: Line) -> bool:
    if len(line.text) > _LONGEST_LINE:
        return False
    if decorated := _DECORATED.fullmatch(line.text):
        return not has_failed(decorated["words"])
    return bool(_RULE.fullmatch(line.text)) or line.text.strip().startswith("#" * (_WIDEST_DOUBLE + 1))


def _banner_edges(lines: Sequence[Line]) -> list[Line]:
    """Equal lines of stars or hashes with words between them, which therefore are no overflows."""
    edges = []
    marks = [k for k, line in enumerate(lines) if _STARS_OR_HASHES.fullmatch(line.text)]
    for top, bottom in zip(marks[::2], marks[1::2]):
        has_words = any(_WORD.search(line.text) for line in lines[top + 1 : bottom])
        if has_words and lines[top].text == lines[bottom].text:
            edges += [lines[top], lines[bottom]]
    return edges


def with_rules_as_comments(lines: list[Line]) -> list[Line]:
    """Above and below the data only. Among the rows, dashes may be missing values or may part two matrices."""
    first = next((k for k, line in enumerate(lines) if _is_mostly_numbers(line)), len(lines))
    last = next((k for k in reversed(range(first, len(lines))) if _is_mostly_numbers(lines[k])), first)
    marked = list(lines)
    for outside in (lines[:first], lines[last + 1 :]):
        for line in [*filter(_is_rule, outside), *_banner_edges(outside)]:
            marked[line.number - 1] = Line(line.number, "# rule")
    return marked


def _is_prose(line: Line) -> bool:
    """More words than numbers, and not what is left of numbers that failed or were cut short."""
    cells = _words(line)
    if not cells or _ROW_COUNT.fullmatch(line.text.strip()):
        return True
    if is_number(cells[0]) or is_mangled(cells[0]) or (len(cells) > 2 and all(map(read_cell, cells))):  # i i 0
        return False
    others = [cell for cell in cells if not is_number(cell)]
    are_failures = all(has_failed(cell) or not cell.strip(".…⋮⋱⋯-") for cell in others)
    return len(others) > len(cells) / 2 and not are_failures


def _may_be_a_row(line: Line, last_row: Line) -> bool:
    """Whether prose is shaped like the row right above it: one word in each column, or words after a label."""
    cells = _words(line)
    above = _words(last_row)
    if len(cells) != len(above) or line.number > last_row.number + 1:
        return False
    is_sentence_or_prompt = line.text.rstrip().endswith((".", "!", ">", "$"))
    return (len(set(cells)) == 1 or not is_number(above[0])) and not is_sentence_or_prompt


def split_footer(body: list[Line]) -> tuple[list[Line], list[Line]]:
    """The lines down to the last row of data, and the prose below them, such as a solver's timing."""
    end = len(body)
    while end and _is_prose(body[end - 1]):
        end -= 1
    if end in (0, len(body)) or _may_be_a_row(body[end], body[end - 1]):
        return body, []
    return body[:end], body[end:]
