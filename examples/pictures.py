"""Draws a simulated swarm: robustness over time, a heat map, and a graph with its witnesses."""

import sys

from matplotlib.figure import Figure

import stlgo
from stlgo.instances import hybrid, minmax, signed_deficit

trace = stlgo.scenarios.dubins(agents=40, horizon=50, seed=103)
relay = "in[2,inf]{dist within [0,20]} goal > -25"
formula = f"agents[10,inf] {relay}"

figure = Figure((14, 4.2), layout="constrained")
left, middle, right = figure.subplots(1, 3)
stlgo.plots.robustness(
    left, [stlgo.evaluate(formula, trace, s) for s in (minmax(), signed_deficit(), hybrid())]
)
stlgo.plots.heatmap(middle, stlgo.evaluate(relay, trace, minmax()))
linked = "in[1,inf]{comm} goal > -25"
why = stlgo.explain(f"agents[4,inf] {linked}", trace, step=1)
stlgo.plots.graph(right, stlgo.evaluate(linked, trace, minmax()), "comm", 1, why.witnesses)
figure.savefig(sys.argv[1] if sys.argv[1:] else "overview.png", dpi=100)
