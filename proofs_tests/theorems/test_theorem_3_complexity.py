"""Theorem 3: the work is linear in the formula, steps, agents, neighbours and graphs.

Operations are counted, and no clock is read.
"""

import numpy as np
import pytest

from stlgo import Graph, Trace, evaluate, instances, layered
from support import Spare


def additions(formula, steps):
    class Counted(instances.MinMax):
        def add(self, a, b):
            calls.append(1)
            return super().add(a, b)

    class Semantics(instances.Robustness):
        algebra = Counted()

    calls = []
    evaluate(
        formula,
        Trace({"x": np.ones((steps, 3))}, {"g": Graph.from_dense(np.ones((steps, 3, 3)))}),
        Semantics(),
    )
    return len(calls)


def test_nesting_adds_work_and_does_not_multiply_it():
    layer = "eventually[0,3] in[2,inf]{g} "
    one, two, nine = (additions(layer * depth + "x > 0", 20) for depth in (1, 2, 9))
    assert nine - one == 8 * (two - one) > 0


def test_a_repeated_subformula_is_computed_once():
    assert additions("(F[0,3] x > 0) and (F[0,3] x > 0)", 20) == additions("F[0,3] x > 0", 20)


@pytest.mark.parametrize("width", [10, 100, 999])
def test_a_window_costs_a_constant_for_each_sample(width):
    assert additions(f"x > 0 until[0,{width}] x > 1", 1000) < 7 * 3000  # with the spot checks


def folding_work(engine, steps=12, agents=40, neighbours=4, graphs=2):
    """The calls of an accumulator and its readout, where each agent hears those after it."""

    class Counted(Spare):
        def combine(self, a, b):
            calls.append(1)
            return super().combine(a, b)

        def read(self, met):
            calls.append(1)
            return super().read(met)

    calls = []
    ring = sum(np.roll(np.eye(agents), shift, 0) for shift in range(1, neighbours + 1))
    edges = {f"g{n}": Graph.from_dense(np.tile(ring, (steps, 1, 1))) for n in range(graphs)}
    trace = Trace({"x": np.random.default_rng(0).normal(size=(steps, agents))}, edges)
    semantics = layered(instances.minmax(), neighbours=Counted)
    evaluate(f"in[1,3]{{any {', '.join(edges)}}} x > 0", trace, semantics, engine=engine)
    return len(calls)


def test_the_textbook_combines_once_an_edge_and_reads_once_an_agent():
    for steps, agents, neighbours, graphs in (3, 9, 2, 1), (5, 20, 7, 3), (1, 50, 30, 2):
        work = folding_work("plain", steps, agents, neighbours, graphs)
        assert work == steps * agents * graphs * (neighbours + 1)


@pytest.mark.parametrize(
    "larger", [{"steps": 60}, {"agents": 200}, {"neighbours": 20}, {"graphs": 10}]
)
def test_in_the_engine_five_times_the_size_is_at_most_about_five_times_the_work(larger):
    assert 3 < folding_work("numpy", **larger) / folding_work("numpy") < 6.5
