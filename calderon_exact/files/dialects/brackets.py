"""Arrays in brackets: what numpy, mpmath and sympy print, and the literals of Python, MATLAB, Julia and Mathematica.

array = [name "="] [call "("] ("[" rows "]" | rows | "[" entries "]") [options ")"] [";"],    rows = {"[" entries "]"}
"""

import re
from typing import TypeAlias

from ...errors import InputError
from ..cells import Cells
from ..lines import TOP_LINES, Line, content, find, passed_over
from ..spelling import PAIR, complaint, paired, words
from ..table import Table, Variables, only

Row: TypeAlias = list[Line]  # its text on each of the lines over which it runs

_CALL = r"[A-Za-z][\w.]{0,40}(?:\{\w+\})?\(?\s*"  # np.array( or Matrix{Float64}(
_OPENING = re.compile(rf"\s*(?P<name>\w+ ?= ?)?(?:{_CALL})?(?=[\[{{])")  # L = np.array( before a bracket
_R_LABEL = r",?\d+,?\] +\S"  # after the bracket of R's [1,] 0.5
_ENTRY_START = r"[-+(.0-9'*#]|[A-Za-z]\S*[\s,\]]|$"  # of -1.5 or nan, or nothing if the entries start below
_FIRST_LINES = (
    re.compile(rf"{_OPENING.pattern}[\[{{](?!{_R_LABEL})[\[{{\s]*(?:{_ENTRY_START})"),  # L = [[1.5, 2],
    re.compile(r"⎡|\s*matrix\($"),  # sympy's ⎡1  2⎤, and mpmath's matrix(
)
_PROSE = re.compile(  # Out[3]:, a log's [INFO] done, or pandas's [3 rows x 3 columns]
    r"(?:(?:In |Out)\[\d+\]:|\[[A-Za-z]+\] +[A-Za-z])[^\[]*|\[\d+ rows x \d+ columns\]"
)
_SECTION = re.compile(r"\s*\[[A-Za-z][^\[\]]*\]\s*")  # [results]
_CLOSING = re.compile(r"(?:,\s*(?:shape=\([\d, ]*\)|dtype=[\w.]+))*\s*\)?\s*;?\s*")  # , dtype=float32);
_CLOSING_LINES = 3  # the last bracket may stand above a line of options, or above a closing parenthesis
_BRACKET = re.compile(r"[\[\]]")  # [ or ]
_STRAY = re.compile(r"[^\s,]+")  # the ... in [1, 2], ..., [3, 4]
_PLAIN_BRACKETS = str.maketrans({**dict.fromkeys("⎡⎢⎣{", "["), **dict.fromkeys("⎤⎥⎦}", "]"), "⋅": "*", "ⅈ": "I"})

_CONSTRUCTORS = [  # how code shows a number, each with its replacement
    (re.compile(r"mpc\(real='([^']*)',\s*imag='([^']*)'\)"), rf"(\1{PAIR}\2)"),  # mpc(real='1.5', imag='2.0')
    (re.compile(r"Fraction\((-?\d+), (\d+)\)"), r"\1/\2"),  # Fraction(1, 2)
    (re.compile(r"(?:mpf|Decimal|np\.[a-z]+\d*)\('?([^()']*)'?\)"), r"\1"),  # mpf('1.5') or np.float64(1.5)
    (re.compile(r"\((-?[0-9.]+?)(?:\.0)? / ([0-9]+)\.0\)"), r"\1/\2"),  # (1.0 / 2.0), in the code that we print
    (re.compile(r"\((-?[0-9.]+)\)"), r"\1"),  # (-1), likewise
]
_IMAGINARY = r"[+-][0-9.]+(?:e[+-][0-9]+)?j"  # +2.j
_NUMPY_PADDING = re.compile(rf"(?<=[0-9.]) +(?={_IMAGINARY})")  # the spaces in 1.  +2.j
_NUMPY_COMPLEX = re.compile(rf"-?[0-9]+\.\S*[0-9.]?{_IMAGINARY}")  # 1.+2.j
_NUMPY_WHOLE_NUMBER = re.compile(r"[0-9]\. ")  # "1. ", which other programs write as 1 or 1.0
_NUMPY_WIDTH = 75  # its default length of a line


def read(lines: list[Line]) -> Variables | None:
    if not (body := _from_the_opening(content(lines))):
        return None
    text = "\n".join(line.text for line in body)
    opening = _OPENING.match(text.replace("⎡", "["))
    if opening is None:
        raise body[0].refusal("expected an array in brackets")
    rows, is_nested = _innermost(text[opening.end() :].translate(_PLAIN_BRACKETS), body[opening[0].count("\n") :])
    if len(rows) == 1 and not is_nested:
        rows = _rows_of_a_literal(rows[0], is_named=bool(opening["name"]))
    return only(_table(rows, body[0]).noted(*passed_over(lines, body[0])))


def _from_the_opening(body: list[Line]) -> list[Line]:
    """The lines from that which opens an array; none if the text is not in brackets."""
    candidates = [Line(number, "" if _PROSE.fullmatch(text) else text) for number, text in body[:TOP_LINES]]
    start = find(candidates, *_FIRST_LINES)
    closes = any(bracket in line.text for line in body[-_CLOSING_LINES:] for bracket in "]}⎦")
    if start is None or not closes or (_SECTION.fullmatch(body[start].text) and "]" not in body[-1].text):
        return []
    return body[start:]


def _innermost(text: str, body: list[Line]) -> tuple[list[Row], bool]:
    """What stands in each innermost pair of brackets, and whether an outer pair holds them. `body` has text's lines."""
    rows = []
    depth, position, line_index, is_nested = 0, 0, 0, False  # as they are after the previous bracket
    for bracket in _BRACKET.finditer(text):
        pieces = text[position : bracket.start()].split("\n")
        lines = body[line_index : line_index + len(pieces)]
        follows_opening = text[position - 1] == "["
        if bracket[0] == "]" and follows_opening:
            rows.append([Line(line.number, piece) for line, piece in zip(lines, pieces)])
        else:
            _require_nothing_between_rows(lines, pieces)
        starts_second_array = is_nested and depth == 0
        depth += 1 if bracket[0] == "[" else -1
        is_nested = is_nested or depth == 2
        if starts_second_array or not 0 <= depth <= 2:
            raise lines[-1].refusal("the brackets do not make one matrix; save several matrices separately")
        position = bracket.end()
        line_index += len(pieces) - 1
    if depth or not _CLOSING.fullmatch(text, position):
        left_over = text[position:].lstrip(" \n);")
        line = body[-1 - left_over.count("\n")]
        raise line.refusal("the array does not end with its closing bracket; remove what stands below the data")
    return rows, is_nested


def _require_nothing_between_rows(lines: list[Line], pieces: list[str]) -> None:
    """Only commas, spaces and the backslash that continues a line."""
    for line, piece in zip(lines, pieces):
        if stray := _STRAY.search(piece if line is lines[-1] else piece.removesuffix("\\")):
            raise InputError(f"line {line.number}: {complaint(stray[0])}")


def _rows_of_a_literal(pieces: list[Line], is_named: bool) -> list[Row]:
    """Between one pair of brackets, a line break ends a row for MATLAB and Julia. For Python it means nothing."""
    texts = [piece.text for piece in pieces]
    has_semicolons = any(";" in text for text in texts)
    breaks_at_commas = all(text.rstrip().endswith(",") for text in texts[:-1] if text.strip())
    if not has_semicolons and (breaks_at_commas or _is_wrapped(pieces)):
        return [pieces]
    # Three dots continue a line in MATLAB. In numpy they stand, once, for entries that are left out.
    dots_continue = is_named or has_semicolons or sum("..." in text for text in texts) > 1
    rows: list[Row] = [[]]
    for number, text in pieces:
        continues = text.endswith("\\") or (dots_continue and text.rstrip().endswith("..."))
        ended = text.rstrip().removesuffix("...").removesuffix("\\") if continues else text + ";"
        first, *others = (Line(number, part) for part in ended.split(";"))
        rows[-1].append(first)
        rows += [[other] for other in others]
    return [[piece for piece in row if piece.text] for row in rows]


def _is_wrapped(pieces: list[Line]) -> bool:
    """Whether this is a list that numpy wrapped. It gives each entry the same width, and breaks only a full line."""
    texts = [" " + pieces[0].text, *(piece.text for piece in pieces[1:])]  # a space in place of the bracket
    counts = [len(_entries(text)) for text in texts]
    if not all(counts) or any("," in text or not text.startswith(" ") for text in texts) or counts[-1] > counts[0]:
        return False
    entry_width = len(texts[-1]) / counts[-1]  # only the last line keeps its padding
    line_width = entry_width * counts[0]
    if len(set(counts[:-1])) != 1 or not all(0 <= line_width - len(text) < entry_width for text in texts[:-1]):
        return False
    is_rectangle = counts[-1] == counts[0]
    if is_rectangle and line_width > _NUMPY_WIDTH and _NUMPY_WHOLE_NUMBER.search("".join(texts)):
        raise InputError(f"line {pieces[0].number} on may be a matrix or a wrapped list: save it with numpy.savetxt")
    is_full = line_width < _NUMPY_WIDTH <= line_width + entry_width
    return is_full or (not is_rectangle and line_width > _NUMPY_WIDTH / 2)  # the user may have set another width


def _entries(text: str) -> list[str]:
    """The cells in a piece of a row."""
    if "(" in text:
        for pattern, replacement in _CONSTRUCTORS:
            text = pattern.sub(replacement, text)
    text = paired(text).removesuffix("\\")
    if "," in text:
        return [cell.strip() for cell in text.strip().removesuffix(",").split(",")]
    unpadded = _NUMPY_PADDING.sub("", text).split() if "j" in text else []
    return unpadded if unpadded and all(map(_NUMPY_COMPLEX.fullmatch, unpadded)) else words(text)


def _table(rows: list[Row], head: Line) -> Table:
    """The rows that are not empty, which must be equally long."""
    cells = Cells()
    lengths = []  # each with the number of the row's first line
    for row in rows:
        before = len(cells)
        for piece in row:
            cells.add(piece.number, _entries(piece.text))
        if len(cells) > before:
            lengths.append((row[0].number, len(cells) - before))
    table = cells.table()
    if not lengths:
        raise head.refusal("it holds no numbers")
    _, width = lengths[0]
    for number, length in lengths:
        if length != width:
            raise InputError(f"line {number}: this row has {length} entries where the first has {width}")
    return table.reshaped((-1, width))
