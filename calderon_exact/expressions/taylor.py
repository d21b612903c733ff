"""Taylor series by arithmetic on coefficients. sympy's own `series` drops terms of products of Bessel functions."""

import sympy
from sympy import Expr, Symbol

from ..errors import InputError, quoted
from .sealing import may_vanish, vetted

Terms = dict[int, Expr]  # a power of the variable, which may be negative, and its nonzero coefficient

_ANALYTIC = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh besselj hyper"
_FUNCTIONS = tuple(getattr(sympy, name) for name in _ANALYTIC.split())
_DEEPEST = 64  # a denominator that vanishes to this order is taken for 0
_ONE = sympy.S.One


def taylor(expression: Expr, x: Symbol, order: int) -> list[Expr]:
    """The coefficients of x^0 … x^order for a real x. What is not analytic at 0 is refused.

    >>> x = Symbol("x", real=True)
    >>> taylor(sympy.besselj(1, 2 * x) / sympy.sin(x), x, 2)
    [1, 0, -1/3]
    """
    side = _RightSide(x)
    found = side.terms(expression, order + 1)
    if side.took_root:  # such as |x|, which has another series on the left
        left = side.terms(expression.xreplace({x: -x}), order + 1)
        if any(sympy.simplify(found.get(k, 0) - (-1) ** abs(k) * left.get(k, 0)) != 0 for k in {*found, *left}):
            raise _not_analytic(expression, x)
    if any(k < 0 and sympy.simplify(c) != 0 for k, c in found.items()):
        raise _not_analytic(expression, x)
    return [found.get(k, sympy.S.Zero) for k in range(order + 1)]


def polynomial(coefficients: list[Expr], x: Expr) -> Expr:
    """Σ c_k x^k, multiplied out."""
    return sympy.Add(*(term * x**k for k, c in enumerate(coefficients) for term in sympy.Add.make_args(c)))


def _not_analytic(expression: Expr, x: Symbol) -> InputError:
    return InputError(f"{quoted(expression)} has no power series in {x.name} at 0: use a family that is analytic there")


def _collected(pairs: list[tuple[int, Expr]]) -> Terms:
    groups: dict[int, list[Expr]] = {}
    for power, value in pairs:
        groups.setdefault(power, []).append(value)
    sums = {power: sympy.expand_mul(sympy.Add(*values)) for power, values in groups.items()}
    return {power: value for power, value in sums.items() if value != 0}


def _product(left: Terms, right: Terms, stop: int) -> Terms:
    return _collected([(i + j, a * b) for i, a in left.items() for j, b in right.items() if i + j < stop])


def _composed(weights: list[Expr], small: Terms, stop: int) -> Terms:
    """Σ weights[k]·small^k."""
    pairs, power = [], {0: _ONE}
    for weight in weights:
        pairs += [(k, weight * c) for k, c in power.items() if k < stop]
        power = _product(power, small, stop)
    return _collected(pairs)


class _RightSide:
    """Laurent series for x > 0."""

    def __init__(self, x: Symbol) -> None:
        self.x, self.took_root = x, False
        self._known: dict[tuple[Expr, int], Terms] = {}

    def terms(self, node: Expr, stop: int) -> Terms:
        """All terms below x^stop."""
        if (node, stop) not in self._known:
            self._known[node, stop] = {k: c for k, c in self._expand(node, stop).items() if k < stop and c != 0}
        return self._known[node, stop]

    def _expand(self, node: Expr, stop: int) -> Terms:
        if node == self.x or self.x not in node.free_symbols:
            return {1: _ONE} if node == self.x else {0: node}
        if node.is_Add:
            return _collected([pair for term in node.args for pair in self.terms(term, stop).items()])
        if node.is_Mul:
            return self._product(list(node.args), stop)
        if node.is_Pow and self.x in node.exp.free_symbols:
            return self.terms(sympy.exp(node.exp * sympy.log(node.base), evaluate=False), stop)
        if node.is_Pow:
            is_product = node.exp.is_Integer and node.exp > 0
            return self._product([node.base] * int(node.exp), stop) if is_product else self._power(node, stop)
        if node.func is sympy.Abs:
            square = sympy.Mul(node.args[0], sympy.conjugate(node.args[0], evaluate=False), evaluate=False)
            return self._power(sympy.Pow(square, sympy.S.Half, evaluate=False), stop)
        if node.func in (sympy.conjugate, sympy.re, sympy.im):
            return {k: node.func(c) for k, c in self.terms(node.args[0], stop).items()}
        if node.func is sympy.Piecewise and all(isinstance(piece.cond, sympy.Eq) for piece in node.args[:-1]):
            return self.terms(node.args[-1].expr, stop)
        if node.func in (sympy.elliptic_k, sympy.elliptic_e) and len(node.args) == 1:
            return self.terms(node.rewrite(sympy.hyper), stop)
        if hasattr(node, "taylor"):  # the package's own constants
            return dict(enumerate(node.taylor(self.x, max(stop - 1, 0))))
        return self._function(node, stop)

    def _lowest(self, node: Expr) -> int:
        """No power below this one occurs."""
        return min(self.terms(node, 0), default=0)

    def _product(self, factors: list[Expr], stop: int) -> Terms:
        lows = [self._lowest(factor) for factor in factors]
        result, to_come = {0: _ONE}, sum(lows)
        for factor, low in zip(factors, lows):
            to_come -= low
            result = _product(result, self.terms(factor, stop - sum(lows) + low), stop - to_come)
        return result

    def _power(self, node: Expr, stop: int) -> Terms:
        base, exponent = node.args
        depths = (1, 3, 8, _DEEPEST)
        first = next((found for depth in depths if (found := self.terms(base, depth))), None)
        if first is None:
            raise _not_analytic(node, self.x)
        low = min(first)
        lead, shift = vetted(sympy.factor(first[low]) if first[low].free_symbols else first[low]), low * exponent
        if not shift.is_Integer or may_vanish(lead) or lead.is_extended_negative and not exponent.is_Integer:
            raise _not_analytic(node, self.x)
        self.took_root |= bool(low) and not exponent.is_Integer
        length = stop - int(shift)
        small = {k - low: c / lead for k, c in self.terms(base, low + length).items() if k > low}
        weights = [sympy.binomial(exponent, k) * lead**exponent for k in range(length)]
        return {k + int(shift): c for k, c in _composed(weights, small, length).items()}

    def _function(self, node: Expr, stop: int) -> Terms:
        *others, last = node.args
        if node.func not in _FUNCTIONS or any(other.has(self.x) for other in others) or self._lowest(last) < 0:
            raise _not_analytic(node, self.x)
        small = dict(self.terms(last, max(stop, 1)))
        start, y = small.pop(0, sympy.S.Zero), sympy.Dummy()
        slope, weights = node.func(*others, y), []
        for k in range((stop - 1) // min(small, default=max(stop, 1)) + 1):
            value = slope.xreplace({y: start}).replace(
                lambda f: f.func is sympy.hyper and f.argument == 0, lambda _: _ONE
            )
            if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                raise _not_analytic(node, self.x)
            weights.append(value / sympy.factorial(k))
            slope = sympy.expand_mul(slope.diff(y))
        return _composed(weights, small, stop)
