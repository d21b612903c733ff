"""The two promises: programs and files of each release keep working. `released.py` wrote the data at that release."""

import functools
import json
import pickle

import operations
import pytest
import released
import sympy
from helpers import DATA, gap

import calderon_exact as ce

RELEASES = ("1.0", "1.1", "1.2")


@functools.cache
def table(release, name):
    return json.loads((DATA / f"release-{release}" / f"{name}.txt").read_text())


@functools.cache
def unpickled(release):
    return pickle.loads((DATA / f"release-{release}" / "objects.pickle").read_bytes())


@functools.cache
def made_today():
    return released.objects()


def rows(name):
    return [(release, row) for release in RELEASES for row in table(release, name)]


def holds(new, old):
    """A later release may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


def changed_operations(result, promised):
    """Each operation whose outcome is not the recorded one, with today's outcome and the recorded one."""
    today = {operation: operations.outcome(result, operation) for operation in promised}
    return {
        operation: (outcome, promised[operation])
        for operation, outcome in today.items()
        if outcome is None or not operations.agrees(outcome, promised[operation])
    }


@pytest.mark.parametrize(("release", "name"), rows("contents"))
def test_a_pickle_opens_whole(release, name):
    stored = table(release, "contents")[name]
    assert holds(released.contents(unpickled(release)[name], stored), stored)


@pytest.mark.parametrize(("release", "name"), rows("contents"))
def test_an_opened_pickle_can_be_pickled_again(release, name):
    opened, stored = unpickled(release)[name], table(release, "contents")[name]
    again = pickle.loads(pickle.dumps(opened))
    assert holds(released.contents(again, stored), stored)
    assert repr(again) == repr(opened)


@pytest.mark.parametrize(("release", "name"), rows("operations"))
def test_operations_on_a_result_give_what_they_gave(release, name):
    assert changed_operations(made_today()[name], table(release, "operations")[name]) == {}


PICKLED = [("1.0", name) for name in table("1.0", "contents")] + [row for row in rows("operations") if row[0] != "1.0"]


@pytest.mark.parametrize(("release", "name"), PICKLED)
def test_operations_on_an_opened_pickle_give_what_they_gave(release, name):
    opened = unpickled(release)[name]
    assert changed_operations(opened, table(release, "operations")[name]) == {}
    assert repr(opened)


def test_a_changed_number_or_type_is_noticed():
    promised = table("1.0", "operations")["spectrum of the disk"]
    assert "x[-1]" in changed_operations(ce.steklov("disk(2)", 5), promised)
    assert "x[-1]" in changed_operations([0.0, 1.0, 1.0, 2.0, 2.0], {"x[-1]": promised["x[-1]"]})


def test_the_last_value_has_the_index_minus_one():
    assert ce.steklov("disk", 5)[-1] == 2
    assert abs(ce.apply("disk", "x", t=[1, 0])[-1] - 1) < 1e-25
    assert abs(ce.solve("disk", "x", digits="double").values([0, 0.5])[-1] - 0.5) < 1e-12


SAVED = [(release, path.stem) for release in RELEASES for path in sorted(DATA.glob(f"release-{release}/*.json"))]


def saved(release, stem):
    return DATA / f"release-{release}" / f"{stem}.json"


@pytest.mark.parametrize(("release", "stem"), SAVED)
def test_a_saved_matrix_opens_whole(release, stem):
    matrix, name = ce.load(saved(release, stem)), f"matrix {stem.replace('-', ' ')}"
    stored = table(release, "contents")[name]
    assert holds(released.contents(matrix, stored), stored)
    assert matrix == unpickled(release)[name]
    assert matrix.to_json() == saved(release, stem).read_text()


@pytest.mark.parametrize(("release", "stem"), SAVED)
def test_the_domain_of_a_saved_matrix_still_gives_it(release, stem):
    matrix = ce.load(saved(release, stem))
    fresh = ce.dtn(matrix.domain, matrix.modes, digits=matrix.digits)
    if matrix.operator == "hilbert":
        fresh = fresh.hilbert()
    assert gap(fresh, matrix) <= fresh.error + matrix.error


@pytest.mark.parametrize("release", RELEASES)
def test_pickled_results_are_still_accepted_as_arguments(release):
    loaded = unpickled(release)
    assert ce.distance(loaded["reconstruction"], "example3") < loaded["reconstruction"].error
    assert ce.check(loaded["matrix ellipse"], loaded["domain ellipse"])
    assert ce.exact.series(loaded["symbolic"], order=2, modes=1) == ce.exact.series("z + eps z^2", order=2, modes=1)


def test_pickled_bodies_with_symbols_still_give_their_formulas():
    loaded = unpickled("1.1")
    assert (ce.exact.dtn(loaded["symbolic layers"], 1) - loaded["exact layers"]).applyfunc(sympy.cancel).is_zero_matrix
    assert (ce.exact.series(loaded["symbolic body"], order=2, modes=1) - loaded["series of a body"]).is_zero_matrix


INTERNAL = {"nearest", "of", "path", "perturbed"}  # these took or gave objects that no public function does
CHECKS = (".check", ".assert_dtn_close", ".assert_steklov_close", ".assert_solution_close")


def without_double_star(arguments):
    return [[name, kind, default] for name, kind, default in arguments if kind != "VAR_KEYWORD"]


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_argument_and_flag_is_still_there(release):
    now = released.interface(made_today().values())
    examples = {type(example).__name__: example for example in made_today().values()}
    for name, arguments in table(release, "interface").items():
        kind, _, member = name.partition(".")
        if member in INTERNAL:
            continue
        if kind == "Report":  # now a subclass for each kind; tests/verify/test_reports.py asks each for every member
            name = f"MatrixReport.{member}"
        if name.endswith(CHECKS):  # what ** took is now written out, and tests/verify passes each such keyword
            arguments = without_double_star(arguments)
            now[name] = without_double_star(now[name])
        if name not in now and isinstance(examples.get(kind), ce.Domain):  # `dir` hides what serves the package
            assert hasattr(examples[kind], member), name
            continue
        assert name in now
        # The default of digits is still 30 on every domain of release 1.0, though it is no longer spelled so.
        arguments = [
            [*key, "None"] if key[0] == "digits" and [*key, "None"] in now[name] else [*key, x] for *key, x in arguments
        ]
        positional = [argument for argument in arguments if argument[1].startswith("POSITIONAL")]
        assert now[name][: len(positional)] == positional, name
        assert [argument for argument in arguments if argument not in now[name]] == [], name
        assert all(default is not None for *key, default in now[name] if [*key, default] not in arguments), name
