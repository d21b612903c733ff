"""Renaming the symbols that a language would misread."""

import keyword
import re

from sympy import Matrix, Symbol
from sympy.printing import c

# The functions and constants that our code may call, in any language.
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

# Names like the macros of C's headers, such as M_PI and DBL_MAX. A suffix would not take all of them out of that class.
_LIKE_A_MACRO = re.compile(r"_|M_|FP_|HUGE_|[A-Z]+_(?:MAX|MIN|EPSILON)$")


def spellable(matrix: Matrix, language: str, name: str = "L") -> tuple[Matrix, list[str]]:
    """The matrix with each symbol renamed that the language would misread, and a phrase that explains each new name.

    `name` is that of the variable which will hold the matrix.
    """
    if language == "latex":
        return matrix, []
    reserved = {name, *_RESERVED[language].split(), *_CALLED.split()}
    taken = {symbol.name for symbol in matrix.free_symbols}
    renamed = {}
    for symbol in sorted(matrix.free_symbols, key=str):
        if symbol.name in reserved:
            new_name = f"{symbol.name}_"
        elif _LIKE_A_MACRO.match(symbol.name):
            new_name = f"p{symbol.name}"
        else:
            continue
        while new_name in taken:
            new_name += "_"
        taken.add(new_name)
        renamed[symbol] = Symbol(new_name, **symbol.assumptions0)
    phrases = [f"{new} stands for the symbol {old}" for old, new in renamed.items()]
    return matrix.xreplace(renamed), phrases
