"""What kind of family was given. This is the only file of `exact` that looks at the class of a domain.

A family is a domain whose parameters may hold symbols.
"""

from dataclasses import dataclass

from sympy import Expr, Symbol

from ..domains.base import Domain, DomainLike
from ..domains.composite.body import Body
from ..domains.composite.exterior import Exterior
from ..domains.curve import Curve
from ..domains.ellipse import Ellipse
from ..domains.gallery import domain
from ..domains.media.medium import Medium
from ..domains.polygon import Polygon
from ..domains.polynomial import PolynomialMap, map_coefficients
from ..domains.smooth import AlgebraicDomain
from ..errors import InputError
from ..expressions.latex import print_eps_in_greek


@dataclass(frozen=True)
class Family:
    """A domain, seen as each of the kinds that exact formulas know. A view is None if it is not of that kind."""

    shape: Domain

    @property
    def algebraic(self) -> AlgebraicDomain | None:
        """A disk, an ellipse or a polynomial map."""
        return self.shape if isinstance(self.shape, AlgebraicDomain) else None

    @property
    def ellipse(self) -> Ellipse | None:
        """A disk or an ellipse."""
        return self.shape if isinstance(self.shape, Ellipse) else None

    @property
    def polygon(self) -> Polygon | None:
        return self.shape if isinstance(self.shape, Polygon) else None

    @property
    def body(self) -> Body | None:
        """A domain with inclusions or holes."""
        return self.shape if isinstance(self.shape, Body) else None

    @property
    def medium(self) -> Medium | None:
        """A domain with a smooth conductivity or a metric."""
        return self.shape if isinstance(self.shape, Medium) else None

    @property
    def surface(self) -> Medium | None:
        """A domain with a metric."""
        return self.medium if self.medium is not None and self.medium.material.is_surface else None

    @property
    def base(self) -> "Family | None":
        """What inclusions, holes or a smooth field were put on."""
        return Family(self.shape.base) if isinstance(self.shape, Body | Medium) else None

    @property
    def holes(self) -> list["Family"]:
        """Those that were added to its `base`."""
        members = () if self.body is None else self.body.members
        return [Family(member) for member, conductivity in members if conductivity is None]

    @property
    def obstacle(self) -> "Family | None":
        """The family of which this is the exterior."""
        return Family(self.shape.obstacle) if isinstance(self.shape, Exterior) else None

    @property
    def formula(self) -> Expr | None:
        """The expression in z or t of a curve that was given by one."""
        if isinstance(self.shape, Curve) and self.shape.form == "expression":
            return self.shape.data[0]
        return None

    @property
    def disk_radius(self) -> Expr | None:
        """The radius, at the domain's own size, of a disk or of the exterior of a disk."""
        ellipse = (self.obstacle or self).ellipse
        return ellipse.a if ellipse is not None and ellipse.q == 0 else None

    @property
    def has_hole(self) -> bool:
        return len(self.shape.parts) > 1

    def require_algebraic(self) -> AlgebraicDomain:
        """`algebraic`, or a refusal."""
        if self.algebraic is None:
            raise InputError(
                "this exact result needs a disk, an ellipse or a polynomial map: use basis='parameter' for confocal "
                "layers, ce.exact.series for a family near the disk, and ce.dtn for other domains"
            )
        return self.algebraic

    def with_same_matrix(self) -> "Family":
        """For the exterior of an ellipse, a polynomial map with the same matrix in arc length. Otherwise itself.

        The parameter of an ellipse is conformal for its exterior, as that of a map is for its interior. Both then have
        the Dirichlet form |k|, so the matrices agree if the speeds do.
        """
        ellipse = None if self.obstacle is None else self.obstacle.ellipse
        if ellipse is None:
            return self
        twin = map_with_derivative(ellipse.speed.coefficients)
        if ellipse.is_normalized:
            twin = twin.normalized()
        return Family(twin.moved(scale=ellipse.placement.zoom))


def family_of(shape: DomainLike) -> Family:
    """A user's domain. If both text and a symbol of the user's have brought in one name, it becomes that symbol."""
    given = domain(shape)
    from_text = {symbol for symbol in given.symbols if symbol == Symbol(symbol.name, real=True)}
    names = {symbol.name for symbol in from_text}
    own = {symbol.name: symbol for symbol in given.symbols - from_text if symbol.name in names}
    print_eps_in_greek(given.symbols)
    return Family(given.subs(own) if own else given)


def map_with_derivative(coefficients: tuple[Expr, ...]) -> PolynomialMap:
    """The map with Φ(0) = 0 whose derivative has these coefficients. It need not be one-to-one."""
    return PolynomialMap(map_coefficients(coefficients), multisheet=True)
