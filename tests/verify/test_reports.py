"""Each kind of report has its own class, and all that a report had in releases 1.0 and 1.1."""

import json
import pickle

import numpy as np
import pytest
from helpers import DATA

import calderon_exact as ce
from calderon_exact.verify import report as reports

KINDS = {  # by their names in released.py
    "report": reports.MatrixReport,
    "report without a domain": reports.IdentityReport,
    "report of a nodal operator": reports.NodalReport,
    "report of eigenvalues": reports.EigenvalueReport,
    "report of values": reports.SolutionReport,
}
PICKLED = [("1.0", "report"), ("1.0", "report without a domain"), *(("1.1", name) for name in KINDS)]


@pytest.fixture(scope="module")
def made_today():
    matrix = np.diag([2, 1, 0, 1, 2])
    nodes = np.exp(2j * np.pi * np.arange(12) / 12)
    return {
        "report": ce.check(-matrix, "disk"),
        "report without a domain": ce.check(matrix),
        "report of a nodal operator": ce.check(np.eye(12), "disk", nodes),
        "report of eigenvalues": ce.check([0, 1, 1, 2, 2.1], "disk"),
        "report of values": ce.check_solution([0.5, 0.3], "disk", [0.5, 0.25], dirichlet="x"),
    }


@pytest.fixture(scope="module")
def opened():
    files = {release: DATA / f"release-{release}" / "objects.pickle" for release in ("1.0", "1.1")}
    return {release: pickle.loads(file.read_bytes()) for release, file in files.items()}


def missing_attributes(report):
    """Of those in release 1.1, which has all of 1.0."""
    names = json.loads((DATA / "release-1.1" / "interface.txt").read_text())
    promised = [name.removeprefix("Report.") for name in names if name.startswith("Report.")]
    assert "rms_error" in promised
    return [name for name in promised if not hasattr(report, name)]


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_has_its_class(made_today, name):
    assert type(made_today[name]) is KINDS[name]


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_has_every_released_attribute(made_today, name):
    assert missing_attributes(made_today[name]) == []


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_survives_a_pickle(made_today, name):
    report = made_today[name]
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


def test_reports_share_no_empty_container(made_today):
    assert made_today["report"].identities is not made_today["report of values"].identities


@pytest.mark.parametrize(("release", "name"), PICKLED)
def test_an_old_pickle_opens_as_its_kind(opened, release, name):
    report = opened[release][name]
    assert type(report) is KINDS[name]
    assert missing_attributes(report) == []


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("report", "error by mode"),
        ("report without a domain", "H^2 = I: undecided"),
        ("report of eigenvalues", "error by index"),
        ("report of values", "root mean square"),
    ],
)
def test_an_old_pickle_prints_the_lines_of_its_kind(opened, name, line):
    assert line in str(opened["1.1"][name])


@pytest.mark.parametrize(("release", "name"), PICKLED)
def test_an_old_pickle_plots(opened, release, name):
    assert ce.plots.report(opened[release][name]).axes[0].has_data()


def test_an_old_study_plots(opened):
    study = opened["1.1"]["convergence of reports"]
    assert ce.plots.convergence(study).axes[0].get_title() == study.headline()
