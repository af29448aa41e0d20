"""Cells that programs keep in their own ways, and the Python for formats that are not read."""

import sqlite3
import textwrap
import zipfile
from contextlib import closing
from datetime import timedelta

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import stlgo
from stlgo import StlgoError

FRAME = pd.DataFrame({"time": [0, 0, 1, 1], "id": list("abab"), "x": [1.5, 2, 3, 4]})
X = [[1.5, 2], [3, 4]]


def as_sqlite(path):
    with closing(sqlite3.connect(path)) as database:
        FRAME.to_sql("my log", database, index=False)


def as_hdf5(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["time"], file["id"], file["x"] = [0, 1], ["a", "b"], X


def as_matlab(path):
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        file["time"], file["x"] = [[0], [1]], np.transpose(X)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def as_netcdf(path):
    pytest.importorskip("xarray")
    FRAME.set_index(["time", "id"]).to_xarray().to_netcdf(path)


def as_r(path):
    pytest.importorskip("pyreadr").write_rds(path, FRAME, compress="gzip")


@pytest.mark.parametrize("save", [as_sqlite, as_hdf5, as_matlab, as_netcdf, as_r, FRAME.to_pickle])
@pytest.mark.filterwarnings("ignore::stlgo.logic.StlgoWarning")
def test_the_python_in_a_refusal_gives_the_trace(save):
    save("it's data")
    with pytest.raises(StlgoError, match="does not read") as refusal:
        stlgo.load("it's data")
    names = {}
    exec(textwrap.dedent(str(refusal.value).partition("does:\n")[2]), names)
    assert names["trace"].signals["x"].tolist() == X


def test_feather_is_read(sure):
    FRAME.to_feather("a.feather")
    assert stlgo.load("a.feather").signals["x"].tolist() == X


@pytest.mark.parametrize("library", ["pyarrow", "polars"])
def test_a_null_does_not_round_integers(library):
    big = 2**53 + 1
    columns = {"time": [0, 0, None], "id": [big, big + 1, None], "x": [1, 2, None]}
    make = pa.table if library == "pyarrow" else pytest.importorskip(library).DataFrame
    assert stlgo.load(make(columns)).ids == (str(big), str(big + 1))


def test_a_negative_duration_in_excel():
    book = openpyxl.Workbook()
    book.active.append(["time", "lag"])
    for time, minutes in enumerate([-30, -90, 1500]):
        book.active.append([time, timedelta(minutes=minutes)])
    book.save("a.xlsx")
    assert stlgo.load("a.xlsx").signals["lag"].ravel().tolist() == [
        "-0:30:00",
        "-1:30:00",
        "25:00:00",
    ]


def test_merged_cells_and_durations_in_ods():
    def cell(text, more=""):
        about = 'office:value-type="string"'
        if "PT" in text:
            about = f'office:value-type="time" office:time-value="{text}"'
        return f"<table:table-cell {about} {more}><text:p>{text}</text:p></table:table-cell>"

    covered, spans = "<table:covered-table-cell/>", 'table:number-rows-spanned="2"'
    rows = [
        [cell("id"), cell("time"), cell("lag")],
        [cell("a"), cell("5", spans), cell("-PT00H30M00S")],
        [cell("b"), covered, cell("PT25H00M00S")],
    ]
    margin = '<table:table-cell table:number-columns-repeated="2"/>'
    body = f'<table:table-row table:number-rows-repeated="3">{margin}</table:table-row>'
    body += "".join(f"<table:table-row>{margin}{''.join(row)}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile("a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="s">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    trace = stlgo.load("a.ods")
    assert (trace.times.tolist(), trace.signals["lag"].tolist()) == (
        [5],
        [["-0:30:00", "25:00:00"]],
    )


@pytest.mark.parametrize(("length", "quote"), [(200_000, ""), (2_500_000, '"')])
def test_a_long_cell_is_read(load, length, quote):
    trace = load(f"time,x,note\n0,1,{quote}{'n' * length}{quote}\n1,2,short\n", agent="none")
    assert [len(note) for note in trace.signals["note"].ravel()] == [length, 5]
