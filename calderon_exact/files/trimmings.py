"""What people and programs put round a table: rules, banners and footers. None of it may hide a row of data."""

import re
from collections.abc import Sequence

from .cells import has_failed, is_mangled, words
from .lines import Line, is_comment, is_number

_RULE = re.compile(r"(?=.*[-=_~]{3})[-=_~+|:\s]+")  # as under the header of a Markdown table
_STARS_OR_HASHES = re.compile(r"\s*(?:\*{3,}|#{3,})\s*")  # a rule, or an overflow in Fortran or a spreadsheet
_DECORATED = re.compile(r"\s*([-=*]{3,}) +([A-Za-z][\w ]*?) +\1\s*")  # *** Results ***
_LONGEST_LINE = 300  # of a rule or a footer; the rows of a large matrix are not searched
_WIDEST_DOUBLE = 26  # characters; more hashes than this stand for no number in a spreadsheet


def _words(line: Line) -> list[str]:
    return words(re.sub(r'[,;|"]', " ", line.text[:_LONGEST_LINE]))


def _is_mostly_numbers(line: Line) -> bool:
    cells = _words(line)
    return not is_comment(line) and 2 * sum(map(is_number, cells)) > len(cells)


def _is_rule(line: Line) -> bool:
    if len(line.text) > _LONGEST_LINE:
        return False
    if decorated := _DECORATED.fullmatch(line.text):
        return not has_failed(decorated[2])
    return bool(_RULE.fullmatch(line.text)) or line.text.strip().startswith("#" * (_WIDEST_DOUBLE + 1))


def _banner_edges(lines: Sequence[Line]) -> list[Line]:
    """Equal lines of stars or hashes with words between them, which therefore are no overflows."""
    edges = []
    marks = [k for k, line in enumerate(lines) if _STARS_OR_HASHES.fullmatch(line.text)]
    for top, bottom in zip(marks[::2], marks[1::2]):
        has_words = any(re.search(r"[A-Za-z]{2}", line.text) for line in lines[top + 1 : bottom])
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
    if not cells:
        return True
    if re.fullmatch(r"\[\d+ rows x \d+ columns\]|\(\d+ rows?\)", line.text.strip()):  # of pandas and of SQL
        return True
    if is_number(cells[0]) or is_mangled(cells[0]):
        return False
    others = [cell for cell in cells if not is_number(cell)]
    are_failures = all(has_failed(cell) or not cell.strip(".…⋮⋱⋯-") for cell in others)
    return 2 * len(others) > len(cells) and not are_failures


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
