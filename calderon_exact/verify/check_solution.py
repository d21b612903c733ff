"""`check_solution`, the way in for one solution at the user's own points."""

from ..arithmetic.types import Number
from ..domains.base import DomainLike
from ..errors import choose
from ..files.columns.choice import ColumnsLike
from ..forward.data.functions import FunctionLike
from ..forward.data.posing import Conditions, PlacedData, RobinData
from ..forward.methods import numeric_domain
from ..keywords import shape_or_domain
from .given.point_values import readings_of
from .given.questions import QUANTITIES, Quantity, SolutionQuestion, tolerance
from .judges.readings import judge_readings
from .measure.mesh_size import resolution_of_cells
from .report import Report


@shape_or_domain
def check_solution(
    values: object,
    shape: DomainLike,
    points: object = None,
    dirichlet: PlacedData | None = None,
    neumann: PlacedData | None = None,
    quantity: Quantity = "value",
    tol: Number = 1e-6,
    *,
    robin: RobinData | None = None,
    source: FunctionLike | None = None,
    var: str | None = None,
    points_var: str | None = None,
    columns: ColumnsLike | None = None,
) -> Report:
    """Judge the values, the flux or the gradient of one solution, and say why they fail.

    They pass if max |yours − true| ≤ tol over the points, at the domain's own size.

    Parameters
    ----------
    values : array, path, DataFrame or meshio.Mesh
        An entry for each point, or for the gradient a row. Without `points`: a table or a file of arrays with x, y and
        those, which are found by their names or else by their order; or a mesh file.
    shape : Domain or str
        Also accepted as `domain=`.
    points : array or path, optional
        Complex numbers, or rows x, y. They may be a grid; values in the same shape are paired with them by index.
    dirichlet, neumann, robin, source
        The problem, as for `solve`.
    quantity : {"value", "flux", "gradient"}
        A flux is judged at the nearest boundary points, so the edge midpoints of a coarse mesh serve.
    tol : number
        The largest error allowed.
    var, points_var : str, optional
        The variables that hold the values and the points, in a file with several. `var` also picks a mesh's field.
    columns : list of names or numbers, optional
        The columns for x, y and the values, or for the values alone. Numbers count from 0.

    Returns
    -------
    Report
        True only for a pass. Its `taken` says which columns or arrays were judged, and its notes what was assumed. If
        the arrays have several readings, it fails only if all of them do.

    Raises
    ------
    InputError
        If the values do not pair with the points, a point lies outside the domain, or the data cannot be used.
    ConvergenceError
        If the true solution cannot be computed even in double precision.

    Examples
    --------
    >>> import calderon_exact as ce, numpy as np
    >>> points = np.array([0.1 + 0.2j, 0.5, -0.3j, 0.7j])
    >>> report = ce.check_solution((points**2).real + 1, "disk", points, dirichlet="cos(2t)")
    >>> report.verdict, report.causes
    ('fail', ['constant'])
    """
    choose("quantity", quantity, QUANTITIES)
    conditions = Conditions(dirichlet, neumann, robin, source)
    question = SolutionQuestion(numeric_domain(shape), conditions, quantity, tolerance(tol))
    readings, taken, cell_size = readings_of(values, points, var, points_var, columns, quantity)
    report = judge_readings(readings, question)
    report.taken = taken
    if cell_size:
        report.resolution, report.resolution_meaning = resolution_of_cells(question.shape, cell_size)
    return report
