"""One format fits a whole column of dates, or the column is refused."""

import numpy as np
import pandas as pd
import pytest

import stlgo
from clean_table import at_times
from stlgo import StlgoError

SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H-%M-%S",
    "%Y_%m_%d_%H_%M_%S",
    "%Y/%m/%d %H.%M.%S.%f",
    "%Y:%m:%d %H:%M:%S",
    "%Y年%m月%d日 %H:%M:%S",
    "%Y%m%d%H%M%S",
    "%Y%m%d%H%M%S000",
    "%Y%m%dT%H%M%SZ",
    "%d.%m.%Y %H:%M:%S,000",
    "%d. %m. %Y %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%H:%M:%S %d-%m-%Y",
    "%d-%b-%y %H:%M:%S",
    "%d/%b/%Y:%H:%M:%S +0000",
    "%B %d, %Y at %I:%M:%S %p",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%a %b %d %H:%M:%S UTC %Y",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_instants(load, sure, spelling):
    instants = pd.date_range("2026-03-12 23:59:59", periods=3, freq="s")
    assert np.array_equal(load(at_times(instants.strftime(spelling))).times, instants)


@pytest.mark.parametrize(
    ("stamp", "utc"),
    [
        ("12:00 GMT+0200", "10:00"),
        ("12:00:00 GMT+0200 (Central European Summer Time)", "10:00"),
        ("12:00 UTC-3", "15:00"),
        ("12:00:00+05:30", "06:30"),
        ("12:00-01", "13:00"),
        ("12:00:00 -0700 PDT", "19:00"),
        ("12:00 EST", "17:00"),
        ("12:00 PM CEST", "10:00"),
        ("12:00 AM", "00:00"),
    ],
)
def test_zones_are_moved_to_utc(load, sure, stamp, utc):
    assert load(at_times([f"2026-03-14 {stamp}"])).times == [np.datetime64(f"2026-03-14T{utc}")]


def test_the_hour_that_comes_twice(load, sure):
    times = ["2026-11-01 01:30 CDT", "2026-11-01 01:00 CST", "2026-11-01 01:30 CST"]
    assert load(at_times(times)).signals["x"].ravel().tolist() == [0, 1, 2]


@pytest.mark.parametrize("mark", ["/", ".", "-", " ", ". ", "_"])
@pytest.mark.parametrize(
    ("order", "day"), [("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03")]
)
def test_the_order_that_is_given_holds_for_every_spelling(load, mark, order, day):
    trace = load(at_times([mark.join(["01", "02", "03"])]), date_order=order)
    assert trace.times == [np.datetime64(day)]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["2026-03-14", "15/03/2026", "2026-03-16"], "line 3: .*unlike the other dates"),
        (["13/03/2026", "03/14/2026", "15/03/2026"], "line 3: .*no day of the calendar"),
        (["01/02/2026", "13.02.2026"], "line 3: .*unlike the first"),
        (["2026-02-28", "2026-02-30"], "line 3: .*no day of the calendar"),
        (["2026-03-14 10:00Z", "2026-03-14 11:00"], "line 3: .*no time zone"),
        (["2026-03-14 10:00 IST", "2026-03-14 11:00 UTC"], "line 2: .*zone is not known"),
        (["2026-03-14 10:61"], "line 2: .*no time of day"),
        (["20260311", "20260312", "20260313", "20261314"], "line 5: .*no date, unlike"),
        (["59:59.5", "00:00.0"], "line 3: .*past the hour"),
    ],
    ids=range(9),
)
def test_a_cell_that_does_not_fit_is_refused(load, times, message):
    with pytest.raises(StlgoError, match=message):
        load(at_times(times))


@pytest.mark.parametrize(
    "content",
    [
        "year,month,day,hour,x\n2026,3,14,23,0\n2026,3,15,0,1\n",
        "#YY MM DD hh mm x\n#yr mo dy hr mn m\n2026 03 14 23 00 0\n2026 03 15 00 00 1\n",
        "date,time,x\n14/03/2026,23:00,0\n15/03/2026,0:00,1\n",
        "header.stamp.sec,header.stamp.nanosec,x\n10,500,0\n3610,500,1\n",
        at_times(["0 days 23:00:00", "1 days 00:00:00"]),
    ],
    ids=range(5),
)
def test_a_time_in_parts_is_put_together(load, sure, content):
    trace = load(content)
    assert (trace.steps, trace.step_length.total_seconds()) == (2, 3600)


def test_a_data_frames_own_dates(sure):
    index = pd.date_range("2026-03-14 12:00", periods=2, freq="h", tz="Etc/GMT-2")
    trace = stlgo.load(pd.DataFrame({"x": [1.0, 2.0]}, index))
    assert trace.time_text(1) == "2026-03-14 11:00"


@pytest.mark.parametrize("form", [None, "%Y-%m-%dT%H:%M%z"])
def test_times_that_were_moved_to_utc_say_so(form):
    stamps = ["2026-03-14T00:00+02:00", "2026-03-14T00:01+02:00"]
    trace = stlgo.load(pd.DataFrame({"time": stamps, "x": 1}), time_format=form)
    assert trace.step_text(0) == "step 0 (time 2026-03-13 22:00 UTC)"
    aware = stlgo.load(pd.DataFrame({"time": pd.to_datetime(stamps), "x": 1}))
    assert aware.step_text(0) == trace.step_text(0)
