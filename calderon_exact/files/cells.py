"""One number, as any of the usual programs spells it."""

import re

_UNSIGNED = r"(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,5})?|nan|inf(?:inity)?)"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
_COMPLEX = re.compile(rf"(?:([+-]?{_UNSIGNED})(?=[+-]))?([+-]?)(?:({_UNSIGNED})\*?)?[ij]")
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"`+[0-9.]*", ""),  # Mathematica's precision mark
        (r"\*\^", "e"),
        (r"(?<=[0-9.])[dq](?=[+-]?[0-9])|(?<=[0-9])f(?=-?[0-9])", "e"),  # Fortran, and Julia's Float32
        (r"(?<=\.[0-9])([0-9]*)([+-][0-9]{3})$", r"\1e\2"),  # Fortran drops the letter before three digits
        (r"im$", "i"),
        (r"\+-|-\+", "-"),
    )
]
TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−‐‑‒–—﹣－", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u2060"),
        **{"“": '"', "”": '"', "，": ",", "；": ";", "．": ".", "＋": "+"},
        **{chr(0xFF10 + digit): str(digit) for digit in range(10)},
    }
)
PAIR = "\x1f"  # stands for the comma in (re,im), so that splitting a row leaves the pair whole


def read_cell(cell: str, decimal_comma: bool = False) -> tuple[str, str] | None:
    """The real and the imaginary part as plain decimal text; None if the cell is not a number."""
    cell = cell.lower()
    if decimal_comma:
        cell = cell.replace(",", ".")
    if _REAL.fullmatch(cell):
        return cell, "0"
    cell = cell.strip("'")
    if cell[:1] == "(" and cell[-1:] == ")":
        cell = cell[1:-1]
        if _REAL.fullmatch(cell) and cell[0] not in "+-":  # a spreadsheet writes a negative number so
            return None
    if PAIR in cell:
        parts = [_respell(part) for part in cell.split(PAIR)]
        return (parts[0], parts[1]) if len(parts) == 2 and all(map(_REAL.fullmatch, parts)) else None
    cell = _respell(cell)
    if _REAL.fullmatch(cell):
        return cell, "0"
    match = _COMPLEX.fullmatch(cell)
    return (match[1] or "0", match[2] + (match[3] or "1")) if match else None


def _respell(cell: str) -> str:
    cell = re.sub(r"(?<![0-9.]) +| +(?![0-9.])", "", cell)  # a space between digits stays, and spoils the number
    for pattern, replacement in _SPELLINGS:
        cell = pattern.sub(replacement, cell)
    return cell


def significant_digits(part: str) -> int:
    """The digits that decimal text spells out, without the zeros at either end."""
    return len(part.partition("e")[0].replace(".", "").strip("+-0"))
