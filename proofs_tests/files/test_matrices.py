"""A matrix is a graph, from a file and in Python."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from clean_table import edges
from stlgo import StlgoError

AGENTS = "agent,x\na,1\nb,1\nc,1\n"
MATRIX = [[0, 1.5, 0], [0, 0, 2], [7, 0, 0]]
EDGES = {(0, "a", "b", 1.5), (0, "b", "c", 2), (0, "c", "a", 7)}


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("file", ",a,b,c\na,0,1.5,0\nb,0,0,2\nc,7,0,0"),
        ("file", "from/to;c;a;b\nb;2;;-\na;0;-;1,5\nc;-;7;inf"),
        ("file", "c,a,b\n0,7,0\n0,0,1.5\n2,0,0"),
        ("file", "b 0 2 0\nc 0 0 7\na 1.5 0 0"),
        ("file", ",a,b,c,\na,0,1.5,0,\nb,0,0,2,\nc,7,0,0,"),
        ("matrix", "0,1.5,0,\n0,0,2,\n7,0,0,"),
        ("matrix", "0 1.5 0\n0 0 2\n7 0 0"),
    ],
)
def test_a_matrix_in_a_file(load, write, sure, kind, rows):
    write({"m.csv": rows})
    assert edges(load(AGENTS, graphs={"g": f"{kind}:m.csv"})) == EDGES


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        np.array(MATRIX),
        np.array([MATRIX]),
        [csr_array(MATRIX)],
        csr_array(MATRIX),
        pd.DataFrame(MATRIX, list("abc"), list("abc")).iloc[::-1],
    ],
    ids=range(6),
)
def test_a_matrix_in_python(load, sure, matrix):
    assert edges(load(AGENTS, graphs={"g": matrix})) == EDGES


def test_a_square_of_numbers_is_told_from_a_list(load, write):
    agents = "time,agent,x\n" + "".join(f"{t},{a},1\n" for t in (0, 1) for a in range(3))
    write({"ring.csv": "0,1,1\n1,0,1\n1,1,0\n", "list.csv": "1,0,1\n0,1,2\n1,0,2\n"})
    with pytest.warns(UserWarning, match="read as a matrix"):
        assert len(edges(load(agents, graphs={"g": "file:ring.csv"}))) == 12
    write({"pairs.csv": "2,1\n1,1\n"})
    assert {e[1:3] for e in edges(load(agents, graphs={"g": "file:pairs.csv"}))} == {
        ("2", "1"),
        ("1", "1"),
    }
    listed = load(agents, graphs={"g": "file:list.csv"})
    assert edges(listed) == {(1, "0", "1", 1), (0, "1", "2", 1), (1, "0", "2", 1)}


def test_a_matrix_for_each_step(load, write, sure):
    write({"m/at_0.csv": ",a,b\na,0,3\nb,0,0", "m/at_1.csv": ",a,b\na,0,0\nb,4,0"})
    assert edges(load(AGENTS, graphs={"g": "file:m"})) == {(0, "a", "b", 3), (1, "b", "a", 4)}


def test_the_order_and_the_number_of_its_agents_are_not_taken_on_trust(load, write):
    write({"m.csv": "0 1.5 0\n0 0 2\n7 0 0"})
    with pytest.warns(UserWarning, match="are a, b, c, though the table lists c, a, b"):
        load("agent,x\nc,1\na,1\nb,1\n", graphs={"g": "matrix:m.csv"})
    for how in "file:m.csv", MATRIX:
        with pytest.raises(StlgoError, match=r"matrix.* 4"):
            load(AGENTS + "d,1\n", graphs={"g": how})


@pytest.mark.parametrize("how", ["file:m.csv", "matrix:m.csv", MATRIX, csr_array(MATRIX)], ids=str)
@pytest.mark.parametrize(
    ("order", "ids"),
    [("table", "cab"), (["table"], "cab"), ("sorted", "abc"), ("b,a,c", "bac"), ([*"bac"], "bac")],
)
def test_the_order_can_be_said(load, write, sure, how, order, ids):
    write({"m.csv": "0 1.5 0\n0 0 2\n7 0 0"})
    first, second, third = ids
    expected = {(0, first, second, 1.5), (0, second, third, 2), (0, third, first, 7)}
    for table in "agent,v\nc,1\na,1\nb,1\n", "t,c,a,b\n0,1,1,1\n":
        assert edges(load(table, value="v", graphs={"g": how}, matrix_order=order)) == expected


def test_an_order_that_is_open_or_wrong(load):
    with pytest.warns(UserWarning, match="--matrix-order sorted; .* --matrix-order table"):
        load("agent,x\nc,1\na,1\nb,1\n", graphs={"g": MATRIX})
    for order, problem in ("a,b", "names 2"), ("a,b,b", "names 2"), ("a,b,z", "'z'"):
        with pytest.raises(StlgoError, match=problem):
            load(AGENTS, graphs={"g": MATRIX}, matrix_order=order)


@pytest.mark.parametrize(
    "rows",
    [
        "9,7,8\n0,30,0\n0,0,1.5\n2,0,0",
        "9,7,8,\n0,30,0,\n0,0,1.5,\n2,0,0,",
        "9,0,30,0\n7,0,0,1.5\n8,2,0,0",
        "0,9,7,8\n9,0,30,0\n7,0,0,1.5\n8,2,0,0",
    ],
)
def test_a_matrix_with_numbers_as_ids(load, write, sure, rows):
    write({"m.csv": rows})
    agents = "agent,x\n7,1\n8,1\n9,1\n"
    expected = {(0, "9", "7", 30), (0, "7", "8", 1.5), (0, "8", "9", 2)}
    assert edges(load(agents, graphs={"g": "matrix:m.csv"})) == expected
    with pytest.warns(UserWarning, match="a matrix with the ids 9, 7, 8.*g=matrix:m.csv"):
        assert edges(load(agents, graphs={"g": "file:m.csv"})) == expected
