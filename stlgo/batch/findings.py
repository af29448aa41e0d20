"""An outcome with enough of its incidents for a report."""

from typing import Self, TypeVar

from attrs import frozen

from ..results.evaluation import Result, vacuity_of
from ..results.incidents import Incident
from .summaries import Outcome

K = TypeVar("K")
_MOST_LINES = 100


@frozen
class Finding(Outcome[K]):
    """An outcome with its first incidents. It stays small, as a worker sends it back."""

    first_incident: Incident[K] | None = None
    incident_count: int = 0
    incident_lines: tuple[str, ...] = ()
    vacuity: str = ""

    @classmethod
    def of(cls, source: str, result: Result[K], warnings: tuple[str, ...] = ()) -> Self:
        incidents = result.incidents
        return cls(
            source,
            result.status,
            result.value,
            warnings=warnings,
            first_incident=incidents[0] if incidents else None,
            incident_count=len(incidents),
            incident_lines=tuple(incidents.lines(_MOST_LINES)),
            vacuity=vacuity_of(result),
        )
