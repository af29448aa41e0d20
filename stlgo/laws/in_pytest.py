"""A law as a test of pytest's, which shows PROVED where the law is."""

from collections.abc import Callable, Sequence
from inspect import Parameter, Signature

import pytest

from .reports import Outcome

_PROPERTY = "stlgo.proved"


class _Proofs:
    """A proved law still counts as passed."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_report_teststatus(self, report: pytest.TestReport) -> tuple[str, str, str] | None:
        scope = dict(report.user_properties).get(_PROPERTY)
        is_proved = report.when == "call" and report.passed and scope
        return ("passed", "P", f"PROVED {scope}") if is_proved else None


def as_test(laws: Sequence[str], outcome_of: Callable[[str], Outcome]) -> Callable[[str], None]:
    """A pytest function with one case for each law, which fails or skips as its outcome says."""

    def test_law(law: str, request: pytest.FixtureRequest | None = None) -> None:
        outcome = outcome_of(law)
        if not outcome.ok:
            pytest.fail(str(outcome), pytrace=False)
        if outcome.holds is None:
            pytest.skip(outcome.reason)
        if request and outcome.proved:
            request.node.user_properties.append((_PROPERTY, outcome.scope))
            if not request.config.pluginmanager.has_plugin(_PROPERTY):
                request.config.pluginmanager.register(_Proofs(), _PROPERTY)

    # pytest fills in only the parameters that have no default, and a caller need give only the law.
    parameters = [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in ("law", "request")]
    vars(test_law)["__signature__"] = Signature(parameters)
    return pytest.mark.parametrize("law", laws)(test_law)
