"""What can go wrong inside an algebra."""


class AlgebraError(ValueError):
    """An algebra cannot give the value that was asked of it."""


class NoNegationError(AlgebraError):
    """Negation was asked of a semiring that has none."""

    def __init__(self, algebra_name: str) -> None:
        super().__init__(algebra_name)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has no negation, which `not`, `->`, `<->` and an upper count bound "
            "need. Turn the comparison round, count with [k,inf], or choose an algebra with `neg`"
        )


class IllMadeError(AlgebraError):
    """A structure lacks a member, or has one of the wrong kind."""
