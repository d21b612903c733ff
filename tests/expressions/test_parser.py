import os
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational

import calderon_exact as ce
from calderon_exact.expressions.numbers import T, Z, exact
from calderon_exact.expressions.parser import parse


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2z^2", 2 * Z**2),
        ("-z**2", -(Z**2)),
        ("2^-1", Rational(1, 2)),
        ("2^3^2", 512),
        ("1/2z", Z / 2),
        ("(0.5-0.7i)z", (Rational(1, 2) - 7 * I / 10) * Z),
        ("1e-7", Rational(1, 10**7)),
        ("2e", 2 * sympy.E),
        ("3j + I", 4 * I),
        ("exp(it)", sympy.exp(I * T)),
        ("e^(i t)", sympy.exp(I * T)),
        ("z² − π", Z**2 - sympy.pi),
        ("2(z+1)(z-1)", 2 * (Z + 1) * (Z - 1)),
        ("1 - -z", 1 + Z),
        ("sqrt(2)/10", sympy.sqrt(2) / 10),
        ("1-2-3", -4),
    ],
)
def test_spellings(text, expected):
    assert sympy.expand(parse(text, [Z, T]) - expected) == 0


@pytest.mark.parametrize(
    "value", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float32(0.1), sympy.Float(0.1)]
)
def test_a_number_is_taken_as_written(value):
    assert exact(value, "x") == Rational(1, 10)


def test_an_mpmath_number_keeps_its_bits():
    with mpmath.workprec(200):
        x = 1 + mpmath.mpf(2) ** -150
    assert exact(x, "x") == 1 + Rational(1, 2**150)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "z +",
        "(z",
        "z)",
        "2 3",
        "z..2",
        "sin z",
        "1/0",
        "log(0)",
        "z.real",
        "lambda: 1",
        "9^9^9",
        "1e99999",
        "z^(10^9)",
        "(" * 100 + "z" + ")" * 100,
        "exp(exp(exp(9)))",
        "exp(10^9*log(2z))",
        "((2z)^9999)^9999",
        "1" * 5000,
        "z+" * 20000 + "z",
    ],
    ids=lambda text: text[:20],
)
def test_bad_text_is_refused_in_one_line(text):
    with pytest.raises(ce.CalderonError) as caught:
        parse(text, [Z])
    assert "\n" not in str(caught.value)
    assert len(str(caught.value)) < 300


def test_text_is_never_run():
    with pytest.raises(ce.CalderonError):
        ce.domain("__import__('os').mkdir('made')")
    assert not os.listdir()


TOKENS = [
    *"ztie()()+-*/^^.,0129 ",
    "pi",
    "eps",
    "sqrt(",
    "exp(",
    "log(",
    "abs(",
    "tan(",
    "atanh(",
    "1e300",
    "9999",
    "\x1b",
    "é",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join) | st.text(max_size=12))
def test_any_text_is_parsed_exactly_or_refused(text):
    try:
        value = parse(text, [Z, T])
    except ce.CalderonError as error:
        assert str(error).isprintable()
    else:
        assert not value.atoms(sympy.Float)


TREES = st.recursive(
    st.integers(1, 9).map(str),
    lambda inner: st.builds("{} {} {}".format, inner, st.sampled_from("+-*/"), inner) | inner.map("(-{})".format),
    max_leaves=8,
)


@settings(max_examples=200)
@given(TREES)
def test_precedence_is_pythons(text):
    try:
        expected = eval("".join(f"F({c})" if c.isdigit() else c for c in text), {"F": Fraction})
    except ZeroDivisionError:
        with pytest.raises(ce.CalderonError):
            parse(text)
    else:
        assert parse(text) == expected
