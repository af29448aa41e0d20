"""Text as people save it gives the same trace as the clean file."""

import io
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stlgo
from clean_table import CLEAN, HEADER, ROWS, assert_clean
from stlgo import StlgoError
from support import command, examples


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(HEADER, " Time (s), AGENT, X ,Y"),
        "Run 3, second try\n\n" + CLEAN,
        "Export,,,\n" + CLEAN.replace("\n10,", "\n,,,\n\n10,"),
        "\n".join([HEADER, *reversed(ROWS), ROWS[0]]),
        CLEAN.replace(",0\n", ",\n"),
        CLEAN.replace("\n0,", "\n0.1,")
        .replace("\n10,007", "\n0.30000000000000004,007")
        .replace("\n10,", "\n0.3,"),
        CLEAN.replace("\n0,", "\n2020-03-13 10:00:00,").replace("\n10,", "\n2020-03-13T10:00:30,"),
        CLEAN.replace("\n0,", "\n12/03/2020,").replace("\n10,", "\n13/03/2020,"),
        CLEAN.replace("\n0,", "\n31 Mar 2020,").replace("\n10,", "\n1 Apr 2020,"),
        "name,0,10\n007,1.5,4\nNA,2,5\n1_2,3,6\n",
        "name,0E+00,1e1\n007,1.5,4\nNA,2,5\n1_2,3,6\n",
    ],
    ids=range(19),
)
def test_every_spelling_gives_the_clean_trace(load, content):
    assert_clean(load(content, uses={"x"}, value="x"))


def test_a_code_page_frames_parquet_and_named_columns(load):
    with pytest.warns(UserWarning, match="cp1252"):
        assert_clean(load(("Übersicht\n" + CLEAN).encode("cp1252")))
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"agent": str}, keep_default_na=False)
    frame.to_parquet("a.parquet")
    assert_clean(stlgo.load(frame))
    assert_clean(stlgo.load("a.parquet"))
    assert_clean(load("\n".join(ROWS), columns=["when", "who", "x", "y"], time="when", agent="who"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "10,NA,9,0\n", "line 8: agent NA has another x .* line 6.*--duplicates"),
        (CLEAN.replace(",5,", ",,"), "line 6: x is '', but a value is needed.*--missing"),
        (CLEAN.replace(",5,", ",five,"), "line 6: x is 'five'"),
        (CLEAN.replace(",5,", ",5,5,5,"), "line 6: there are 6 cells"),
        (CLEAN.replace("1.5", '"1,500"'), "line 2: .*--decimal"),
        (CLEAN.replace("\n0,", "\n01/02/2020,").replace("\n10,", "\n02/02/2020,"), "--date-order"),
        (
            "t,x\n0,1\n2100,1\n2100.0001,1\n2100.0002,1\n4300,1\n6500,1\n8700,1\n",
            "irregularly.*far larger.*--step 2000 ",
        ),
        ("t,id,x\n0,a,1\n1,a,1\n2,a,1\n1000000000000,b,1\n", "limit"),
        ("\n".join(ROWS), "--columns"),
        ("", "no rows"),
        ("t,id,x\n0,é,1\n".encode() + b"1,\xe9,1\n", "line 3: this is not UTF-8"),
        ("t,x\n23:59:59,1\n00:00:00,1\n", "midnight"),
        ("id,1,two,3\na,1,1,1\n", "'two' is out of place"),
    ],
    ids=range(13),
)
def test_bad_files_name_line_and_remedy(load, content, message):
    with pytest.raises(StlgoError, match=f"(?s){message}"):
        load(content, uses={"x"})


CELLS = [
    "",
    "0",
    "1",
    "2.5",
    "1,5",
    "-1e400",
    "a",
    '"',
    "time",
    "id",
    "x",
    "true",
    "nan",
    "2020-01-01",
    "1/2/20",
    "9" * 19,
    "10:61",
    "#",
    "1e-320",
]


def test_any_file_gives_a_trace_or_our_own_error(load):
    rows = st.lists(
        st.lists(st.sampled_from(CELLS), min_size=3, max_size=3)
        | st.lists(st.sampled_from(CELLS), max_size=4),
        max_size=4,
    )

    @examples(125)
    @given(
        st.sampled_from([[], [["time", "id", "x"]], [["id", "1", "2"]]]),
        rows,
        st.sampled_from(",; \t"),
        st.binary(max_size=2) | st.just(b""),
    )
    def survives(header, rows, delimiter, noise):
        with (
            suppress(StlgoError),
            warnings.catch_warnings(action="ignore", category=stlgo.logic.StlgoWarning),
        ):
            assert load("\n".join(map(delimiter.join, header + rows)).encode() + noise).steps >= 1

    survives()


@pytest.mark.parametrize(
    ("before", "line"),
    [
        ("", 3),
        ("\n\n,,,\n", 6),
        ('5,"two\nlines",1,0\n', 5),
        ("# paused\n5,b,1,0,,\n", 5),
        ("time,agent,x,y\n", 4),
        ("".join(f"{t},b,1,0\n" for t in range(150_000)), 150_003),
        ("".join(f"{t},b,1,0\n" for t in range(150_000)) + '\n# paused\n0,"c\nd",1,0,\n', 150_007),
    ],
    ids=range(7),
)
def test_an_error_names_its_line_whatever_comes_before(load, before, line):
    with pytest.raises(StlgoError, match=f"line {line}: x is 'five'"):
        load(f"{HEADER}\n0,a,1,0\n{before}1,a,five,0\n", uses={"x"})


def test_a_long_file_is_read_in_pieces_to_the_same_values(load):
    x = np.random.default_rng(0).normal(size=(400, 300))
    rows = [
        f"{t},r{a},{value!r}\n" for t, row in enumerate(x.tolist()) for a, value in enumerate(row)
    ]
    trace = load("t,id,x\n" + "".join(reversed(rows)))
    assert trace.ids[:3] == ("r0", "r1", "r2")
    assert np.array_equal(trace.signals["x"], x)


def test_a_quotation_mark_that_swallows_rows_is_refused(load):
    with pytest.raises(StlgoError, match="line 2: a quoted cell runs on"):
        load('t,id,note\n0,a,"5 inch\n1,a,x\n2,a,y\n')


@pytest.mark.parametrize(
    ("name", "encoding"), [("Северный город Москва", "cp1251"), ("東京都の車両です", "cp932")]
)
def test_another_code_page_is_named(load, write, name, encoding):
    content = f"t,id,x\n0,{name},1\n".encode(encoding)
    write({"a.csv": content})
    assert f"--encoding {encoding}" in command("check", "a.csv", "-f", "x > 0").stderr
    assert load(content, encoding=encoding).ids == (name,)
