"""What ordinary operations give on a result, as plain data that a later release is held to.

A record keeps the type of an outcome and its numbers. It keeps no wording, and no size of an error, which may improve.
"""

import copy
import inspect
import numbers
import pickle
import warnings

import mpmath
import numpy as np
import sympy

import calderon_exact as ce

TOLERANCE = 1e-6  # the examples are computed to more; accuracy has its own tests
SYMBOL_VALUE = sympy.Rational(1, 8)  # small enough for each symbolic example to be a valid domain
LISTED = 2  # a long list is recorded by this many items at each end
FIXED_WORDS = ("verdict", "grade", "operator", "digits", "method", "kind", "form", "unit")  # programs compare these
FIXED_COUNTS = ("modes", "dimension", "turning_number", "multiplicities", "causes", "trusted", "is_normalized")
POINTS = [0.7 + 0.1j, 0.6 + 0.3j]  # inside each domain that is solved on, but for the exteriors
FAR_POINTS = [4 + 1j, -3 + 3j]


def _is_refused_as_an_index(x, index):
    try:
        x[index]
    except IndexError:
        return True
    raise LookupError(index)


def _points_of(solution):
    return FAR_POINTS if "exterior" in str(solution.domain.description()) else POINTS


OPERATIONS = {
    "x": lambda x: x if isinstance(x, sympy.Expr | sympy.MatrixBase) else None,
    "len(x)": len,
    "bool(x)": bool,
    "float(x)": float,
    "complex(x)": complex,
    "x[0]": lambda x: x[0],
    "x[1]": lambda x: x[1],
    "x[-1]": lambda x: x[-1],
    "x[-2]": lambda x: x[-2],
    "x[-len(x)]": lambda x: x[-len(x)],
    "x[np.int64(-1)]": lambda x: x[np.int64(-1)],
    "x[1, -1]": lambda x: x[1, -1],
    "x[-1, -1]": lambda x: x[-1, -1],
    "x[999] is an IndexError": lambda x: _is_refused_as_an_index(x, 999),
    "x[-999] is an IndexError": lambda x: _is_refused_as_an_index(x, -999),
    "x[:]": lambda x: x[:],
    "x[1:]": lambda x: x[1:],
    "x[-2:]": lambda x: x[-2:],
    "x[::-2]": lambda x: x[::-2],
    "list(x)": list,
    "list(reversed(x))": lambda x: list(reversed(x)) if getattr(x, "first", 0) == 0 else None,
    "x[0] in x": lambda x: x[0] in x,
    "max(x)": max,
    "sum(x)": sum,
    "np.asarray(x)": lambda x: np.asarray(x.__array__()),
    "np.array(x, float)": lambda x: np.array(x, dtype=float),
    "np.array(x, complex)": lambda x: np.array(x, dtype=complex),
    "np.array(x, object)": lambda x: np.array(x, dtype=object) if hasattr(x, "__array__") else None,
    "np.abs(x)": np.abs,
    "x == x": lambda x: x == x,
    "x != 1": lambda x: x != 1,
    "x == copy(x)": lambda x: (x == copy.copy(x)) or None,
    "x == unpickled x": lambda x: (x == pickle.loads(pickle.dumps(x))) or None,
    "x in {x}": lambda x: x in {x},
    "x.points(4)": lambda x: x.points(4),
    "x.perimeter(10)": lambda x: x.perimeter(10),
    "x.area(10)": lambda x: x.area(10),
    "x.from_disk(0.5)": lambda x: x.from_disk(0.5),
    "x.to_disk([0.1, 0.2])": lambda x: x.to_disk([0.1, 0.2]),
    "x.eigenfunctions(8).shape": lambda x: x.eigenfunctions(8).shape,
    "abs(x.eigenfunctions(8)[0])": lambda x: abs(x.eigenfunctions(8)[0]),
    "x.values(points)": lambda x: x.values(_points_of(x)),
    "x.gradient(points)": lambda x: x.gradient(_points_of(x)),
    "x.flux(t=[1])": lambda x: x.flux(t=[1]),
    "x.energy()": lambda x: x.energy(),
    "x.hilbert()": lambda x: x.hilbert(),
    "x.coefficient(2)": lambda x: x.coefficient(2),
    "x.definition()": lambda x: isinstance(x.definition(), sympy.Expr),
    "dtn(x)": lambda x: ce.dtn(x, 1, digits="double") if _is_smooth_domain(x) else None,
}


def _is_smooth_domain(x):
    """The matrix of a polygon takes too long for this."""
    return hasattr(x, "description") and "polygon" not in str(x.description())


def _is_ours(value):
    return type(value).__module__.startswith("calderon_exact")


def _kind(value):
    """The name of the type. sympy may write one number in many ways, so its expressions are all of one kind."""
    if isinstance(value, sympy.Expr) and not isinstance(value, sympy.MatrixBase):
        return "Expr"
    return type(value).__name__


def _number(value):
    if isinstance(value, sympy.Expr):
        value = value.subs(dict.fromkeys(value.free_symbols, SYMBOL_VALUE)).evalf(10)
    number = complex(value)
    return [float(f"{part:.9g}") for part in (number.real, number.imag)]


def _ends(items):
    items = list(items)
    return items if len(items) <= 2 * LISTED else items[:LISTED] + items[-LISTED:]


def record(value, with_numbers=True):
    """The type, and what a program could read from a value of that type."""
    found = {"type": _kind(value)}
    if isinstance(value, np.ndarray):
        found |= {"dtype": str(value.dtype), "axes": value.ndim}
    if isinstance(value, list | tuple) and value and not with_numbers:
        found["first"] = record(value[0], with_numbers)
    if not with_numbers:
        return found
    if isinstance(value, bool | np.bool_ | str):
        found["equal"] = value if isinstance(value, str) else bool(value)
    elif isinstance(value, np.ndarray | sympy.MatrixBase):
        entries = np.array(value.tolist(), dtype=value.dtype if isinstance(value, np.ndarray) else object)
        found |= {"shape": list(value.shape), "items": [record(item) for item in _ends(entries.flat)]}
    elif isinstance(value, numbers.Number | mpmath.mpf | mpmath.mpc | sympy.Expr):
        found["number"] = _number(value)
    elif isinstance(value, list | tuple):
        found |= {"length": len(value), "items": [record(item) for item in _ends(value)]}
    elif _is_ours(value) and hasattr(value, "__array__"):
        found["array"] = record(np.asarray(value))
    return found


def agrees(new, old):
    """Whether a record has all that an older one has, with its numbers equal within the tolerance."""
    if isinstance(old, list):
        return len(new) == len(old) and all(map(agrees, new, old))
    if isinstance(old, dict):
        return all(key in new and agrees(new[key], item) for key, item in old.items())
    if isinstance(old, float):
        return abs(new - old) <= TOLERANCE * max(1, abs(old))
    return new == old


def outcome(result, operation):
    """The record of one of `OPERATIONS`, of an attribute "x.name" or of a call "x.name()". None if it gives None."""
    if operation in OPERATIONS:
        value, with_numbers = OPERATIONS[operation](result), True
    else:
        name = operation.removeprefix("x.").removesuffix("()")
        value, with_numbers = getattr(result, name), name in FIXED_WORDS + FIXED_COUNTS
        if name == "digits" and hasattr(result, "verdict"):  # a report's follow from its errors
            with_numbers = False
        if operation.endswith("()"):
            value = value()
    return None if value is None else record(value, with_numbers)


def outcomes(result, documented):
    """The records of all the operations that work on a result, and of its members. Of a domain's many members, only
    those that are `documented` are promised."""
    operations = list(OPERATIONS)
    if _is_ours(result) and not isinstance(result, sympy.Basic):
        names = {name for name in dir(result) if name[0] != "_"}
        for name in sorted(names & documented if hasattr(result, "description") else names):
            is_method = inspect.isroutine(getattr(type(result), name, None))
            operations += [f"x.{name}()", f"x.{name}"] if is_method else [f"x.{name}"]
    if getattr(result, "multisheet", False):  # its perimeter takes many seconds, and the area needs it
        operations = [name for name in operations if not name.startswith(("x.perimeter", "x.area"))]
    found = {}
    for operation in operations:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                found[operation] = outcome(result, operation)
        except Exception:  # what fails in a release is no promise
            continue
    return {key: item for key, item in found.items() if item is not None and "method" not in item["type"]}
