"""No finding and no "yes" rests on a step's length that was made up, or on traces left out."""

from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stlgo import StlgoError, find, implies, parse
from stlgo.questions import lint
from support import examples

ENTRIES = [
    "always[0,2s] v >= 0",
    "eventually[0,2s] v < 0",
    "always[0,2s] (v >= 0 and v <= 3)",
    "always[0,2s] rate(v) >= -2",
    "always (v >= 0 and v <= 1)",
    "always rate(v) >= -1",
    "steps[75%,100%]{next [0,2s]} v >= 0",
    "steps[2,inf]{next [0,2s]} v < 0",
    "always[0,2s] (v < 0 -> next v >= 0)",
    "eventually[2s,2s] mean{last [0,2s]}(v) < 1",
    "eventually[0,2s] v >= 3",
]


def sure_findings(entries, **options):
    found = lint({name: parse(text) for name, text in entries.items()}, **options)
    return {(each.kind, each.entries) for each in found if not each.obstacle}


@examples(20)
@given(st.lists(st.sampled_from(ENTRIES), min_size=2, max_size=2, unique=True))
def test_a_finding_with_no_step_length_holds_at_any(pair):
    entries = dict(zip("ab", pair, strict=True))
    if found := sure_findings(entries):
        for seconds in 0.25, 2:
            assert found <= sure_findings(entries, step_length=timedelta(seconds=seconds))


@pytest.mark.parametrize("pair", [(6, 1), (2, 3), (4, 5)])
def test_what_depends_on_the_step_is_left_open(pair):
    assert not sure_findings({f"entry {at}": ENTRIES[at] for at in pair})


def test_a_mean_of_neighbours_is_judged():
    entries = {"fast": "mean{out g}(v) > 2", "moving": "mean{out g}(v) > 0"}
    assert sure_findings(entries) == {("follows", ("moving", "fast"))}
    assert not sure_findings({"alone": "out[0,0]{g} true", "moving": entries["moving"]})


@pytest.mark.parametrize(
    ("p", "q", "holds"),
    [
        ("out[0,0]{g} true", "mean{out g}(x) > 0 and false", None),
        ("out[0,0]{g} true", "mean{out g}(x) > 0", None),
        ("out[0,0]{g} true", "mean{out g}(x, default=0) > 0", False),
        ("x == 0 and y == 0", "x / y > 1", None),
        ("mean{out g}(x) > 1", "mean{out g}(x) > 0", True),
        ("x / y > 1", "x / y > 0", True),
    ],
)
def test_yes_is_true_whatever_stands_for_a_missing_value(p, q, holds):
    answer = implies(p, q, agents=2, steps=1)
    assert answer.holds is holds
    assert ("left out" in str(answer)) == (holds is None)


@pytest.mark.parametrize("size", [{"agents": 10**9, "steps": 1}, {"agents": 1, "steps": 10**400}])
@pytest.mark.parametrize("formula", ["forall x > 0", "world.x > 0"])
def test_a_question_past_any_size_is_refused(formula, size):
    with pytest.raises(StlgoError, match="fewer agents"):
        find(formula, **size)
