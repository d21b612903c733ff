"""A domain from its description in a saved file. docs/formats.md has the format."""

import warnings
from typing import get_args

from ..errors import InputError
from .base import Description, Domain
from .composite.body import check_member_count
from .curve import Curve
from .ellipse import Disk, Ellipse
from .media.material import Kind
from .media.medium import Medium
from .polygon import Polygon
from .polynomial import PolynomialMap


def from_description(data: Description) -> Domain:
    """The inverse of `Domain.description`. The data may have been edited, so the domain is checked afresh."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the curve ran clockwise")  # it is saved as it was written
            return _placed(_as_given(data), data)
    except (KeyError, TypeError, RecursionError):
        raise InputError("the description of its domain is damaged; save the result again") from None


def _as_given(data: Description) -> Domain:
    match data["kind"]:
        case "disk":
            return Disk(data["radius"])
        case "ellipse":
            return Ellipse(data["a"], data["b"])
        case "polynomial":
            return PolynomialMap(data["coefficients"], multisheet=data["multisheet"])
        case "curve" if "expression" in data:
            return Curve(data["expression"])
        case "curve" if "samples" in data:
            return Curve.from_samples(data["samples"])
        case "curve":
            return Curve.from_coefficients(data["coefficients"])
        case "polygon":
            return Polygon(list(data["vertices"]), data.get("arcs"))
        case "exterior":
            return from_description(data["obstacle"]).exterior()
        case "body":
            return _body(data)
        case "medium":
            return _medium(data)
    raise KeyError("kind")


def _body(data: Description) -> Domain:
    check_member_count(len(data["members"]))  # before any is built
    shape = from_description(data["base"])
    for member in data["members"]:
        inner = from_description(member["domain"])
        if member["conductivity"] is None:
            shape = shape.with_hole(inner)
        else:
            shape = shape.with_inclusion(inner, member["conductivity"])
    return shape


def _medium(data: Description) -> Domain:
    for kind in get_args(Kind):
        if kind in data:
            return Medium(from_description(data["base"]), kind, data[kind])
    raise KeyError("conductivity")


def _placed(shape: Domain, data: Description) -> Domain:
    if "moved" not in data:
        return shape.normalized() if data["normalized"] else shape
    moved = data["moved"]
    if data["normalized"]:
        shape = shape.moved(moved["before"]).normalized()
    return shape.moved(moved["after"], moved["angle"], moved["zoom"])
