"""Rigorous integrals."""

from collections.abc import Callable

from flint import acb, arb


def integral(integrand: Callable[[acb, bool], acb], end: arb, tolerance: arb) -> acb:
    """Arb's enclosure of the integral from 0 to `end`. An exception in the integrand, such as Ctrl-C, ends it at once.

    python-flint would carry on with the exception pending, and report a SystemError.
    """
    raised: list[BaseException] = []

    def guarded(x: acb, analytic: bool) -> acb:
        try:
            return acb(0) if raised else integrand(x, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    try:
        total = acb.integral(guarded, 0, end, rel_tol=tolerance, abs_tol=tolerance, eval_limit=10**7)
    except SystemError as error:  # a signal can also arrive just before the `try` above
        raised.append(error)
    if raised:
        cause = raised[0]
        while isinstance(cause, SystemError) and cause.__cause__ is not None:
            cause = cause.__cause__
        raise cause
    return total
