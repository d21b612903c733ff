"""The names of the kinds of number and array, so that a signature says which it takes.

Balls are flint's `arb` and `acb`; results and errors are mpmath's `mpf` and `mpc`; exact numbers are sympy's `Expr`.
"""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from flint import acb, arb
from mpmath import mpc, mpf
from numpy.typing import NDArray

Ball: TypeAlias = arb | acb
Mp: TypeAlias = mpf | mpc
Error: TypeAlias = mpf | float  # an error or a tolerance, which may lie below the range of doubles

# Of doubles or of balls, as the arithmetic in use has it. Only code that is written for both may hold these.
Scalar: TypeAlias = Any
Array: TypeAlias = NDArray[Any]

# What a caller may write for a number, a matrix or a list, before it is checked.
Given: TypeAlias = Any

if TYPE_CHECKING:  # marks that keep mypy from taking one for the other; an Array may be either

    class _Coefficient(np.object_): ...  # type: ignore[misc]

    class _Value(np.object_): ...  # type: ignore[misc]

else:
    _Coefficient = _Value = np.generic

Series: TypeAlias = NDArray[_Coefficient]  # the coefficients of e^{ikt} for k = −K…K, along the last axis
Samples: TypeAlias = NDArray[_Value]  # the values at t_j = 2πj/M, along the last axis
