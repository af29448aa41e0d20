"""What a command writes replaces no input, stays as private as it was, and is never stale."""

import io
import os
import shlex
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import stlgo
from support import command

TABLE = "t,id,x\n0,a,1\n0,b,2\n"


@pytest.fixture(autouse=True)
def inputs(write):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", TABLE)
    write({"a.csv": TABLE, "fleet/a.csv": TABLE, "e.csv": "i,j\na,b\n", "rules": "low: x > 0\n"})
    write(
        {"runs.zip": packed.getvalue(), "a.png": TABLE, "mine.py": "from stlgo.instances import *"}
    )
    os.symlink("a.csv", "link.csv")
    os.link("a.csv", "twin.csv")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        "check a.csv --output a.csv",
        "check a.csv --output ./fleet/../a.csv",
        "check a.csv --output link.csv",
        "check a.csv --output twin.csv",
        "check a.csv --junit a.csv",
        "check --junit a.csv",
        "check a.csv --junit a.csv --engine none",
        "check a.csv fleet/a.csv --junit fleet/a.csv",
        "check fleet --join --output fleet/a.csv",
        "check 'fl*/*.csv' --join --output fleet/a.csv",
        "check runs.zip/a.csv --junit runs.zip",
        "check a.csv --graph g=file:e.csv --output e.csv",
        "check a.csv --spec rules --junit rules",
        "check a.csv --semantics mine.py:minmax --junit mine.py",
        "check a.csv --output new.csv --junit ./new.csv",
        "explain a.png --plot a.png",
        "compare a.png --plot a.png",
        "find link.csv --like a.csv --free x",
    ],
)
def test_an_output_never_replaces_an_input(words):
    before = contents()
    assert command(*shlex.split(words), "-f", "x > 0").exit_code == 2
    assert before.items() <= contents().items()


def test_nor_does_it_in_python():
    result = stlgo.evaluate("x > 0", stlgo.load("a.csv"), stlgo.instances.minmax())
    with pytest.raises(stlgo.StlgoError, match="would replace the input"):
        stlgo.write_results(result, "link.csv")


def test_a_report_may_be_kept_in_the_folder_that_is_read():
    words = ["check", "fleet", "--join", "-f", "x > 0", "--report", "fleet/run.html"]
    assert [command(*words).exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_an_output_keeps_the_mode_of_the_file_that_it_replaces(mode):
    Path("out.json").touch()
    Path("out.json").chmod(mode)
    command("check", "a.csv", "-f", "x > 0", "--output", "out.json")
    assert (Path("out.json").stat().st_mode & 0o777, Path("out.json").read_text()[0]) == (mode, "{")


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("a.csv -f 'x >'", "x >"),
        ("a.csv", "give a formula"),
        ("-f 'x > 0'", "FILES"),
        ("a.csv --spec lost", "lost"),
        ("a.csv -f 'x > 0' --engine none", "--engine"),
        ("a.csv --fast -f 'x > 0'", "--fast"),
        ("a.csv -f 'x > 0' --semantics best", "best"),
        ("a.csv -f 'x > 0' --output out.txt", "out.txt"),
        ("a.csv fleet/a.csv -f 'x > 0' --plot out.png", "one file"),
    ],
)
def test_after_any_error_the_junit_report_holds_it(words, error):
    assert command("check", "a.csv", "-f", "x > 0", "--junit", "j.xml").exit_code == 0
    assert command("check", *shlex.split(words), "--junit", "j.xml").exit_code == 2
    ((element,),) = ElementTree.parse("j.xml").iter("testcase")
    assert element.tag == "error"
    assert error in element.text


def test_a_class_name_has_no_dot_for_jenkins_to_split_at():
    command("check", "fleet/a.csv", "-f", "x > 0", "--junit", "j.xml")
    (case,) = ElementTree.parse("j.xml").iter("testcase")
    assert (case.get("classname"), case.get("file")) == ("fleet/a_csv", "fleet/a.csv")
