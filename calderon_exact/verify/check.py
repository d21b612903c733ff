"""`check`, the way in for matrices and eigenvalues. It sorts the arguments, and hands them to the right judge."""

from .. import limits
from ..arithmetic.accuracy import DOUBLE, Accuracy
from ..arithmetic.types import Number
from ..domains.base import DomainLike
from ..errors import InputError
from ..files.columns.choice import ColumnsLike
from ..forward.data.partition import PlacesLike
from ..forward.data.posing import SteklovPlaces
from ..forward.methods import numeric_domain
from ..keywords import shape_or_domain
from .conventions import Convention, Form, Normal, Operator, Options, Order, Parameter
from .given.inputs import Companion, EigenvalueList, NodalOperator, sort_out
from .given.questions import MatrixQuestion, tolerance
from .judges.eigenvalues import judge_eigenvalues
from .judges.fourier_matrix import judge_fourier_matrix
from .judges.nodal import judge_nodal_operator
from .judges.precision import as_precisely_as_needed
from .measure.corners import corners_of, limit_order
from .report import Report


@shape_or_domain
def check(
    matrix: object,
    domain: DomainLike | None = None,
    points: object = None,
    modes: int | None = None,
    tol: Number = 1e-6,
    *,
    var: str | None = None,
    imag: object = None,
    mass: object = None,
    basis: object = None,
    points_var: str | None = None,
    mass_var: str | None = None,
    basis_var: str | None = None,
    columns: ColumnsLike | None = None,
    neumann: PlacesLike | None = None,
    dirichlet: PlacesLike | None = None,
    operator: Operator | None = None,
    order: Order = "centered",
    parameter: Parameter = "arclength",
    normal: Normal = "outward",
    form: Form | None = None,
    conjugate: bool = False,
    transpose: bool = False,
    inverted: bool = False,
    shift: Number = 0,
    scale: Number = 1,
    perimeter: Number | None = None,
    **unknown: object,
) -> Report:
    """Judge your matrix or your Steklov eigenvalues, and say why they fail.

    A matrix passes if max |yours_mn − true_mn| ≤ tol over |m|, |n| ≤ modes, at perimeter 2π. The keywords from
    `operator` on declare your convention. One that you have not declared is diagnosed, and fails.

    Parameters
    ----------
    matrix : array, path, one of our results, or function
        A matrix, a list of Steklov eigenvalues, or a function that applies the operator to a vector.
    domain : Domain or str, optional
        Also accepted as `shape=`. Without it a Fourier matrix is judged by identities alone, and a nodal one against
        the curve through its points.
    points : array or path, optional
        The boundary points of a nodal matrix: complex numbers, or rows x, y.
    modes : int, optional
        The last mode or index to judge. The default is all of a Fourier matrix or a list, and 4 for a nodal matrix.
    tol : number
        The largest error allowed.
    var : str, optional
        The variable that holds the matrix, in a file with several.
    imag : array or path, optional
        The imaginary parts, if they are kept apart.
    mass : array or path, optional
        The boundary mass matrix of a nodal matrix, or its quadrature weights.
    basis : array or path, optional
        If the unknowns are not values: `basis[i, j]` is basis function j at point i.
    points_var, mass_var, basis_var : str, optional
        The variables that hold those three, in their own files or in the matrix's.
    columns : name or number, or a list of two, optional
        The column of a table that holds the eigenvalues; or with `points`, their columns x and y. Numbers count from 0.
    neumann, dirichlet : place or list of places, optional
        For eigenvalues: the insulated and the grounded places, as for `steklov`.
    operator : {"dtn", "hilbert", "ntd"}, optional
        Λ, the Hilbert transform, or the Neumann-to-Dirichlet map. The default is "dtn", or what our own result states.
    order : {"centered", "fft", "fft-without-0", "cos-sin", "cos-then-sin"}
        The modes −N…N; or 0…N, −N…−1; or that without 0; or 1, cos s, sin s, cos 2s, …; or all cosines first.
    parameter : {"arclength", "own"}
        The basis is e^{ins} in arc length, or e^{int} in the domain's own parameter.
    normal : {"outward", "inward"}
        With the inward normal the matrix is −Λ.
    form : {"values", "weak", "currents"}, optional
        The matrix gives Λg; or ∫ conj(f) Λg ds; or voltages from nodal currents. For a nodal one it is guessed.
    conjugate, transpose : bool
        Whether the matrix is conjugated, or transposed.
    inverted : bool
        Whether it is the inverse of a truncated matrix, which is not the truncation of the inverse.
    shift : number
        How much further on your arc length starts, out of 2π. For eigenvalues: a solver's shift that is left in.
    scale : number
        The matrix is this many times ours.
    perimeter : number, optional
        The matrix belongs to the domain scaled to this perimeter.
    **unknown
        Any other keyword is refused.

    Returns
    -------
    Report
        True only for a pass.

    Raises
    ------
    InputError
        If an array, a file or a keyword cannot be used, or the points do not lie on the boundary.
    ConvergenceError
        If the true values cannot be computed even in double precision.

    Examples
    --------
    >>> import calderon_exact as ce, numpy as np
    >>> mine = -np.asarray(ce.dtn("example4", modes=4, digits="double")).T
    >>> report = ce.check(mine, "example4")
    >>> report.verdict, report.causes
    ('fail', ['sign', 'conjugated'])
    >>> ce.check(mine, "example4", **report.options).verdict
    'pass'
    """
    allowed_error = tolerance(tol)
    modes = None if modes is None else limits.whole_number("modes", modes, 1, limits.MODES)
    shape = None if domain is None else numeric_domain(domain)
    given, table = sort_out(
        matrix,
        modes,
        var,
        imag,
        points=Companion(points, points_var),
        mass=Companion(mass, mass_var),
        basis=Companion(basis, basis_var),
        columns=columns,
    )
    # One of our own results states its operator, and its perimeter, which is needed only without a domain.
    if perimeter is None and shape is None and table.accuracy is not None:
        perimeter = table.accuracy.perimeter
    options: Options = {
        "operator": table.operator if operator is None else operator,
        "order": order,
        "parameter": parameter,
        "normal": normal,
        "form": form,
        "conjugate": conjugate,
        "transpose": transpose,
        "inverted": inverted,
        "shift": shift,
        "scale": scale,
        "perimeter": perimeter,
    }
    places = SteklovPlaces.given(neumann, dirichlet)
    if not (places.is_plain or isinstance(given, EigenvalueList)):
        raise InputError("neumann and dirichlet are places for a list of eigenvalues: leave them out for a matrix")
    question = MatrixQuestion(shape, Convention.declared(options | unknown), modes, allowed_error, places)

    def judge(accuracy: Accuracy) -> Report:
        if isinstance(given, NodalOperator):
            return judge_nodal_operator(given, question, accuracy)
        if isinstance(given, EigenvalueList):
            return judge_eigenvalues(given.values, question, accuracy)
        return judge_fourier_matrix(given.table, question, accuracy)

    has_basis = isinstance(given, NodalOperator) and given.basis is not None  # a basis is held in doubles
    report = as_precisely_as_needed(judge, allowed_error, only_doubles=has_basis)
    report.notes += table.notes
    report.taken = table.taken
    if shape is not None:
        stretches, kinds = places.layout(shape, DOUBLE)
        limit_order(report, corners_of(shape, stretches, kinds, kinds), "energy")
    return report
