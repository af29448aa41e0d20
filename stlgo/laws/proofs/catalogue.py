"""How each named law is proved. One that is not here is only ever sampled."""

from collections.abc import Callable

from ..of_algebras import EQUATIONS
from ..of_folds import OF_STATES
from .of_algebras import equation, semimodule
from .of_folds import of_states
from .of_orders import monotone
from .of_verdicts import closed, exactness, marking, quantifiers
from .prover import Prover
from .solving import Proof


def _by(how: Callable[..., Proof], *given: object) -> Callable[[Prover], Proof]:
    return lambda prover: prover.attempt(how, *given)


PROOFS = {
    **{name: _by(equation, law) for name, (_, law) in EQUATIONS.items()},
    "semimodule": _by(semimodule),
    **{name: _by(of_states, law) for name, (_, law) in OF_STATES.items()},
    # Its premises, the laws of a commutative monoid, are all that it takes.
    "order_independent": _by(of_states, OF_STATES["fold_commutative"][1]),
    "closed": _by(closed),
    "monotone_fold": _by(monotone, "fold", None),
    "monotone_readout": _by(monotone, "readout", False),
    "monotone": _by(monotone, "operator", False),
    "monotone_bounded": _by(monotone, "operator", True),
    "marking": _by(marking),
    "quantifiers": _by(quantifiers),
    **dict.fromkeys(("sound", "complete", "commutes", "end_to_end"), _by(exactness)),
}
