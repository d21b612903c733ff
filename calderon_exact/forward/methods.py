"""Which method serves which domain. The first that can is taken.

    method              domains                                                 dtn and steklov
    Zernike             smooth conductivities and surfaces                      estimated
    Layers              concentric disks and the annulus                        certified
    FourierSum          disks, ellipses and their exteriors, polynomial maps    certified
    RationalFit         polygons and their exteriors, by the lightning method   certified
                        arcs, holes with corners, several obstacles             estimated
    IntegralEquation    any smooth boundary, with inclusions and holes          estimated

Mixed conditions go to the lightning method on any domain. Their results, all single solutions, and all results in
double precision are estimated.
"""

from typing import NamedTuple

from .. import limits
from ..arithmetic.accuracy import Accuracy
from ..domains.base import Domain, DomainLike
from ..domains.gallery import domain
from ..errors import InputError
from ..expressions.enclosures import require_numbers
from .fourier_sum.method import FourierSum
from .integral_equation.method import IntegralEquation
from .interface import FIELD_GUARD_BITS, Method
from .layers.method import Layers
from .rational_fit.method import RationalFit
from .zernike.method import Zernike

LIGHTNING = RationalFit()
METHODS: tuple[Method, ...] = (Zernike(), Layers(), FourierSum(), LIGHTNING, IntegralEquation())


class Request(NamedTuple):
    """The checked arguments that every public function starts from."""

    shape: Domain
    method: Method
    accuracy: Accuracy


def method_for(shape: Domain) -> Method:
    """The first of `METHODS` that serves it."""
    for method in METHODS:
        if method.serves(shape):
            return method
    raise InputError("no method serves a curve that overlaps itself: compute on the surface that it came from")


def numeric_domain(shape: DomainLike) -> Domain:
    """A domain, or its text, that holds no symbols."""
    result = domain(shape)
    require_numbers(result.parameters)
    return result


def request(shape: DomainLike, digits: limits.Digits | None, is_mixed: bool = False) -> Request:
    """With the digits asked for, or the method's default."""
    digits = None if digits is None else limits.check_digits(digits)
    shape = numeric_domain(shape)
    if is_mixed:
        LIGHTNING.require_mixed(shape)
    method = LIGHTNING if is_mixed else method_for(shape)
    is_binding = digits is not None or method.estimates_reach_default
    return Request(shape, method, Accuracy(method.default_digits if digits is None else digits, is_binding=is_binding))


def solution_request(shape: Domain, digits: limits.Digits | None, in_doubles: bool, is_mixed: bool = False) -> Request:
    """The same for one solution. If its data is known only `in_doubles`, those are the default."""
    shape, method, accuracy = request(shape, "double" if digits is None and in_doubles else digits, is_mixed)
    is_binding = digits is not None or method.solutions_reach_default
    return Request(shape, method, Accuracy(accuracy.digits, FIELD_GUARD_BITS, is_binding))
