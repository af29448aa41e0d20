"""Files as people save them give the same trace as the clean file."""

import io
import json
import warnings
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import stlgo
from stlgo import StlgoError
from stlgo.files.disk import whole_file
from support import command, examples

CLEAN = "time,agent,x,y\n0,007,1.5,0\n0,NA,2,0\n0,1_2,3,0\n10,007,4,0\n10,NA,5,0\n10,1_2,6,0\n"
HEADER, *ROWS = CLEAN.splitlines()


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content, **options):
        (tmp_path / "a.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return stlgo.load("a.csv", **options)

    return load


def assert_clean(trace):
    assert trace.ids == ("1_2", "007", "NA")
    assert trace.signals["x"].tolist() == [[3, 1.5, 2], [6, 4, 5]]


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
        ("t,id,x\n0,a,1\n21,a,1\n43,a,1\n", "irregularly.*--step 21 --hold 84"),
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
    with pytest.raises(StlgoError, match=message):
        load(content, uses={"x"})


def test_the_grid_is_the_common_divisor_and_keeps_empty_steps(load):
    with pytest.warns(UserWarning, match="absent in between"):
        trace = load("t,id,x\n100,a,1\n104,a,2\n110,a,3\n")
    assert trace.times.tolist() == [100, 102, 104, 106, 108, 110]
    assert trace.present[:, 0].tolist() == [1, 0, 1, 0, 0, 1]
    assert load("t,x\n" + "".join(f"{n / 30:.4f},1\n" for n in range(200))).steps == 200


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("t,who,x\n0,a,1\n1,b,1\n", "--agent"),
        ("sec,id,x\n0,a,1\n1,b,1\n", "--time"),
        ("id,0,1\na,1,1\nTotal,1,1\n", "row of sums"),
        ("id,about 0,1,2\na,1,1,1\n", "'about 0' is read as a constant"),
        ("id,0,1,\na,1,1,1\n", "unnamed.* is read as a constant"),
        ("t,id,x\n0,ant,1\n1,ANT,1\n", "two agents"),
    ],
)
def test_a_guess_is_never_silent(load, content, warning):
    with pytest.warns(UserWarning, match=warning):
        load(content)


def test_resampling_holds_the_latest_sample(load):
    trace = load("t,id,x\n0,a,1\n7,a,2\n9,a,3\n48,a,4\n", step="10s", hold="15s", time_unit="s")
    assert np.nan_to_num(trace.signals["x"][:, 0]).tolist() == [1, 3, 3, 0, 0, 4]
    assert trace.present[:, 0].tolist() == [1, 1, 1, 0, 0, 1]


def test_edges_from_everywhere(load, tmp_path):
    (tmp_path / "steps").mkdir()
    for name, text in {
        "e.txt": "10 NA 007 2\n",
        "h.csv": "w,to,from,t\n2,007,NA,10\n",
        "steps/g_10.csv": "NA,007,2\n",
        "steps/g_0.csv": "src,dst\n",
        "bad.csv": "0,NA,zz\n",
    }.items():
        (tmp_path / name).write_text(text)
    frame = pd.DataFrame({"time": [10], "source": ["NA"], "target": ["007"], "weight": [2]})
    for how in (
        "file:e.txt",
        "file:h.csv",
        "file:steps",
        frame,
        [nx.DiGraph(), nx.DiGraph([("NA", "007", {"weight": 2})])],
    ):
        assert np.ravel(load(CLEAN, graphs={"g": how}).graphs["g"].edges()).tolist() == [1, 2, 1, 2]
    assert len(load(CLEAN, graphs={"g": nx.Graph([("NA", "007")])}).graphs["g"]) == 4
    with pytest.raises(StlgoError, match=r"bad\.csv, line 1: target is 'zz'.*--unknown-agents"):
        load(CLEAN, graphs={"g": "undirected:bad.csv"})


def test_our_archive_reads_back_whole_and_the_authors_layout_loads(load):
    trace = load(
        "time,id,x,y,ok,role,wind\n2020-01-01,a,0,0,true,s,3\n2020-01-01,b,1,0,,,3\n2020-01-02,a,,0,false,r,4\n",
        world=["wind"],
        graphs={"g": nx.Graph([("a", "b")])},
    )
    stlgo.save(trace, "t.npz")
    back = stlgo.load("t.npz")
    for part in "signals", "world", "ids", "present", "times", "step_length":
        assert repr(getattr(back, part)) == repr(getattr(trace, part))
    assert np.array_equal(back.graphs["g"].edges(), trace.graphs["g"].edges())
    np.savez("p.npz", trajectories=np.ones((2, 2, 3)), G_comm=[[[0, 1], [0, 0]]] * 2)
    assert (
        repr(stlgo.load("p.npz"))
        == "<Trace: 2 steps, 2 agents; signals: x, y, theta; graphs: comm>"
    )
    np.savez("o.npz", trajectories=np.array([None]))
    with pytest.raises(StlgoError, match="plain arrays"):
        stlgo.load("o.npz")


def test_format_version_1_opens_and_a_newer_one_is_refused(load):
    header = {
        "version": 1,
        "ids": ["a"],
        "step_us": 10**6,
        "signals": ["x"],
        "world": [],
        "graphs": ["g"],
    }
    arrays = {
        "times": [5],
        "present": [[True]],
        "signals_0": [[2.0]],
        "graphs_0": [[0], [0], [0]],
        "graphs_0_weights": [3.0],
    }
    np.savez("v1.npz", stlgo=json.dumps(header), **arrays)
    assert (
        '"value": 1.0'
        in command(
            "check", "v1.npz", "-f", "F[0,1s] in[1,1]{g within [3,3]} x > 1", "--json"
        ).stdout
    )
    np.savez("v2.npz", stlgo=json.dumps(header | {"version": 2}), **arrays)
    with pytest.raises(StlgoError, match="upgrade"):
        stlgo.load("v2.npz")


def test_an_output_appears_whole_or_not_at_all(tmp_path):
    with suppress(ZeroDivisionError), whole_file(tmp_path / "out") as file:
        file.write(bytes(1 // 0))
    assert not list(tmp_path.iterdir())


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


def test_the_command_reports_exports_and_draws_with_ids_left_as_text(load, tmp_path):
    load("t,id,x,y\n0,=1+1,1,0\n0,[red],2,0\n0,$x_$,2,0\n1,=1+1,1,0\n1,[red],-2,0\n")
    (tmp_path / "s.stl").write_text(
        "let up = x > 0\nsafe: always forall up\nnear: in[1,inf]{g} up\n"
    )
    given = ["a.csv", "--graph", "g=radius:1.5"]
    run = command("check", *given, "--spec", "s.stl", "--output", "o.csv", "--plot", "o.svg")
    assert run.exit_code == 1, run.output
    assert run.stdout.startswith(
        "a.csv: 3 agents, 2 steps of 1, 2.5 present on average, 6 edges in g"
    )
    assert "first violation  step 1\n  worst agents     [red]: -2 at step 1" in run.stdout
    assert "'=1+1" in (tmp_path / "o.csv").read_text()
    assert "<!-- $x_$ -->" in (tmp_path / "o.svg").read_text().replace("\\", "")
    run = command("explain", *given, "-f", "always forall x > 0", "--json", "--plot", "w.png")
    assert json.loads(run.stdout)["witnesses"] == [{"agent": "[red]", "step": 1, "time": 1}]


@pytest.mark.parametrize(
    ("options", "status", "says"),
    [
        (["-f", "F x > 0", "--missing", "unknown"], 0, "satisfied"),
        (["-f", "G x > 0", "--missing", "unknown"], 3, "inconclusive"),
        (["-f", "G x > 0", "--missing", "absent"], 0, "+1"),
        (["-f", "G x > 0", "--missing", "absent", "--future", "unknown"], 3, "inconclusive"),
        (["-f", "G x > 0"], 2, "a.csv, line 3"),
        (["-f", "z > 0"], 2, "unknown column 'z'"),
        (["-f", "G[2,9] x > 5", "--missing", "absent"], 0, "`always[2,9]` looks at no step"),
        (["a.csv", "-f", "G[2,9] x > 5", "--missing", "absent"], 0, "looks at no step"),
        (["-f", "true", "--json"], 0, '"value": "inf"'),
        (["-f", "true", "--semantics", "averaging"], 0, "does not claim to be sound"),
        (["-f", "true", "--alpha", "2"], 2, "takes no --alpha"),
        *(
            (["-f", "G x > 0", "--missing", "absent", "--semantics", name, *form], 0, "satisfied")
            for name in stlgo.instances.NAMED
            for form in ([], ["--json"])
        ),
    ],
)
def test_exit_statuses(load, options, status, says):
    load("t,id,x\n0,a,1\n1,a,\n")
    run = command("check", "a.csv", *options)
    assert (run.exit_code, says in run.output) == (status, True), run.output


@pytest.mark.parametrize(
    "cell", ["0", "-0", "-0.0", "007", "0.1", "1.500", "9" * 15, "0." + "3" * 20, "5e-324", "1e999"]
)
def test_a_column_of_plain_numbers_reads_as_it_does_beside_a_gap(cell):
    alone, beside_a_gap = (
        stlgo.load(pd.DataFrame({"t": [0, 1], "x": [cell, other]})).signals["x"].item(0)
        for other in ("1", "n/a")
    )
    assert repr(alone) == repr(beside_a_gap) == repr(float(cell))


def test_a_heat_map_shows_a_violation_of_one_step_among_many():
    x = np.ones((20_000, 3))
    x[12_345, 1] = -1
    figure = Figure((4, 3))
    ax = figure.subplots()
    stlgo.plots.heatmap(
        ax, stlgo.evaluate("x > 0", stlgo.Trace({"x": x}), stlgo.instances.minmax())
    )
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    column, row = ax.transData.transform((12_345, 1)).astype(int)
    red, _, blue, _ = np.asarray(canvas.buffer_rgba())[-row, column - 3 : column + 4].T
    assert (red > blue).any()


def test_damaged_binary_files_get_our_own_error(load, tmp_path):
    stlgo.save(load(CLEAN), "a.npz")
    archive = bytearray((tmp_path / "a.npz").read_bytes())
    archive[archive.index(b"PK\x01\x02") + 10] = 99  # the first member's compression method
    (tmp_path / "a.npz").write_bytes(archive)
    table = pd.DataFrame({"t": [0], "x": [1.0]}).to_parquet()
    (tmp_path / "a.parquet").write_bytes(table[: len(table) // 2])
    for name in "a.npz", "a.parquet":
        with pytest.raises(StlgoError, match=f"{name} cannot be read"):
            stlgo.load(name)
