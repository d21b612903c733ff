"""Ways to write a matrix or a list as text: the real writers at hand, and small models of the others.

Each takes an array of short decimals, which every format keeps exactly.
"""

import io

import mpmath
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
import sympy

MATRICES = {}  # the writers, by name
LISTS = {}


def writes(*kinds):
    """List a function among the writers of these kinds."""

    def register(function):
        for kind in kinds:
            kind[function.__name__] = function
        return function

    return register


def captured(write, stream=io.StringIO):
    """The text that `write` puts in a stream."""
    buffer = stream()
    write(buffer)
    return buffer.getvalue() if stream is io.StringIO else buffer.getvalue().decode()


def spelled(z, form="{}{}{}i", number="{!r}"):
    """A real number as `number`; a complex one as `form`, from its real part, sign and imaginary part."""
    if not np.iscomplexobj(z):
        return number.format(float(z))
    sign = "-" if z.imag < 0 else "+"
    return form.format(number.format(float(z.real)), sign, number.format(abs(float(z.imag))))


def pair(z):
    return f"({float(z.real)!r},{float(z.imag)!r})" if np.iscomplexobj(z) else repr(float(z))


def exactly(z):
    return sympy.Rational(repr(float(z.real))) + sympy.I * sympy.Rational(repr(float(z.imag)))


def nonzeros(a):
    return [(i, j, a[i, j]) for i, j in zip(*np.nonzero(a))]


for name, function in {
    "numpy_print": str,
    "numpy_repr": repr,
    "python_list": lambda a: str(a.tolist()),
    "savetxt": lambda a: captured(lambda f: np.savetxt(f, a)),
    "savetxt_csv": lambda a: captured(lambda f: np.savetxt(f, a, delimiter=",", header="run one")),
    "titled": lambda a: "Results of the second run\n" + captured(lambda f: np.savetxt(f, a, delimiter=";")),
    "mpmath_print": lambda a: str(mpmath.matrix(a.tolist())),
    "mpmath_repr": lambda a: repr(mpmath.matrix(a.tolist())),
    "sympy_str": lambda a: str(sympy.Matrix(a.tolist())),
    "sympy_fractions": lambda a: repr(sympy.Matrix(np.vectorize(exactly)(a).tolist())),
    "pandas_csv": lambda a: pd.DataFrame(a).to_csv(),
}.items():
    MATRICES[name] = LISTS[name] = function

MATRICES["pandas_print"] = lambda a: pd.DataFrame(a).to_string(float_format=lambda z: spelled(z, "{}{}{}j"))
MATRICES["sympy_pretty"] = lambda a: sympy.pretty(sympy.Matrix(a.tolist()), use_unicode=True, wrap_line=False)
MATRICES["market"] = lambda a: captured(lambda f: scipy.io.mmwrite(f, a), io.BytesIO)
MATRICES["market_sparse"] = lambda a: captured(lambda f: scipy.io.mmwrite(f, scipy.sparse.coo_array(a)), io.BytesIO)
MATRICES["triplets"] = lambda a: "i,j,value\n" + "".join(f"{i},{j},{spelled(z)}\n" for i, j, z in nonzeros(a))
LISTS["pandas_named"] = lambda a: pd.Series(a, name="sigma").to_csv()
LISTS["indexed"] = lambda a: "".join(f"{k:3d}  {spelled(z)}\n" for k, z in enumerate(a, 1))


@writes(MATRICES, LISTS)
def matlab_display(a):
    a = np.atleast_2d(a)
    block_width = 3
    text = "L =\n\n   1.0e+03 *\n\n"
    for start in range(0, a.shape[1], block_width):
        stop = min(start + block_width, a.shape[1])
        if a.shape[1] > block_width:
            heading = f"Column {stop}" if stop == start + 1 else f"Columns {start + 1} through {stop}"
            text += f"  {heading}\n\n"
        for row in a[:, start:stop]:
            text += "".join("   " + spelled(z / 1000, "{} {} {}i", "{:.8f}") for z in row) + "\n"
    return text + "\n"


@writes(MATRICES)
def matlab_literal(a):
    return "L = [" + ";\n".join(" ".join(map(spelled, row)) for row in a) + "];\n"


@writes(MATRICES)
def freefem_array(a):
    return f"{len(a)} {len(a)}\t\n" + "".join("\t " + " ".join(map(pair, row)) + "\n" for row in a) + "\t"


@writes(LISTS)
def freefem_vector(a):
    return f"{len(a)}\t\n" + "\n".join("\t" + "\t".join(map(pair, a[k : k + 5])) for k in range(0, len(a), 5)) + "\t\n"


@writes(MATRICES)
def freefem_sparse(a):
    head = "#  HashMatrix Matrix (COO) 0x55\n#    n       m        nnz     half     fortran   state  \n"
    head += f"{len(a)} {len(a)} {np.count_nonzero(a)} 0 0 0 0 \n"
    return head + "".join(f"{i:10d}{j:10d} {pair(z)}\n" for i, j, z in nonzeros(a))


@writes(MATRICES)
def petsc_rows(a):
    rows = ("".join(f" ({j}, {spelled(z, '{} {} {} i')}) " for j, z in enumerate(row) if z) for row in a)
    return "Mat Object: 1 MPI process\n  type: seqaij\n" + "".join(f"row {i}:{row}\n" for i, row in enumerate(rows))


@writes(LISTS)
def petsc_vector(a):
    lines = [spelled(z, "{} {} {} i") for z in a]
    return "\n".join(
        ["Vec Object: 2 MPI processes", "  type: mpi", "Process [0]", *lines[:2], "Process [1]", *lines[2:]]
    )


@writes(MATRICES)
def octave_text(a):
    kind = "complex matrix" if np.iscomplexobj(a) else "matrix"
    head = f"# name: L\n# type: {kind}\n# rows: {len(a)}\n# columns: {len(a)}\n"
    return head + "".join(" " + " ".join(map(pair, row)) + "\n" for row in a)
