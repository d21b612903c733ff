"""The opening lines of Python code, which make mpmath evaluate the formulas to the digits that were asked for."""

import sympy
from sympy import Expr, Matrix, Symbol

from ...expressions.elliptic import AtZero
from .printers import PRINTERS
from .values import GUARD_DIGITS, for_code

_MAGNITUDE_DIGITS = 15  # a double's, for a number of which only the exponent is read
_MAGNITUDE_UNCERTAINTY = 2  # in bits: `mpmath.mag` may exceed log₂|m| by this much


def mpmath_variables(matrix: Matrix) -> dict[Symbol, Symbol]:
    """For each symbol, the variable that holds it as an mpmath number. A float's powers would be rounded to doubles."""
    symbols = sorted(matrix.free_symbols, key=str)
    suffix = "_mp"
    while any(symbol.name.endswith(suffix) for symbol in symbols):
        suffix += "_"
    return {symbol: Symbol(symbol.name + suffix, **symbol.assumptions0) for symbol in symbols}


def python_opening(matrix: Matrix, comment: str, digits: int) -> str:
    """The code up to the `with` statement that sets the precision of the formulas."""
    variables = mpmath_variables(matrix)
    context = f"mpmath.workdps({digits + GUARD_DIGITS})"
    lines = ["import mpmath", "", f"# {comment}"]
    if variables:
        lines.append(f"with {context}:")
        lines += [f"  {variable} = mpmath.mpmathify({symbol})" for symbol, variable in variables.items()]
    if bits_lost := _code_for_bits_lost(matrix.xreplace(variables)):
        lines.append("# the terms in K and E cancel where their parameter is small, which the extra bits make up for")
        context += f", mpmath.extraprec({bits_lost})"
    lines.append(f"with {context}:")
    return "\n".join(lines)


def _code_for_bits_lost(matrix: Matrix) -> str:
    """A form of `to_elliptic` that divides by m^j loses j·|log₂ m| bits. The code is empty if there is no such form."""
    highest_powers: dict[Expr, int] = {}
    for branch in sorted(matrix.atoms(AtZero), key=sympy.default_sort_key):
        j, m = branch.args
        highest_powers[m] = max(highest_powers.get(m, 0), int(j))
    terms = []
    for m, power in highest_powers.items():
        parameter = PRINTERS["python"]().doprint(for_code(m, _MAGNITUDE_DIGITS, "python"))
        terms.append(f"{power} * ({_MAGNITUDE_UNCERTAINTY} + abs(mpmath.mag({parameter} or 1)))")
    return " + ".join(terms)
