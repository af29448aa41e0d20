"""The whole job: a command from its start to its exit, beside a script that does just that job."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from .timing import Row

NEAR = "--graph", "r=radius:10"
CHARGED = "always forall in[1,inf]{r} battery > 20"
ON_PAIRS = "always forall in[1,inf]{r} battery > battery[self] - 50"
SCRIPT = """
import sys, numpy as np, pandas as pd
from scipy.spatial import KDTree
table = pd.read_csv(sys.argv[1])
samples = table[["x", "y", "battery"]].to_numpy().reshape(table.time.iloc[-1] + 1, -1, 3)
least = np.inf
for step in samples:
    pairs = KDTree(step[:, :2]).query_pairs(10, output_type="ndarray")
    fullest = np.full(len(step), -np.inf)
    np.maximum.at(fullest, pairs.ravel(), step[pairs[:, ::-1].ravel(), 2])
    least = min(least, fullest.min())
print(least - 20)
"""


def swarm(steps: int, agents: int) -> pd.DataFrame:
    """Each agent has about seven neighbours."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 6.5 * agents**0.5, (2, steps * agents)).round(3)
    keys = {
        "time": np.arange(steps).repeat(agents),
        "agent": [f"r{n}" for n in range(agents)] * steps,
    }
    return pd.DataFrame({**keys, "x": x, "y": y, "battery": rng.uniform(10, 100, len(x)).round(1)})


def seconds(*arguments: str, lines: str = "") -> float:
    """By the clock on the wall, as a user waits. The better of two runs."""

    def once() -> float:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments], input=lines.encode(), capture_output=True
        )
        assert done.stdout, done.stderr
        return time.perf_counter() - start

    return min(once(), once())


def whole() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        log = str(Path(folder, "run.csv"))
        check = "-m", "stlgo", "check", log, *NEAR, "-f"
        for steps, agents in (100_000, 10), (10, 100_000), (1000, 1000):
            swarm(steps, agents).to_csv(log, index=False)
            size, ours = f"{agents:,} agents × {steps:,} steps", seconds(*check, CHARGED)
            yield f"{size}: seconds", ours
            yield f"{size}: stlgo / the script", ours / seconds("-c", SCRIPT, log)
        yield "the last, with a formula on pairs: seconds", seconds(*check, ON_PAIRS)
        yield (
            "the last, with `--report`: seconds",
            seconds(*check, CHARGED, "--report", f"{log}.html"),
        )
    by_step = swarm(200, 1000).set_index("agent").groupby("time")
    lines = "\n".join(json.dumps({"agents": step.to_dict("index")}) for _, step in by_step)
    watch = "-m", "stlgo", "watch", *NEAR, "--json", "-f", CHARGED
    yield "`watch`, 1,000 agents × 200 steps: seconds", seconds(*watch, lines=lines)
