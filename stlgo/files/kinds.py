"""Names of things that are measured, and of parts of a body. Neither are agents."""

import re
from collections.abc import Sequence

from .names import unit_in, without_unit, words

MEASURES = re.compile(
    r"[xyzw]|[rtvaqf][xyz]|lat(itude)?|lon(gitude)?|alt(itude)?|roll|pitch|yaw|heading|angle|theta"
    r"|pos(ition)?|rot(ation)?|orientation|vel(ocity)?|speed|acc(el(eration)?)?|linear|angular"
    r"|gyro|mag|force|torque|likelihood|score|confidence|error|residual|quality|min|max|mean|std"
    r"|battery|charge|fuel|voltage|current|power|energy|temp(erature)?|humidity|pressure|rssi"
    r"|distance|height|depth|mass|weight|flow|occupancy|rpm|throttle"
)
_BODY_PARTS = re.compile(
    r"(left|right)?(nose|snout|head|neck|ear|eye|spine|thorax|abdomen|body|trunk|pelvis|hip|tail"
    r"|shoulder|elbow|wrist|hand|finger|thumb|knee|ankle|heel|toe|foot|paw|leg|wing)(base|tip)?"
    r"|[lr](asis?|psis?|kne|ank|hee|sho|elb|wr[ab]|[fb]hd|thi|tib)"
)


def are_measures(names: Sequence[str]) -> bool:
    """Whether the names are of different quantities, as x and y are, but not x_1 and x_2."""
    kinds = [frozenset(filter(MEASURES.fullmatch, words(name))) for name in names]
    units = {unit_in(name) for name in names if name.endswith((")", "]"))}
    has_units = len(units) > 1 and len(set(map(without_unit, names))) == len(names)
    is_named_so = len(set(kinds)) > 1 and 2 * sum(map(bool, kinds)) >= len(names)
    return is_named_so or (has_units and not any(map(str.isdigit, units)))


def are_body_parts(names: Sequence[str]) -> bool:
    """Whether the names are of different body parts: nose and tail, but not head_1 and head_2."""
    parts = [name for name in names if any(map(_BODY_PARTS.fullmatch, words(name)))]
    return 2 * len(parts) >= len(names) and len({re.sub(r"\d", "", name) for name in parts}) > 1
