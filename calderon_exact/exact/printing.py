"""An exact matrix as text, LaTeX, or code to paste into a test."""

import keyword
import re

import sympy
from sympy import Expr, Matrix, Symbol
from sympy.printing import c
from sympy.printing.c import C99CodePrinter
from sympy.printing.julia import JuliaCodePrinter
from sympy.printing.octave import OctaveCodePrinter
from sympy.printing.pycode import MpmathPrinter

from ..arithmetic.precision import bits_for, precision
from ..errors import InputError, choose
from ..expressions.constants import Constant, digits_of
from ..expressions.elliptic import AtZero
from ..expressions.sealing import Sealed

LANGUAGES = ("text", "latex", "python", "c", "octave", "julia")
_SPECIAL = (Constant, sympy.hyper, sympy.elliptic_e, sympy.elliptic_k)

_CALLED = "pi sqrt exp log abs Abs re im real imag conj conjugate besselj hyper sin cos tan sinh cosh tanh"
_RESERVED = {
    "text": "I E oo nan zoo lambda",
    "python": " ".join([*keyword.kwlist, "mpmath"]),
    "c": " ".join([*c.reserved_words, *c.reserved_words_c99, "I complex NAN INFINITY bool jn pow cpow cexp fabs cbrt"]),
    "octave": "break case catch continue do else elseif end end_try_catch end_unwind_protect endfor endfunction endif "
    "endswitch endwhile for function global if otherwise parfor persistent return switch try until while "
    "unwind_protect",
    "julia": "baremodule begin break catch const continue do else elseif end export false finally for function global "
    "if import in isa let local macro module quote return struct true try using where while e SpecialFunctions",
}


class _Python(MpmathPrinter):
    def _print_besselj(self, expression: Expr) -> str:
        return f"mpmath.besselj({self._print(expression.order)}, {self._print(expression.argument)})"

    def _print_hyper(self, f: Expr) -> str:
        above, below = (", ".join(map(self._print, part)) for part in (f.ap, f.bq))
        return f"mpmath.hyper([{above}], [{below}], {self._print(f.argument)})"

    def _print_elliptic_k(self, f: Expr) -> str:
        return f"mpmath.ellipk({self._print(f.args[0])})"

    def _print_elliptic_e(self, f: Expr) -> str:
        return f"mpmath.ellipe({self._print(f.args[0])})"

    def _print_Float(self, expression: Expr) -> str:
        return f"mpmath.mpf('{expression}')"

    def _print_conjugate(self, expression: Expr) -> str:
        return f"mpmath.conj({self._print(expression.args[0])})"

    def _print_ImaginaryUnit(self, _: Expr) -> str:
        return "1j"


class _C(C99CodePrinter):
    def _print_besselj(self, expression: Expr) -> str:
        return f"jn({expression.order}, {self._print(expression.argument)})"

    def _print_exp(self, expression: Expr) -> str:
        return f"{'cexp' if expression.has(sympy.I) else 'exp'}({self._print(expression.args[0])})"

    def _print_Pow(self, power: Expr) -> str:
        if power.base.has(sympy.I):
            return f"cpow({self._print(power.base)}, {self._print(power.exp)})"
        return super()._print_Pow(power)

    def _print_Piecewise(self, choice: Expr) -> str:
        (value, condition), (other, _) = choice.args
        return f"({self._print(condition)} ? {self._print(value)} : {self._print(other)})"

    def _print_Integer(self, expression: Expr) -> str:
        return f"{expression}.0"

    def _print_ImaginaryUnit(self, _: Expr) -> str:
        return "I"


class _Julia(JuliaCodePrinter):
    def _print_Rational(self, expression: Expr) -> str:
        """Julia's integers overflow at 2^63."""
        return f"{expression.p}.0" if expression.q == 1 else f"({expression.p}.0 / {expression.q}.0)"


_PRINTERS = {"python": _Python, "c": _C, "octave": OctaveCodePrinter, "julia": _Julia}


def _value(entry: Expr, digits: int) -> Expr:
    """The digits come from a ball around the whole entry. sympy's own have no bound."""
    return digits_of(entry, bits_for(digits) + 10).evalf(digits)


def _by_bessel(f: Expr) -> Expr:
    """₀F₁(; k + 1; −u) = k! J_k(2√u)/u^{k/2}, with 1 added above and below where that is 0/0."""
    k, u = f.bq[0] - 1, -f.argument
    guard = sympy.Piecewise((1, sympy.Eq(u, 0)), (0, True)) if k else 0
    return (sympy.factorial(k) * sympy.besselj(k, 2 * sympy.sqrt(u)) + guard) / (sympy.sqrt(u) ** k + guard)


def _decimals(entry: Expr, digits: int, language: str) -> Expr:
    """Special functions that the language may lack become decimals. A number goes whole, as its terms may cancel."""
    entry = entry.xreplace({x: _value(x, digits + 10) for x in entry.atoms(Sealed)}) if entry.free_symbols else entry
    if entry.free_symbols and language == "python" and not entry.has(Constant):
        return entry
    entry = entry.xreplace({f: _by_bessel(f) for f in entry.atoms(sympy.hyper) if not f.ap and f.free_symbols})
    if not entry.has(Sealed, *_SPECIAL):
        return entry
    if entry.free_symbols:
        names = ", ".join(sorted(symbol.name for symbol in entry.free_symbols))
        raise InputError(
            f"an entry has no closed form in {names} that code can spell: give numbers, or ask for a series"
        )
    return _value(entry, digits)


def decimals(matrix: Matrix, digits: int) -> list[list[str]] | None:
    """Each entry as a fraction or to `digits` digits; None if there are symbols."""
    with precision(bits_for(digits) + 20):
        rows = [] if matrix.free_symbols else matrix.tolist()
        return [[str(x if x.is_Rational else _value(x, digits)) for x in row] for row in rows] or None


def spellable(matrix: Matrix, language: str, name: str = "L") -> tuple[Matrix, list[str]]:
    """The matrix with each symbol renamed that the language would misread, and a phrase for each of those."""
    taken, names = {symbol.name for symbol in matrix.free_symbols}, {}
    reserved = {name, *_RESERVED[language].split(), *_CALLED.split()} if language != "latex" else set()
    for symbol in sorted(matrix.free_symbols, key=str):
        new = symbol.name
        if new in reserved or reserved and re.match(r"_|M_|FP_|HUGE_|[A-Z]+_(?:MAX|MIN|EPSILON)$", new):
            new = f"{new}_" if new in reserved else f"p{new}"
            while new in taken:
                new += "_"
            names[symbol] = sympy.Symbol(new, **symbol.assumptions0)
            taken.add(new)
    return matrix.xreplace(names), [f"{new} stands for the symbol {old}" for old, new in names.items()]


def _mpmath_symbols(matrix: Matrix) -> dict[Symbol, Symbol]:
    """For each symbol, the variable that holds it as an mpmath number. A float's powers would be rounded to doubles."""
    symbols = sorted(matrix.free_symbols, key=str)
    suffix = "_mp"
    while any(symbol.name.endswith(suffix) for symbol in symbols):
        suffix += "_"
    return {symbol: Symbol(symbol.name + suffix, **symbol.assumptions0) for symbol in symbols}


def _python_opening(matrix: Matrix, note: str, digits: int) -> str:
    """The code up to the `with` statement that sets the precision of the formulas."""
    variables = _mpmath_symbols(matrix)
    conversions = [f"  {variable} = mpmath.mpmathify({symbol})" for symbol, variable in variables.items()]
    working = f"mpmath.workdps({digits + 10})"
    lines = ["import mpmath", "", f"# {note}"]
    if conversions:
        lines += [f"with {working}:", *conversions]
    if lost := _bits_lost(matrix.xreplace(variables)):
        lines.append("# the terms in K and E cancel where their parameter is small, which the extra bits make up for")
        working += f", mpmath.extraprec({lost})"
    return "\n".join([*lines, f"with {working}:"])


def _bits_lost(matrix: Matrix) -> str:
    """Code for the bits that cancel in the forms of `to_elliptic`, which divide by m^j; empty if there are none."""
    highest: dict[Expr, int] = {}
    for branch in sorted(matrix.atoms(AtZero), key=sympy.default_sort_key):
        j, m = branch.args
        highest[m] = max(highest.get(m, 0), int(j))
    parameters = {m: _Python().doprint(_decimals(m, 15, "python")) for m in highest}
    return " + ".join(f"{j} * (2 + abs(mpmath.mag({parameters[m]} or 1)))" for m, j in highest.items())


def render(matrix: Matrix, language: str, digits: int = 30, name: str = "L") -> str:
    """The matrix for the modes −N…N. Code spells closed forms as formulas and the rest to `digits` digits."""
    choose("the format", language, LANGUAGES)
    modes = matrix.rows // 2
    matrix, renamed = spellable(matrix, language, name)
    with precision(bits_for(digits) + 20):
        if language == "latex":
            return str(sympy.latex(matrix, mat_str="array", mat_delim="("))
        if language == "text":
            return "".join(f"{line}\n" for line in renamed) + "\n".join(
                f"{name}[{i - modes}, {j - modes}] = {_shown(entry, digits)}"
                for i, row in enumerate(matrix.tolist())
                for j, entry in enumerate(row)
                if entry != 0
            )
        spelt = matrix.xreplace(_mpmath_symbols(matrix)) if language == "python" else matrix
        printer = _PRINTERS[language]()
        rows = [[printer.doprint(_decimals(entry, digits, language)) for entry in row] for row in spelt.tolist()]
    note = f"rows and columns are the modes {-modes}..{modes}"
    if matrix.free_symbols:
        note += "; set " + ", ".join(sorted(symbol.name for symbol in matrix.free_symbols)) + " first"
    note = "; ".join([note, *renamed])
    if language == "python":
        body = "".join(f"    [{', '.join(row)}],\n" for row in rows)
        return f"{_python_opening(matrix, note, digits)}\n  {name} = mpmath.matrix([\n{body}  ])"
    if language == "c":
        body = "".join(f"    {{{', '.join(row)}}},\n" for row in rows)
        note += "; needs <complex.h> and <math.h>, and goes inside a function"
        return f"/* {note} */\nconst double complex {name}[{len(rows)}][{len(rows)}] = {{\n{body}}};"
    body = "".join("    " + (", " if language == "octave" else " ").join(f"({x})" for x in row) + ";\n" for row in rows)
    if language == "octave":
        return f"% {note}\n{name} = [\n{body}];"
    return f"{'using SpecialFunctions' + chr(10) if 'besselj' in body else ''}# {note}\n{name} = [\n{body}]"


def render_list(values: list[Expr], language: str, digits: int = 30, name: str = "sigma") -> str:
    """Eigenvalues from σ_0 up, as `render` writes a matrix."""
    choose("the format", language, LANGUAGES)
    row, renamed = spellable(Matrix([values]), language, name)
    with precision(bits_for(digits) + 20):
        if language == "latex":
            lines = (rf"\sigma_{{{k}}} &= {sympy.latex(value)}" for k, value in enumerate(row))
            return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
        if language == "text":
            return "\n".join([*renamed, *(f"{name}[{k}] = {_shown(value, digits)}" for k, value in enumerate(row))])
        spelt = row.xreplace(_mpmath_symbols(row)) if language == "python" else row
        body = ", ".join(_PRINTERS[language]().doprint(_decimals(value, digits, language)) for value in spelt)
    note = "; ".join(["the Steklov eigenvalues from sigma_0 = 0", *renamed])
    if language == "python":
        return f"{_python_opening(row, note, digits)}\n  {name} = [{body}]"
    if language == "c":
        return f"/* {note}; needs <math.h> */\nconst double {name}[{len(row)}] = {{{body}}};"
    return f"{'%' if language == 'octave' else '#'} {note}\n{name} = [{body}];"


def _shown(entry: Expr, digits: int) -> str:
    return f"{entry}" + (f"\n    = {_value(entry, digits)}" if entry.is_number and not entry.is_Rational else "")
