"""The steps that times lie on, are snapped to, or are resampled onto."""

from datetime import timedelta

import numpy as np
import pytest

import stlgo
from clean_table import at_times


def test_the_grid_is_the_common_divisor_and_keeps_empty_steps(load):
    with pytest.warns(UserWarning, match="absent in between"):
        trace = load("t,id,x\n100,a,1\n104,a,2\n110,a,3\n")
    assert trace.times.tolist() == [100, 102, 104, 106, 108, 110]
    assert trace.present[:, 0].tolist() == [1, 0, 1, 0, 0, 1]
    assert load("t,x\n" + "".join(f"{n / 30:.4f},1\n" for n in range(200))).steps == 200


def test_resampling_holds_the_latest_sample(load):
    with pytest.warns(UserWarning, match="drops 1 of 4 samples"):
        trace = load("t,id,x\n0,a,1\n7,a,2\n9,a,3\n48,a,4\n", step="10s", hold="15s", time_unit="s")
    assert np.nan_to_num(trace.signals["x"][:, 0]).tolist() == [1, 3, 3, 0, 0, 4]
    assert trace.present[:, 0].tolist() == [1, 1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("times", "unit", "rate"),
    [
        ([f"{n / 30:.3f}" for n in range(5)], "s", 30),
        ([f"{n / 30:.2f}" for n in range(40)], "s", 30),
        ([f"{n / 120:.3f}" for n in range(200)], "s", 120),
        ([round(n * 1000 / 60) for n in range(70)], "ms", 60),
        ([f"2026-04-09 12:00:{n / 30:06.3f}" for n in range(40)], None, 30),
        ([1_800_000_000 * 10**9 + n * 20_000_000 + n * n % 97 for n in range(60)], None, 50),
        (range(40), "40ms", 25),
        (range(40), "30fps", 30),
        (range(40), "1/30s", 30),
        (range(40), timedelta(milliseconds=40), 25),
    ],
    ids=range(10),
)
def test_rounded_stamps_and_frames_get_their_rate(load, sure, times, unit, rate):
    trace = load(at_times(times), time_unit=unit)
    assert trace.signals["x"].ravel().tolist() == list(range(len(times)))
    assert trace.step_length == timedelta(seconds=1) / rate
    if len(times) > rate:
        assert stlgo.evaluate("F[1s,1s] x > 0", trace, stlgo.instances.minmax()).value == rate


def test_a_lost_frame_stays_an_empty_step(load, sure):
    trace = load(at_times(round(n * 1000 / 30) for n in range(40) if n != 7))
    assert np.flatnonzero(~trace.present).tolist() == [7]


def test_jitter_is_snapped_with_a_warning(load, sure):
    late = np.random.default_rng(0).uniform(-0.004, 0.004, (30, 2))
    rows = [f"{n / 10 + late[n, a]:.4f},{a},{n}\n" for n in range(30) for a in range(2)]
    with pytest.warns(
        UserWarning, match="moved by up to .* step of 0.1. To confirm it, give --step 0.1;"
    ):
        guessed = load("t,id,x\n" + "".join(rows))
    for trace in guessed, stlgo.load("a.csv", step=0.1):
        assert trace.signals["x"].tolist() == [[n, n] for n in range(30)]


def test_resampling_counts_what_it_loses(load):
    with pytest.warns(UserWarning, match="resampling|absent|start") as said:
        load("t,id,x\n0,a,1\n3,b,1\n10,a,1\n23,b,1\n20,a,1\n28,b,1\n", step=10)
    assert [str(each.message).split(": ")[1][:68] for each in said] == [
        "1 of 2 agents start just after the first step, so `forall always …` ",
        "between their first and last samples, agents are absent at 1 of 6 st",
        "resampling drops 1 of 6 samples, which no formula sees. To keep them",
    ]


def test_months_are_steps(load, sure):
    trace = load(at_times(["2025-12", "2026-01", "2026-02", "2026-04"]))
    assert trace.present.ravel().tolist() == [1, 1, 1, 0, 1]
    assert trace.time_text(4).startswith("2026-04")
    stlgo.save(trace, "a.npz")
    assert (trace.step_length, stlgo.load("a.npz").step_length) == (None, None)


@pytest.mark.parametrize("header", ["time (ms),x", "time_ms,x", "t [milliseconds],x", "t,x\nms,m"])
def test_the_header_may_give_the_unit(load, header):
    options = {"time": "time_ms"} if "_" in header else {}
    assert load(f"{header}\n0,1\n40,2\n", **options).step_length == timedelta(milliseconds=40)
