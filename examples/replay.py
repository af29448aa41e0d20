"""Writes the replay in the README's picture: 100 drones, 500 steps, and three planted faults."""

import sys
from datetime import timedelta

import numpy as np

import stlgo

steps, drones = 500, 100
random = np.random.default_rng(7)
time = np.arange(steps)[:, None]
phase = random.uniform(0, 2 * np.pi, (2, drones))
row, column = np.divmod(np.arange(drones), 10)
x = 13.0 * column + 6 * (row % 2) + 2.5 * np.sin(time / 23 + phase[0]) + time / 10
y = 8.0 * row + 2.5 * np.sin(time / 31 + phase[1])
battery = random.uniform(85, 100, drones) - time / 10

y[:, 94] += 30 * np.exp(-(((time[:, 0] - 140) / 25) ** 2))  # one strays out of range
battery[260:330, [20, 21, 30, 31, 41, 50, 51, 60]] -= 50  # the neighbours of another run low
battery[410:440, 57] = 12  # and one battery sags

trace = stlgo.Trace(
    {"x": x, "y": y, "battery": battery},
    {"comm": stlgo.Graph.radius(np.dstack([x, y]), 21.5)},
    ids=[f"d{number:02}" for number in range(drones)],
    step_length=timedelta(seconds=0.5),
)
formulas = {
    "connected": "always forall in[2,inf]{comm} battery > 20",
    "charged": "always forall battery > 15",
    "lands": "always forall (battery < 1 -> eventually[0,10 steps] y < 0)",
}
minmax = stlgo.instances.minmax()
results = {name: stlgo.evaluate(text, trace, minmax) for name, text in formulas.items()}
stlgo.replay(results, title="Survey flight").save(sys.argv[1] if sys.argv[1:] else "run.html")
