"""The lines of a text file, and the account of those that are not data."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError, quoted
from .cells import complaint, has_failed, read_cell, words

TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−‐‑‒–—﹣－", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u2060"),
        **{"“": '"', "”": '"', "，": ",", "；": ";", "．": ".", "＋": "+"},
        **{chr(0xFF10 + digit): str(digit) for digit in range(10)},
    }
)
_COMMENT = re.compile(r"""\s*"?(?:%|//|!|```|#(?!(?:N/A|[A-Z/0]+[!?]|##+[,;\t ]+[-+.0-9#])))|"?sep=."?\W*$""")


class Line(NamedTuple):
    number: int
    text: str

    def refusal(self, problem: str) -> InputError:
        """An error that shows this line."""
        return InputError(f"line {self.number}, {quoted(self.text.strip(), 40)}: {problem}")


def split_lines(text: str) -> list[Line]:
    """Every line, numbered from 1, in plain characters."""
    text = text if text.isascii() else text.translate(TYPOGRAPHY)
    return [Line(*line) for line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1)]


def is_comment(line: Line) -> bool:
    return bool(_COMMENT.match(line.text))


def content(lines: Iterable[Line]) -> list[Line]:
    """The lines that are neither blank nor comments, without any comment at their end."""
    kept = (line for line in lines if line.text.strip() and not is_comment(line))
    return [Line(n, re.sub(r"\s[#%]\s.*", "", text) if "#" in text or "%" in text else text) for n, text in kept]


def find(lines: Sequence[Line], pattern: str) -> int | None:
    """The index of the first line near the top that starts with this pattern."""
    return next((k for k, line in enumerate(lines[:200]) if re.match(pattern, line.text[:2000])), None)


def is_number(cell: str) -> bool:
    """As a word above the data, i or j is a name."""
    return read_cell(cell) is not None and cell.lower() not in ("i", "j", "im")


def require_title(line: Line, cells: Sequence[str]) -> None:
    """Refuse a line above the data that is not words: numbers, or what is left of numbers that failed."""
    cells = [cell for cell in cells if cell]
    others = [cell for cell in cells if not is_number(cell)]
    if len(cells) == 1 and re.fullmatch(r"[-*#]{3,}", cells[0]) or not cells:  # a rule
        return
    if others and all(map(has_failed, others)):
        raise InputError(f"line {line.number}, cell {cells.index(others[0]) + 1}: {complaint(others[0])}")
    if 2 * len(others) < len(cells) or is_number(cells[0]) and re.search(r"\.[0-9]", cells[0]):
        raise line.refusal("numbers stand above the data; save one array to a file, or make this line a comment")


def require_titles(lines: Iterable[Line]) -> None:
    """The same for all that stands above a dialect's first line."""
    for line in content(lines):
        require_title(line, words(re.sub(r"[,;]", " ", line.text)))


def require_end(lines: Iterable[Line]) -> None:
    """Refuse anything but comments below the data."""
    for line in content(lines):
        raise line.refusal(
            "it stands below the data; remove it or make it a comment, and save several matrices separately"
        )


def skipped_footer(lines: Sequence[Line]) -> tuple[str, ...]:
    """The note that quotes the first line of a footer."""
    footer = [line for line in lines if line.text.strip(" \t,;")]
    if not footer:
        return ()
    place = f"line {footer[0].number}" if len(footer) == 1 else f"lines {footer[0].number}-{footer[-1].number}"
    return (f"the footer {quoted(footer[0].text.strip(), 40)} in {place} was skipped",)


def skipped(lines: Iterable[Line]) -> tuple[str, ...]:
    """The note that names the titles and comments among these lines."""
    numbers = sorted({line.number for line in lines if line.text.strip(" \t,;")})
    if not numbers:
        return ()
    starts = [n for before, n in zip([-1, *numbers], numbers) if n != before + 1]
    ends = [n for n, after in zip(numbers, [*numbers[1:], -1]) if after != n + 1]
    runs = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts[:10], ends)) + ", ..." * (len(starts) > 10)
    return (
        f"line {runs} was skipped as a title or comment"
        if len(numbers) == 1
        else f"lines {runs} were skipped as titles or comments",
    )


def passed_over(lines: Sequence[Line], first: int) -> tuple[str, ...]:
    """Check the titles above the line with this number, and name them with all the comments."""
    require_titles(lines[: first - 1])
    return skipped([*lines[: first - 1], *filter(is_comment, lines)])
