"""Every public function takes its domain as `shape=` and as `domain=`."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_NAMES = ("shape", "domain")


def shape_or_domain(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a function accept both keywords. Its own parameter for the domain is one of the two, or `family`."""
    signature = inspect.signature(function)
    parameters = signature.parameters
    own = next(name for name in (*_NAMES, "family") if name in parameters)

    @functools.wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in _NAMES:
            if name != own and name in keywords:
                if own in keywords:
                    raise TypeError(f"{function.__name__}() got the domain twice, as {own}= and as {name}=")
                keywords[own] = keywords.pop(name)
        return function(*arguments, **keywords)

    # `help` would spell out each union of types, in thousands of characters. The docstring has them in words.
    plain = [parameter.replace(annotation=parameter.empty) for parameter in parameters.values()]
    vars(wrapper)["__signature__"] = signature.replace(parameters=plain, return_annotation=signature.empty)
    return wrapper
