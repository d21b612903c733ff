"""Taylor series by arithmetic on coefficients. sympy's own `series` drops terms of products of Bessel functions."""

import sympy
from sympy import Expr, Symbol

from ..errors import InputError, quoted
from .sealing import is_infinite, may_vanish, vetted

Terms = dict[int, Expr]  # a power of the variable, which may be negative, and its nonzero coefficient

_ANALYTIC = "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh besselj hyper"
_FUNCTIONS = tuple(getattr(sympy, name) for name in _ANALYTIC.split())
_DEPTHS = (1, 3, 8, 64)  # that are searched in turn for a leading term. What vanishes to the last is taken for 0.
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
        mirrored = side.terms(expression.xreplace({x: -x}), order + 1)
        jumps = (found.get(k, 0) - (-1) ** abs(k) * mirrored.get(k, 0) for k in {*found, *mirrored})
        if any(sympy.simplify(jump) != 0 for jump in jumps):
            raise _not_analytic(expression, x)
    has_pole = any(k < 0 and sympy.simplify(c) != 0 for k, c in found.items())
    if has_pole:
        raise _not_analytic(expression, x)
    return [found.get(k, sympy.S.Zero) for k in range(order + 1)]


def polynomial(coefficients: list[Expr], x: Expr) -> Expr:
    """Σ c_k x^k, multiplied out."""
    return sympy.Add(*(term * x**k for k, c in enumerate(coefficients) for term in sympy.Add.make_args(c)))


def expanded(expression: Expr, x: Symbol, order: int) -> Expr:
    """Its Taylor polynomial. A coefficient is in factors if it is a quotient with symbols, or else multiplied out."""

    def simplified(coefficient: Expr) -> Expr:
        if has_quotient(coefficient) and coefficient.free_symbols:
            return sympy.factor(coefficient)
        return sympy.expand(coefficient)

    return polynomial(list(map(simplified, taylor(expression, x, order))), x)


def has_quotient(expression: Expr) -> bool:
    """Whether it divides by anything but a whole number."""
    return any(power.exp.is_negative for power in expression.atoms(sympy.Pow))


def _not_analytic(expression: Expr, x: Symbol) -> InputError:
    return InputError(f"{quoted(expression)} has no power series in {x.name} at 0: use a family that is analytic there")


def _collected(pairs: list[tuple[int, Expr]]) -> Terms:
    """The sum of these terms, each a power and a coefficient."""
    groups: dict[int, list[Expr]] = {}
    for power, value in pairs:
        groups.setdefault(power, []).append(value)
    sums = {power: sympy.expand_mul(sympy.Add(*values)) for power, values in groups.items()}
    return {power: value for power, value in sums.items() if value != 0}


def _times(left: Terms, right: Terms, stop: int) -> Terms:
    """The terms of the product below x^stop."""
    return _collected([(i + j, a * b) for i, a in left.items() for j, b in right.items() if i + j < stop])


def _composed(weights: list[Expr], small: Terms, stop: int) -> Terms:
    """Σ weights[k]·small^k, likewise."""
    pairs = []
    power = {0: _ONE}
    for weight in weights:
        pairs += [(k, weight * c) for k, c in power.items() if k < stop]
        power = _times(power, small, stop)
    return _collected(pairs)


def _is_hypergeometric_at_zero(node: Expr) -> bool:
    return node.func is sympy.hyper and node.argument == 0


class _RightSide:
    """Laurent series for x > 0. `took_root` says that one of them may differ for x < 0."""

    def __init__(self, x: Symbol) -> None:
        self.x, self.took_root = x, False
        self._known: dict[tuple[Expr, int], Terms] = {}

    def terms(self, node: Expr, stop: int) -> Terms:
        """All terms below x^stop."""
        if (node, stop) not in self._known:
            self._known[node, stop] = {k: c for k, c in self._expand(node, stop).items() if k < stop and c != 0}
        return self._known[node, stop]

    def _expand(self, node: Expr, stop: int) -> Terms:
        if node == self.x:
            return {1: _ONE}
        if self.x not in node.free_symbols:
            return {0: node}
        if node.is_Add:
            return _collected([pair for term in node.args for pair in self.terms(term, stop).items()])
        if node.is_Mul:
            return self._of_product(list(node.args), stop)
        if node.is_Pow and self.x in node.exp.free_symbols:
            return self.terms(sympy.exp(node.exp * sympy.log(node.base), evaluate=False), stop)
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return self._of_product([node.base] * int(node.exp), stop)
        if node.is_Pow:
            return self._of_power(node, stop)
        if node.func is sympy.Abs:
            square = sympy.Mul(node.args[0], sympy.conjugate(node.args[0], evaluate=False), evaluate=False)
            return self._of_power(sympy.Pow(square, sympy.S.Half, evaluate=False), stop)
        if node.func in (sympy.conjugate, sympy.re, sympy.im):
            return {k: node.func(c) for k, c in self.terms(node.args[0], stop).items()}
        if node.func is sympy.Piecewise and all(isinstance(piece.cond, sympy.Eq) for piece in node.args[:-1]):
            return self.terms(node.args[-1].expr, stop)  # the others hold at single points
        if node.func in (sympy.elliptic_k, sympy.elliptic_e) and len(node.args) == 1:
            return self.terms(node.rewrite(sympy.hyper), stop)
        if hasattr(node, "taylor"):  # the package's own constants and functions
            return dict(enumerate(node.taylor(self.x, max(stop - 1, 0))))
        return self._of_function(node, stop)

    def _lowest(self, node: Expr) -> int:
        """The order of its pole, as a negative power; or 0."""
        return min(self.terms(node, 0), default=0)

    def _of_product(self, factors: list[Expr], stop: int) -> Terms:
        """Each factor is needed to as many more terms as the others have poles."""
        lowest = [self._lowest(factor) for factor in factors]
        total = to_come = sum(lowest)
        result = {0: _ONE}
        for factor, own in zip(factors, lowest):
            to_come -= own
            result = _times(result, self.terms(factor, stop - (total - own)), stop - to_come)
        return result

    def _of_power(self, node: Expr, stop: int) -> Terms:
        """(lead·x^low·(1 + small))^exponent, by the binomial series."""
        base, exponent = node.args
        first_terms = next((found for depth in _DEPTHS if (found := self.terms(base, depth))), None)
        if first_terms is None:
            raise _not_analytic(node, self.x)
        low = min(first_terms)
        lead = first_terms[low]
        lead = vetted(sympy.factor(lead) if lead.free_symbols else lead)
        shift = low * exponent
        is_on_cut = lead.is_extended_negative and not exponent.is_Integer
        if not shift.is_Integer or may_vanish(lead) or is_on_cut:
            raise _not_analytic(node, self.x)
        if low and not exponent.is_Integer:
            self.took_root = True

        length = stop - int(shift)
        small = {k - low: c / lead for k, c in self.terms(base, low + length).items() if k > low}
        weights = [sympy.binomial(exponent, k) * lead**exponent for k in range(length)]
        return {k + int(shift): c for k, c in _composed(weights, small, length).items()}

    def _of_function(self, node: Expr, stop: int) -> Terms:
        """f(start + small), by Taylor's series of f in its last argument."""
        *parameters, argument = node.args
        if node.func not in _FUNCTIONS or any(each.has(self.x) for each in parameters) or self._lowest(argument) < 0:
            raise _not_analytic(node, self.x)
        small = dict(self.terms(argument, max(stop, 1)))
        start = small.pop(0, sympy.S.Zero)
        highest_derivative = (stop - 1) // min(small, default=max(stop, 1))

        y = sympy.Dummy()
        derivative = node.func(*parameters, y)
        weights = []
        for k in range(highest_derivative + 1):
            value = derivative.xreplace({y: start}).replace(_is_hypergeometric_at_zero, lambda _: _ONE)
            if is_infinite(value):
                raise _not_analytic(node, self.x)
            weights.append(value / sympy.factorial(k))
            derivative = sympy.expand_mul(derivative.diff(y))
        return _composed(weights, small, stop)
