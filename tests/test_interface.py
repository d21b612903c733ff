"""What a user sees: the keywords for a domain, the members of a domain, and the docstrings."""

import inspect

import pytest

import calderon_exact as ce

MODULES = (ce, ce.exact, ce.plots, ce.strategies, ce.testing)
PUBLIC = {
    f"{module.__name__}.{name}": item
    for module in MODULES
    for name in module.__all__
    if callable(item := getattr(module, name))
}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if not inspect.isclass(item)}
KINDS = ["disk", "example4", "kite", "square", "annulus(0.5, 1)", "disk.exterior()"]


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def undocumented(function):
    """Its parameters that no line of the numpy style names."""
    lines = inspect.getdoc(function).splitlines()
    listed = {
        name.strip("* ") for line in lines if not line.startswith(" ") for name in line.split(" : ")[0].split(",")
    }
    return [name for name in parameters(function) if name not in listed]


def test_the_domain_may_be_given_under_either_name():
    assert ce.dtn(domain="disk(2)", modes=1) == ce.dtn(shape="disk(2)", modes=1)


def test_the_domain_may_not_be_given_under_both():
    with pytest.raises(TypeError, match="twice"):
        ce.dtn(domain="disk", shape="disk")


@pytest.mark.parametrize("name", [name for name, f in FUNCTIONS.items() if {"shape", "domain"} & {*parameters(f)}])
def test_every_function_of_a_domain_knows_both_names(name):
    with pytest.raises(TypeError, match="twice"):
        FUNCTIONS[name](domain="disk", shape="disk")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_each_parameter(name):
    assert undocumented(FUNCTIONS[name]) == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_hides_no_keywords(name):
    """These two only catch mistakes, for which earlier releases raised our own error."""
    listed = inspect.signature(FUNCTIONS[name]).parameters.values()
    assert {each.name for each in listed if each.kind is each.VAR_KEYWORD} <= {"unknown", "others"}


@pytest.mark.parametrize("text", KINDS)
def test_a_domain_shows_only_documented_methods(text):
    shape = ce.domain(text)
    shown = [getattr(shape, name) for name in dir(shape) if not name.startswith("_")]
    methods = [member for member in shown if inspect.isroutine(member)]
    assert [method.__name__ for method in methods if undocumented(method) or ">>>" not in inspect.getdoc(method)] == []


def test_a_hidden_method_of_an_earlier_release_still_works():
    assert "angles" not in dir(ce.domain("square"))
    assert len(ce.domain("square").angles()) == 4


def test_the_classes_of_results_can_be_imported():
    assert isinstance(ce.dtn("disk", 1), ce.DtNMatrix)
    assert isinstance(ce.steklov("disk", 1), ce.Spectrum)
    assert isinstance(ce.solve("disk", "x", digits="double"), ce.Solution)


def test_help_shows_a_short_signature():
    assert str(inspect.signature(ce.solve)) == (
        "(shape, dirichlet=None, neumann=None, *, robin=None, source=None, digits=None)"
    )
