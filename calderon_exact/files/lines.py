"""The lines of a text file, and the account of those that are not data."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, quoted
from .spelling import bad_cell, has_failed, is_number, words

# A dialect is recognised from this much of a text, so that recognising costs the same for a file of any size.
# The price is that a dialect is missed below more lines of titles than this.
TOP_LINES = 200
LINE_START = 2000  # characters

_SHOWN_LINE = 40  # characters of a line in a message, which must fit on one line itself
_SHOWN_RUNS = 10  # of skipped lines in a note, for the same reason

_FULL_WIDTH_ZERO = 0xFF10
TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−‐‑‒–—﹣－", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),  # other kinds of space
        **dict.fromkeys("\u200b\u200e\u200f\u2060"),  # invisible marks, which are dropped
        **{"“": '"', "”": '"', "，": ",", "；": ";", "．": ".", "＋": "+"},
        **{chr(_FULL_WIDTH_ZERO + digit): str(digit) for digit in range(10)},
    }
)
_FAILED_CELL = r"N/A|[A-Z/0]+[!?]|##+[,;\t ]+[-+.0-9#]"  # after the first hash of #N/A, #DIV/0! or ####,1.5
_SEPARATOR_HINT = r'"?sep=."?\W*$'  # Excel's sep=;
_COMMENT = re.compile(rf'\s*"?(?:%|//|!|```|#(?!{_FAILED_CELL}))|{_SEPARATOR_HINT}')  # % run 7
_END_COMMENT = re.compile(r"\s[#%]\s.*")  # the end of 1 2 3 # first row
_RULE = re.compile(r"[-*#]{3,}")  # -----
_DECIMALS = re.compile(r"\.[0-9]")  # in 1.5


class Line(NamedTuple):
    number: int  # counted from 1
    text: str

    @property
    def shown(self) -> str:
        """Its text, for a message."""
        return quoted(self.text.strip(), _SHOWN_LINE)

    def refusal(self, problem: str) -> InputError:
        """An error that shows this line."""
        return InputError(f"line {self.number}, {self.shown}: {problem}")


def split_lines(text: str) -> list[Line]:
    """Every line, in plain characters."""
    text = text if text.isascii() else text.translate(TYPOGRAPHY)
    texts = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return [Line(number, text) for number, text in enumerate(texts, 1)]


def is_comment(line: Line) -> bool:
    return bool(_COMMENT.match(line.text))


def content(lines: Iterable[Line]) -> list[Line]:
    """The lines that are neither blank nor comments, without any comment at their end."""
    kept = (line for line in lines if line.text.strip() and not is_comment(line))
    return [
        Line(line.number, _END_COMMENT.sub("", line.text)) if "#" in line.text or "%" in line.text else line
        for line in kept
    ]


def find(lines: Sequence[Line], *patterns: re.Pattern[str]) -> int | None:
    """The index of the first line near the top that starts with one of these patterns."""
    starts = (line.text[:LINE_START] for line in lines[:TOP_LINES])
    return next((k for k, text in enumerate(starts) if any(pattern.match(text) for pattern in patterns)), None)


def require_title(line: Line, cells: Sequence[str]) -> None:
    """Refuse a line above the data that is not words: numbers, or what is left of numbers that failed."""
    cells = [cell for cell in cells if cell]
    if not cells or (len(cells) == 1 and _RULE.fullmatch(cells[0])):
        return
    others = [cell for cell in cells if not is_number(cell)]
    if others and all(map(has_failed, others)):
        raise bad_cell(line.number, cells.index(others[0]), others[0])
    starts_with_decimal = is_number(cells[0]) and _DECIMALS.search(cells[0])
    if starts_with_decimal or len(others) < len(cells) / 2:
        raise line.refusal("numbers stand above the data; save one array to a file, or make this line a comment")


def require_titles(lines: Iterable[Line]) -> None:
    """The same for all that stands above a dialect's first line."""
    for line in content(lines):
        require_title(line, words(line.text.replace(",", " ").replace(";", " ")))


def require_end(lines: Iterable[Line]) -> None:
    """Refuse anything but comments below the data."""
    if left_over := content(lines):
        raise left_over[0].refusal(
            "it stands below the data; remove it or make it a comment, and save several matrices separately"
        )


def _filled(lines: Iterable[Line]) -> list[Line]:
    """Without blank lines and a spreadsheet's empty rows."""
    return [line for line in lines if line.text.strip(" \t,;")]


def skipped_footer(lines: Sequence[Line]) -> tuple[str, ...]:
    """The note, if any, that quotes the first line of a footer."""
    footer = _filled(lines)
    if not footer:
        return ()
    place = f"line {footer[0].number}" if len(footer) == 1 else f"lines {footer[0].number}-{footer[-1].number}"
    return (f"the footer {footer[0].shown} in {place} was skipped",)


def skipped(lines: Iterable[Line]) -> tuple[str, ...]:
    """The note, if any, that names these lines as titles and comments."""
    numbers = {line.number for line in _filled(lines)}
    if len(numbers) <= 1:
        return tuple(f"line {number} was skipped as a title or comment" for number in numbers)
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    runs = [str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts)]
    shown = runs if len(runs) <= _SHOWN_RUNS else [*runs[:_SHOWN_RUNS], "..."]
    return (f"lines {', '.join(shown)} were skipped as titles or comments",)


def passed_over(lines: Sequence[Line], first: Line) -> tuple[str, ...]:
    """Check the titles above the first line of data, and name them with all the comments."""
    above = lines[: first.number - 1]
    require_titles(above)
    return skipped([*above, *filter(is_comment, lines)])
