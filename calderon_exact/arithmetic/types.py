"""The names of the kinds of number and array, so that a signature says which it takes.

Balls are flint's `arb` and `acb`; results and errors are mpmath's `mpf` and `mpc`; exact numbers are sympy's `Expr`.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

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

Grade: TypeAlias = Literal["certified", "estimated"]

if TYPE_CHECKING:
    from sympy import Expr

    # Marks that keep mypy from taking one for the other. An Array may be either.
    class _Coefficient(np.object_): ...  # type: ignore[misc]

    class _Value(np.object_): ...  # type: ignore[misc]

else:
    _Coefficient = _Value = np.generic
    Expr = object  # this folder does not load sympy

# What a caller may write for one number, text such as "sqrt(2)/3" included; and for a list or a table of them.
Number: TypeAlias = complex | str | Fraction | Decimal | np.number | Mp | Ball | Expr
Numbers: TypeAlias = Number | Sequence[Number] | Sequence[Sequence[Number]] | Array

Series: TypeAlias = NDArray[_Coefficient]  # the coefficients of e^{ikt} for k = −K…K, along the last axis
Samples: TypeAlias = NDArray[_Value]  # the values at t_j = 2πj/M, along the last axis
