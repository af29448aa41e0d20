"""The JointState of ROS, whose arrays go by its list of names, in any order."""

from typing import Any

from ..names import words
from ..options import NO_COLUMN, Options

JOINT_STATE = "sensor_msgs/msg/JointState"
_ARRAYS = ("position", "velocity", "effort")


def are_joints_agents(options: Options) -> bool:
    """Whether the only topic has no `{agent}`, and no signal such as `position.elbow` is read."""
    is_lone = len(options.topic) == 1 and "{agent}" not in options.topic[0]
    used = map(words, options.uses or ())
    names_a_joint = any(len(parts) > 1 and parts[0] in _ARRAYS for parts in used)
    return is_lone and not names_a_joint and options.agent != NO_COLUMN


def as_joint_rows(state: Any) -> dict[str, object]:
    """A JointState's lists that have a value for each name, to make a row for each joint."""
    if not state.name:
        return by_joint(state, {})
    return {key: own for key, own in _lists(state).items() if len(own) == len(state.name)}


def _lists(state: Any) -> dict[str, list[object]]:
    return {"name": state.name, **{key: getattr(state, key).tolist() for key in _ARRAYS}}


def by_joint(state: Any, numbers: dict[str, str]) -> dict[str, object]:
    """Each value of a JointState under its joint's name, and again under its joint's number.

    `numbers` counts a topic's joints as they first appear, so `position.0` is always of one joint.
    """
    names: list[str] = state.name
    if not names or len(set(names)) < len(names):
        lists = _lists(state)
        return {key: {str(n): each for n, each in enumerate(own)} for key, own in lists.items()}
    for name in names:
        numbers.setdefault(name, str(len(numbers)))
    fields: dict[str, object] = {"name": {numbers[name]: name for name in names}}
    for key in _ARRAYS:
        values = getattr(state, key).tolist()
        # With too few or too many values, nothing says whose they are.
        named = dict(zip(names, values, strict=True)) if len(values) == len(names) else {}
        numbered = {numbers[name]: value for name, value in named.items()}
        fields[key] = named if any(map(str.isdigit, numbers)) else named | numbered
    return fields
