"""Arrays in brackets: what numpy, mpmath and sympy print, and the literals of Python, MATLAB, Julia and Mathematica.

array = [name "="] [call "("] ("[" rows "]" | rows | "[" entries "]") [options ")"] [";"],    rows = {"[" entries "]"}
"""

import re
from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate

from ...errors import InputError
from ..cells import PAIR, Cells, complaint, paired, words
from ..lines import Line, content, find, passed_over
from ..table import Table, Variables, only

_OPENING = r"\s*(\w+ ?= ?)?(?:[A-Za-z][\w.]{0,40}(?:\{\w+\})?\(?\s*)?(?=[\[{])"
_CLOSING = re.compile(r"(?:,\s*(?:shape=\([\d, ]*\)|dtype=[\w.]+))*\s*\)?\s*;?\s*")
_WRAPPED = [  # how a Python list shows its numbers
    (re.compile(r"mpc\(real='([^']*)',\s*imag='([^']*)'\)"), rf"(\1{PAIR}\2)"),
    (re.compile(r"Fraction\((-?\d+), (\d+)\)"), r"\1/\2"),
    (re.compile(r"(?:mpf|Decimal|np\.[a-z]+\d*)\('?([^()']*)'?\)"), r"\1"),
    (
        re.compile(r"\((-?[0-9.]+)(?: / ([0-9]+)\.0)?\)"),
        lambda m: m[1].removesuffix(".0") + f"/{m[2]}" if m[2] else m[1],
    ),
]
_PRETTY = str.maketrans({**dict.fromkeys("⎡⎢⎣{", "["), **dict.fromkeys("⎤⎥⎦}", "]"), "⋅": "*", "ⅈ": "I"})
_PADDED = re.compile(r"(?<=[0-9.]) +(?=[+-][0-9.]+(?:e[+-][0-9]+)?j)")
_WHOLE = re.compile(r"-?[0-9]+\.\S*[0-9.]?[+-][0-9.]+(?:e[+-][0-9]+)?j")
_PROSE = re.compile(r"(?:(?:In |Out)\[\d+\]:|\[[A-Za-z]+\] +[A-Za-z])[^\[]*|\[\d+ rows x \d+ columns\]")  # in brackets
_NUMPY_WIDTH = 75

Piece = tuple[int, str]  # the part of a row that lies on one line, with that line's number


def read(lines: list[Line]) -> Variables | None:
    body = content(lines)
    candidates = [Line(n, "" if _PROSE.fullmatch(text[:200]) else text) for n, text in body[:200]]
    start = find(
        candidates, _OPENING + r"[\[{](?!,?\d+,?\] +\S)[\[{\s]*(?:[-+(.0-9'*#]|[A-Za-z]\S*[\s,\]]|$)|⎡|\s*matrix\($"
    )
    closes = bool(body) and re.search(r"[\]}⎦]", "".join(line.text for line in body[-3:]))
    if (
        start is None
        or not closes
        or re.fullmatch(r"\s*\[[A-Za-z][^\[\]]*\]\s*", body[start].text)
        and body[-1].text.count("]") == 0
    ):
        return None
    body = body[start:]
    text = "\n".join(line.text for line in body)
    opening = re.match(_OPENING, text.replace("⎡", "["))
    if opening is None:
        raise body[0].refusal("expected an array in brackets")
    text = " " * opening.end() + text[opening.end() :].translate(_PRETTY)
    offsets = list(accumulate((len(line.text) + 1 for line in body), initial=0))

    def line_at(position: int) -> Line:
        return body[min(bisect_right(offsets, position), len(body)) - 1]

    spans, depth, position, is_nested = [], 0, 0, False
    for bracket in re.finditer(r"[\[\]]", text):
        between = text[position : bracket.start()]
        if bracket[0] == "]" and text[position - 1] == "[":
            spans.append((position, between))
        elif stray := re.search(r"[^\s,]+", between.replace("\\\n", "  ")):
            raise InputError(f"line {line_at(position + stray.start()).number}: {complaint(stray[0])}")
        is_second = is_nested and depth == 0
        depth += 1 if bracket[0] == "[" else -1
        is_nested, position = is_nested or depth == 2, bracket.end()
        if (
            not 0 <= depth <= 2
            or is_second
            or is_nested
            and depth == 0
            and text[bracket.start() - len(between) - 1] == "["
        ):
            raise line_at(bracket.start()).refusal(
                "the brackets do not make one matrix; save several matrices separately"
            )
    if depth or not _CLOSING.fullmatch(text, position):
        stop = position + len(text[position:]) - len(text[position:].lstrip(" \n);"))
        raise line_at(stop).refusal(
            "the array does not end with its closing bracket; remove what stands below the data"
        )
    rows: list[list[Piece]] = [[] for _ in spans]
    for row, (at, inside) in zip(rows, spans):
        for part in inside.split("\n"):
            row.append((line_at(at).number, part))
            at += len(part) + 1
    if len(rows) == 1 and not is_nested:
        rows = _rows_of_a_literal(rows[0], bool(opening[1]))
    return only(_table(rows, body[0]).noted(*passed_over(lines, body[0].number)))


def _rows_of_a_literal(pieces: list[Piece], is_named: bool) -> list[list[Piece]]:
    """Between one pair of brackets, a line break ends a row for MATLAB and Julia. For Python it means nothing."""
    texts = [text for _, text in pieces]
    has_semicolons = any(";" in text for text in texts)
    if not has_semicolons and (
        all(text.rstrip().endswith(",") for text in texts[:-1] if text.strip()) or _is_wrapped(pieces)
    ):
        return [pieces]
    may_continue = is_named or has_semicolons or sum("..." in text for text in texts) > 1
    rows: list[list[Piece]] = [[]]
    for number, text in pieces:
        continues = text.endswith("\\") or may_continue and text.rstrip().endswith("...")
        for k, part in enumerate(
            (text.rstrip().removesuffix("...").removesuffix("\\") if continues else text).split(";")
        ):
            rows += [[]] if k else []
            rows[-1].append((number, part))
        rows += [] if continues else [[]]
    return rows


def _is_wrapped(pieces: list[Piece]) -> bool:
    """numpy gives each entry of a list the same width, and breaks a line only when it is full."""
    texts = [" " + pieces[0][1], *(text for _, text in pieces[1:])]
    counts = [len(_entries(text)) for text in texts]
    if not all(counts) or any("," in text or not text.startswith(" ") for text in texts) or counts[-1] > counts[0]:
        return False
    pitch = len(texts[-1]) / counts[-1]  # the last line keeps its padding
    is_even = len(set(counts[:-1])) == 1 and all(0 <= pitch * counts[0] - len(text) < pitch for text in texts[:-1])
    width = pitch * counts[0]
    if is_even and counts[-1] == counts[0] and width > _NUMPY_WIDTH and re.search(r"[0-9]\. ", "".join(texts)):
        raise InputError(f"line {pieces[0][0]} on may be a matrix or a wrapped list: save it with numpy.savetxt")
    return is_even and (width < _NUMPY_WIDTH <= width + pitch or width > _NUMPY_WIDTH / 2 and counts[-1] < counts[0])


def _entries(text: str) -> list[str]:
    if "(" in text:
        for pattern, replacement in _WRAPPED:
            text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    text = paired(text).removesuffix("\\")
    if "," in text:
        return [cell.strip() for cell in text.strip().removesuffix(",").split(",")]
    padded = _PADDED.sub("", text).split() if "j" in text else []
    return padded if padded and all(map(_WHOLE.fullmatch, padded)) else words(text)


def _table(rows: list[list[Piece]], head: Line) -> Table:
    cells, counts = Cells(), []
    for row in rows:
        before = len(cells)
        for number, text in row:
            cells.add(number, _entries(text))
        counts += [(row[0][0], len(cells) - before)] if len(cells) > before else []
    table = cells.table()
    if not counts:
        raise head.refusal("it holds no numbers")
    for number, count in counts:
        if count != counts[0][1]:
            raise InputError(f"line {number}: this row has {count} entries where the first has {counts[0][1]}")
    return replace(table, held=table.values.reshape(len(counts), -1))
