"""The one record of what the engine trusts of a semantics, and of each fast form made for it."""

from collections import defaultdict
from typing import NoReturn

import attrs

from ...compiler.backends import DoubtError
from .. import reporting
from ..reporting import Form
from .allowances import Allowance


def is_built_in(value: object) -> bool:
    """Whether a semantics, or a part of one, is made of our own frozen classes and numbers."""
    if value is None or type(value) in (int, float, str):
        return True
    if not (reporting.is_ours(value) and attrs.has(kind := type(value))):
        return False
    return all(is_built_in(getattr(value, each.name)) for each in attrs.fields(kind))


@attrs.define
class Trust:
    """What is believed of one semantics. All its forms share this record."""

    is_built_in: bool = attrs.field(default=False, on_setattr=attrs.setters.frozen)
    """A built-in semantics cannot change, and the tests hold it to the textbook. A user's is
    checked as it runs."""
    spot_checks: bool = attrs.field(default=True, on_setattr=attrs.setters.frozen)
    """Only the law checker turns them off, as it is to see a form's faults for itself."""
    may_regroup: bool = True
    """Whether values may be folded in any grouping. It ends when a law is seen to fail."""

    def found_unlawful(self, fault: str) -> None:
        """From now on, the textbook runs whatever would regroup. The user is told once."""
        if self.may_regroup:
            self.may_regroup = False
            reporting.warn(
                f"{fault}. So the definitions are followed to the letter, which gives the right "
                "values slowly. Mend it, and check the rest with stlgo.laws.check"
            )


class SpotChecks:
    """Which fast forms of one method may run. Each is checked by itself, and dropped if it errs."""

    def __init__(self, trust: Trust, calls: int) -> None:
        self._trust, self.dropped = trust, set[Form]()
        self._allowances = defaultdict[Form, Allowance](lambda: Allowance(calls))

    def due(self, form: Form, values: int) -> Allowance | None:
        """After a job on so many values: the allowance to pay from, or None if no check is due."""
        allowance = self._allowances[form]
        # A built-in method cannot change, so its first checks will do, and it earns no more.
        is_due = allowance.is_due if self._trust.is_built_in else allowance.earn(values)
        return allowance if is_due and self._trust.spot_checks else None

    def drop(self, form: Form, warning: str | None) -> NoReturn:
        """Never use this form again, and leave the present job to the next slower one."""
        self.dropped.add(form)
        if warning:
            reporting.warn(warning)
        raise DoubtError
