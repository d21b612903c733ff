"""What a check is, and how it is run.

A check is a function of a `flaw`. With 0 it gets the true input and must hold. With a nonzero flaw it gets a
corrupted input and must fail: that is its negative control.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from sympy import Rational

PROVED = "proved symbolically"
CERTIFIED = "certified on these cases"
COMPUTED = "computed on these cases, not certified"
DIFFERS = "differs from the print"
CASES = 20
TESTED = f"tested on {CASES} random cases"
FLAW = Rational(1, 20)

Test = Callable[[Any], Any]


@dataclass(frozen=True)
class Check:
    """One row of the ledger."""

    number: str
    claim: str
    how: str
    verdict: str
    test: Test

    def outcome(self) -> str:
        """The recorded verdict if it still stands; otherwise what went wrong."""
        try:
            if not self.test(Rational(0)):
                return "CHANGED: the check fails"
            return "CHANGED: the negative control passes" if self.test(FLAW) else self.verdict
        except Exception as error:  # one broken check must not hide the others
            return f"CHANGED: {type(error).__name__}: {error}"


CHECKS: list[Check] = []


def check(number: str, claim: str, how: str, verdict: str) -> Callable[[Test], Test]:
    """Enter a function in the ledger."""

    def enter(test: Test) -> Test:
        CHECKS.append(Check(number, claim, how, verdict, test))
        return test

    return enter


def random_check(number: str, claim: str, how: str, *strategies: Any) -> Callable[[Any], Any]:
    """Enter a property of a flaw and of one draw from each strategy. The draws are the same on every run."""

    def enter(holds: Any) -> Any:
        def test(flaw: Any) -> bool:
            results: list[bool] = []

            @settings(
                max_examples=CASES,
                derandomize=True,
                database=None,
                deadline=None,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            )
            @given(st.tuples(*strategies))
            def run(case: tuple[Any, ...]) -> None:
                results.append(all(results) and bool(holds(float(flaw), *case)))

            run()
            return len(results) == CASES and all(results)

        check(number, claim, how, TESTED)(test)
        return holds

    return enter
