"""Methods that domains showed in releases 1.0 and 1.1, and that now belong to their curves. Old programs find them."""

from operator import attrgetter

_HOMES = {
    "angles": "curve.angles",
    "corner_parameters": "curve.corner_parameters",
    "drawn": "curve.drawn",
    "given_parameters": "given_numbers",
    "given_series": "parametrisation.series",
    "noise": "parametrisation.noise",
    "own_size": "frame.own_size",
    "own_vertices": "curve.joints",
    "sample": "curve.sample",
    "scale": "frame.scale",
    "series": "loop.series",
}


def former_member(shape: object, name: str) -> object:
    """What `shape.name` was, or the usual AttributeError."""
    if name not in _HOMES:
        raise AttributeError(f"{type(shape).__name__!r} object has no attribute {name!r}", name=name, obj=shape)
    return attrgetter(_HOMES[name])(shape)
