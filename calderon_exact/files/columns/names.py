"""What the name of a column says, as ParaView, pandas, COMSOL, ANSYS, MATLAB and people write it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_UNIT = re.compile(r"\s*[(\[](?!\d\s*[)\]])([^()\[\]]*)[)\]]\s*$|(?<=^[xyz])\s*/\s*(\S+)$", re.I)  # x (m), x/m
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_MARKED_COMPONENT = re.compile(r"[:\[(]\s*\d\s*[\])]?$")  # Points:0 and u[1], unlike u1, which may be a solution
_AXES = ("x", "y", "z")
_LENGTHS = {"m", "mm", "cm", "um", "km", "nm", "in", "ft"}  # as in x_mm

# What is left of the name of a coordinate without its axis. The first that a table has is taken.
_POINT_STEMS = (
    *("", "points", "point", "coordinates", "coordinate", "coords", "coord", "position", "pos", "location", "loc"),
    *("nodes", "node", "vertices", "xyz", "xy", "x", "doflocs", "cellcenters", "centroids", "centroid", "p", "c"),
)
_NORMAL_STEMS = {"n", "nu", "normal", "normals"}
_INDEX = re.compile(
    r"(?:node|point|vertex|cell|element|row|mode|dof)?s?(?:id|index|idx|number|num|no|nr|label|tag)?|[ijklmn]"
)
_EIGENVALUE = re.compile(r"sigmas?|eig|eigs|eigvals?|eigenvalues?|σ")  # λ is not among them, as it names entries too
_VALUE = re.compile(  # of a solution or an eigenvalue
    r"u|uh|phi|sol(?:ution)?|potential|temperature|flux|values?|computed|numerical|approx|re|real|lambdas?|lam|λ"
    rf"|{_EIGENVALUE.pattern}"
)
_REFERENCE = re.compile(r".*(?:exact|true|analytic|reference).*|(?:u|du|grad)?ref[xyz\d]?")  # grad_exact:0, u_ref
_COMPANION = re.compile(r".*(?:error|residual).*|err|mult(?:iplicity)?")
_FLUX = re.compile(r"flux|d[a-z]+dnu?|dnu|normalderivative")  # du/dn
_REAL_PART = re.compile(r"re|real")
_IMAGINARY_PART = re.compile(r"im|imag|imaginary")
_RADIUS = re.compile(r"r|rho|radius|ρ")
_ANGLE = re.compile(r"t|th|theta|phi|angle|[θφϕ]")
_BOOKKEEPING = re.compile(  # that pandas, ParaView, Gmsh and scikit-fem add
    r"(?:points|cells)?(?:unnamed\d*|vtk.*|gmsh.*|skfem.*|arclength)|pointsmagnitude"
)


class Vector(NamedTuple):
    """Columns whose names differ only in their axis. `indices` are those of x, y and any z."""

    stem: str
    indices: list[int]
    is_marked: bool  # whether they are surely components

    @property
    def is_normal(self) -> bool:
        return self.stem in _NORMAL_STEMS


def unit_of(name: str) -> str:
    match = _UNIT.search(name)
    return "" if match is None else (match[1] or match[2] or "").strip()


def without_unit(name: str) -> str:
    return _UNIT.sub("", name.strip())


def _tokens(name: str) -> list[str]:
    return _TOKEN.findall(_CAMEL_CASE.sub(" ", without_unit(name)).lower())


def plain(name: str) -> str:
    """Only its letters and digits, in lower case and without a unit."""
    return "".join(_tokens(name))


def is_index(name: str) -> bool:
    """Whether it may number the rows."""
    return bool(_INDEX.fullmatch(plain(name)))


def is_value(name: str) -> bool:
    """Whether it is usual for a solution or for eigenvalues."""
    return bool(_VALUE.fullmatch(plain(name)))


def is_eigenvalue(name: str) -> bool:
    """Whether it suits eigenvalues, and not the entries of a matrix."""
    return bool(_EIGENVALUE.fullmatch(plain(name)))


def is_quantity(name: str, quantity: str) -> bool:
    """Whether it is the name of this very quantity."""
    return is_flux(name) if quantity == "flux" else plain(name) == quantity


def is_flux(name: str) -> bool:
    return bool(_FLUX.fullmatch(plain(name)))


def is_imaginary_part(name: str) -> bool:
    return bool(_IMAGINARY_PART.fullmatch(plain(name)))


def is_reference(name: str) -> bool:
    """Whether it is usual for the known answer, which a solver saves beside its own: u_exact, or u (exact)."""
    return any(_REFERENCE.fullmatch(plain(part)) for part in (name, unit_of(name)))


def is_discrete_form(name: str, other: str) -> bool:
    """As flux_h is of flux. In finite elements, the name without the h is then the known answer."""
    return plain(name) == f"{plain(other)}h" or (plain(name), plain(other)) == ("uh", "value")


def is_companion(name: str) -> bool:
    """Whether it is usual beside a result, and not for the result itself."""
    return bool(_COMPANION.fullmatch(plain(name))) or is_reference(name) or is_imaginary_part(name)


def are_polar(names: Sequence[str]) -> bool:
    """Whether they include a radius and an angle."""
    return all(any(pattern.fullmatch(plain(name)) for name in names) for pattern in (_RADIUS, _ANGLE))


def axis_of(name: str) -> int | None:
    """0 for x or a real part, and 1 for y or an imaginary part."""
    if plain(name) == "x" or _REAL_PART.fullmatch(plain(name)):
        return 0
    return 1 if plain(name) == "y" or is_imaginary_part(name) else None


def members(names: Sequence[str]) -> list[str]:
    """Without the name of a struct that holds them all, as in s.x, s.y and s.u."""
    structs = {name.rpartition(".")[0] for name in names}
    return [name.rpartition(".")[2] for name in names] if len(structs) == 1 else list(names)


def is_bookkeeping(name: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(plain(name)))


def names_points(name: str) -> bool:
    """Whether it suits one array of all the points."""
    return plain(name) in _POINT_STEMS[1:]


def _readings(name: str) -> Iterator[tuple[str, str]]:
    """The stems and axes that a name may have. An axis is a letter or a digit."""
    tokens = _tokens(name)
    joined = "".join(tokens)
    if len(tokens) > 1 and tokens[-1] in ("0", "1", "2", "3"):
        yield joined[:-1], tokens[-1]
    for k, token in enumerate(tokens):
        if token in _AXES:
            yield "".join(other for other in tokens[:k] + tokens[k + 1 :] if other not in _LENGTHS), token
    if len(tokens) > 1 and tokens[-1] == "h" and joined[:-1].endswith(_AXES):  # ux_h, as in finite elements
        yield f"{joined[:-2]}h", joined[-2]
    if joined.endswith(_AXES):
        yield "" if len(set(joined)) == 1 else joined[:-1], joined[-1]  # ux; and xx, as meshgrid's result is called
    if joined.startswith(_AXES):
        yield joined[1:], joined[0]


def vectors(names: Sequence[str]) -> list[Vector]:
    """Those that have one first and one second component."""
    members: dict[str, dict[str, set[int]]] = {}
    for index, name in enumerate(names):
        for stem, axis in _readings(name):
            members.setdefault(stem, {}).setdefault(axis, set()).add(index)
    found: list[Vector] = []
    for stem, by_axis in members.items():
        axes = _AXES if "x" in by_axis else ("0", "1", "2") if "0" in by_axis else ("1", "2", "3")
        columns = [by_axis.get(axis, set()) for axis in axes]
        indices = [min(each) for each in columns if each]
        if len(columns[0]) == len(columns[1]) == 1 and all(set(indices).isdisjoint(each.indices) for each in found):
            found.append(Vector(stem, indices, axes == _AXES or bool(_MARKED_COMPONENT.search(names[indices[0]]))))
    return found


def geometry(names: Sequence[str]) -> set[int]:
    """The indices of those that suit the points or the normals."""
    of_vectors = [vector for vector in vectors(names) if vector.is_normal or vector.stem in _POINT_STEMS]
    whole = {index for index, name in enumerate(names) if names_points(name) or plain(name) in _NORMAL_STEMS}
    return whole.union(*(vector.indices for vector in of_vectors))


def coordinates(names: Sequence[str]) -> Vector | None:
    candidates = (vector for vector in vectors(names) if vector.stem in _POINT_STEMS)
    return min(candidates, key=lambda vector: _POINT_STEMS.index(vector.stem), default=None)
