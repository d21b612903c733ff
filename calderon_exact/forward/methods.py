"""Which method serves which domain. The first that can is taken.

    method              domains                                             dtn and steklov
    Layers              concentric disks and the annulus                    certified
    FourierSum          disks, ellipses and their exteriors, polynomial maps    certified
    RationalFit         polygons and their exteriors                        certified
    IntegralEquation    any smooth boundary, with inclusions and holes      estimated

Everything else, and everything in double precision, is estimated.
"""

from .. import limits
from ..arithmetic.types import Given
from ..domains.base import Domain
from ..domains.gallery import domain
from ..expressions.enclosures import is_estimated, require_numbers
from .fourier_sum.method import FourierSum
from .integral_equation.method import IntegralEquation
from .interface import Method
from .layers.method import Layers
from .rational_fit.method import RationalFit

METHODS: tuple[Method, ...] = (Layers(), FourierSum(), RationalFit(), IntegralEquation())


def method_for(shape: Domain) -> Method:
    return next(method for method in METHODS if method.serves(shape))


def numeric_domain(shape: Given) -> Domain:
    """A domain, or its text, that holds no symbols."""
    result = domain(shape)
    require_numbers(result.parameters)
    return result


def is_known_exactly(shape: Domain) -> bool:
    """Whether all its numbers have proved enclosures. If not, no result on it is certified."""
    return not any(map(is_estimated, shape.exact_numbers()))


def request(shape: Given, digits: limits.Digits | None) -> tuple[Domain, Method, limits.Digits]:
    """The domain, its method, and the digits: those asked for, or the method's default."""
    digits = None if digits is None else limits.check_digits(digits)
    shape = numeric_domain(shape)
    method = method_for(shape)
    return shape, method, method.default_digits if digits is None else digits
