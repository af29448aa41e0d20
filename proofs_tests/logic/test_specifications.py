"""Specification files."""

import pytest

import stlgo
from stlgo import StlgoError, logic, parse
from stlgo.logic.text.aliases import as_written
from support import command


def test_a_specification_has_definitions_comments_and_long_entries():
    text = "version 1\nlet d = x - 1  # a term\nlet far = d > 2\n\nsafe: forall\n    far\nd < 0\n"
    assert logic.parse_spec(text) == {
        "safe": parse("forall x - 1 > 2"),
        "line 7": parse("x - 1 < 0"),
    }
    with pytest.raises(StlgoError, match=r"rules\.stl, line 2, column 7"):
        logic.parse_spec("a: x > 0\nb: x >", "rules.stl")


def test_definitions_cannot_blow_up():
    doubling = "".join(f"let a{n + 1} = a{n} + a{n}\n" for n in range(60))
    with pytest.raises(StlgoError, match="written out"):
        logic.parse_spec(doubling + "a60 > 0")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("let T = 5\nG[0:T] p;", "always[0,5] p"),
        ("let T = 2 * 3\nG[T,T + 1 s] p", "always[6,7s] p"),
        ("let T = 2 minutes  # a comment\nG[0,T) p", "always[0,2min) p"),
        ("let most = 95%\nsteps[most,inf]{next} p", "steps[95%,inf]{next} p"),
        (
            "let r = 2.5\nescape[0,r]{g by weight within [0,r]} p",
            "escape[0,2.5]{g by weight within [0,2.5]} p",
        ),
        ("let Inf = 3\nG[0,Inf] p", "always[0,3] p"),
        ("let next = x > 0\nnext and next next", "x > 0 and next x > 0"),
        ("a: x > 0\nb: not a\nalways (a or b)", "always (x > 0 or not x > 0)"),
        ("a: x > 0\na", "x > 0"),
        # Where an entry's name was a signal's, it still is.
        ("speed: x > 0\nspeed < 3", "speed < 3"),
        ("speed: x > 0\nlet v = speed\nv < 3", "speed < 3"),
        ("linked: always linked\neventually linked", "eventually linked"),
        ("a: x > 0\nnot `a`", "not a"),
    ],
)
def test_names_stand_for_constants_and_for_earlier_entries(text, meaning):
    assert list(logic.parse_spec(text).values())[-1] == parse(meaning)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("let T = x\nG[0,T] p", "T is none"),
        ("let T = 0 / 0\nG[0,T] p", "but got nan"),
        ("let T = 5s\nx > T", "only be a bound"),
        ("let T = 5s\nG[0,T ms] p", "has a unit already"),
        ("let T = 5m\nG[0,T] p", "5min"),
        (
            "let a0 = p\n" + "".join(f"let a{n + 1} = a{n} -> a{n}\n" for n in range(60)),
            "written out",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_a_name_that_cannot_stand_there_is_refused(text, message):
    with pytest.raises(StlgoError, match=message):
        logic.parse_spec(text)


def test_a_boolean_signal_keeps_its_name_though_an_entry_has_it_too(tmp_path):
    text = "ready: x > 0\nalias: ready\nlast: not alias"
    formulas, x = logic.parse_spec(text), {"x": [[1.0]]}

    def verdicts(**more):
        trace = stlgo.Trace(x | more)
        return [
            stlgo.evaluate(f, trace, stlgo.instances.boolean()).verdict for f in formulas.values()
        ]

    assert verdicts() == verdicts(ready=[[5.0]]) == [True, True, False]
    assert verdicts(ready=[[False]]) == [True, False, True]
    with pytest.warns(logic.StlgoWarning, match="write `ready`, in backquotes"):
        stlgo.Monitor(formulas["alias"], stlgo.instances.boolean())
    (spec := tmp_path / "a.stlgo").write_text("ready: x > 0\nalias: ready")
    (file := tmp_path / "a.csv").write_text("time,agent,x,ready\n0,a,1,false\n")
    assert command("check", file, "--spec", spec).exit_code == 1


def test_a_name_is_a_signal_where_the_entry_would_be_of_the_wrong_sort():
    formulas = logic.parse_spec("armed: forall x > 0\nsafe: forall (armed -> x > 1)")
    assert formulas["safe"] == parse("forall (armed -> x > 1)")


def test_a_report_keeps_the_names_of_a_specification_and_the_formula_does_not():
    lets = "let gap = x - x[self]\nlet least = 3\nlet fit = a > least and ready\n"
    (rule,) = stlgo.logic.parse_spec(f"{lets}r: fit and out[1,inf]{{g}} gap > 3").values()
    assert as_written(rule) == "fit and out[1,inf]{g} gap > 3"
    assert str(rule) == "a > 3 and ready and out[1,inf]{g} x - x[self] > 3"
    assert stlgo.logic.parse_spec(f"{lets}r: {as_written(rule)}")["r"] == rule
