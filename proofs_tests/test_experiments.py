"""The paper's experiments, and the pictures."""

import math

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from stlgo import Trace, evaluate, instances, plots, scenarios
from stlgo.plots import style
from support import command


def test_the_published_table_follows_outgoing_edges():
    runs = [scenarios.dubins(seed=seed) for seed in scenarios.PAPER_SEEDS]
    for as_published, expected in (True, [94, 67, 55, 54, 54]), (False, [96, 67, 58, 55, 54]):
        formulas = [scenarios.reachability(depth, as_published=as_published) for depth in range(5)]
        assert [
            sum(evaluate(f, run, instances.boolean()).verdict for run in runs) for f in formulas
        ] == expected


def test_the_reconstructed_alternating_rows_tell_runs_apart():
    runs = [scenarios.satellites(seed=seed) for seed in scenarios.PAPER_SEEDS]
    formulas = [scenarios.alternating(depth, reconstructed=True) for depth in range(4)]
    found = [sum(evaluate(f, run, instances.boolean()).verdict for run in runs) for f in formulas]
    assert found == [62, 13, 41, 16]


def test_stations_stay_on_the_sphere_and_satellites_near_their_orbits():
    radius = np.linalg.norm([scenarios.sphere().signals[axis] for axis in "xyz"], axis=0)
    assert np.allclose(radius[:, :14], 10)
    assert np.abs(np.diff(radius[:, 14:], axis=0)).max() <= 0.1 < radius[:, 14:].min() - 15


def test_reproduce_and_demo_run(tmp_path):
    assert "cannot be compared" in command("reproduce", "--runs", 1, "--figures", tmp_path).stdout
    assert (tmp_path / "experiments.png").exists()


def test_the_demo_explains_each_semantics_and_shows_no_bare_infinity():
    shown = command("demo").stdout
    assert all(f"\n  {name} " in shown for name in ("minmax", "signed_deficit", "hybrid"))
    assert "-inf" not in shown
    assert "+inf" not in shown


def test_a_heat_map_tells_the_zeros_infinities_and_absence_apart():
    trace, ax = Trace({"x": [[0, 1, math.inf, 1]]}, present=[[1, 1, 1, 0]]), Figure().subplots()
    plots.heatmap(ax, evaluate("x > 0", trace, instances.minmax()))
    tie, one, infinite, absent = ax.images[0].to_rgba(ax.images[0].get_array())[:, 0]
    assert tie[0] > tie[2], "a violated zero is orange"
    assert np.allclose([one, absent], [to_rgba(style.SATISFIED), to_rgba(style.ABSENT)])
    assert infinite.sum() < one.sum()
