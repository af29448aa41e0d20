"""Six agents stretch a chain from a base to a far goal, by gradient. Needs the extra "jax".

python examples/relay.py [PICTURE] [SEED]
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np
from jax.example_libraries.optimizers import adam
from matplotlib.figure import Figure
from matplotlib.patches import Circle

import stlgo
from stlgo.gradients import distances
from stlgo.instances import boolean, edge_aware, soft_minmax

AGENTS, STEPS, TOP_SPEED, RANGE = 6, 16, 1.5, 3
GOAL_X, GOAL_Y, GOAL_RADIUS = 12, 4, 1
MOST_UPDATES, UPDATES_A_CHECK, RATE = 1000, 20, 0.05
IS_BASE = np.arange(AGENTS) == 0

TASK = stlgo.parse(f"""
    always forall (true reach[0,{AGENTS - 1}]{{apart within [-inf,{RANGE}]}} base)
    and eventually[{STEPS - 1},{STEPS - 1}]
        exists hypot(x - {GOAL_X}, y - {GOAL_Y}) <= {GOAL_RADIUS}
""")


def paths(start: jax.Array, controls: jax.Array) -> jax.Array:
    """(steps, agents, 2). A control is a velocity, kept below the top speed. The base stays put."""
    velocities = TOP_SPEED * controls / jnp.sqrt(1 + (controls**2).sum(axis=-1, keepdims=True))
    moved = (velocities * ~IS_BASE[:, None]).cumsum(axis=0)
    return jnp.concatenate([start[None], start + moved])


def trace_of(positions: np.ndarray) -> stlgo.Trace:
    base = np.tile(IS_BASE, (STEPS, 1))
    signals = {"x": positions[..., 0], "y": positions[..., 1], "base": base}
    return stlgo.Trace(signals, {"apart": stlgo.Graph.distances(positions)})


def is_solved(positions: np.ndarray) -> bool:
    return stlgo.evaluate(TASK, trace_of(positions), boolean()).verdict


class Planner:
    """Adam, on a smooth lower bound of the margin. The weakest links have the steepest slopes."""

    def __init__(self) -> None:
        guide = edge_aware(soft_minmax(beta=8), routes=True)
        score = stlgo.differentiable(TASK, trace_of(np.zeros((STEPS, AGENTS, 2))), guide)
        self.begin, update, self.controls_of = adam(RATE)

        def loss(controls, start):
            at = paths(start, controls)
            return -score({"x": at[..., 0], "y": at[..., 1]}, {"apart": distances(at)}).low[0]

        def improve(done, state, start):
            return update(done, jax.grad(loss)(self.controls_of(state), start), state)

        self.improve = jax.jit(improve)

    def plan(self, seed: int) -> np.ndarray:
        """The first paths that the Boolean semantics confirms, or else the last ones tried."""
        rng = np.random.default_rng(seed)
        start = rng.uniform(-1, 1, (AGENTS, 2)) * ~IS_BASE[:, None]
        state = self.begin(jnp.asarray(rng.normal(0, 0.05, (STEPS - 1, AGENTS, 2))))
        for done in range(MOST_UPDATES + 1):
            state = self.improve(done, state, start)
            if done % UPDATES_A_CHECK == 0:
                positions = np.asarray(paths(start, self.controls_of(state)))
                if is_solved(positions):
                    break
        return positions


def draw(positions: np.ndarray, picture: str) -> None:
    figure = Figure(figsize=(7, 3.2), layout="constrained")
    ax, trace = figure.subplots(), trace_of(positions)
    ax.add_patch(Circle((GOAL_X, GOAL_Y), GOAL_RADIUS, color="C2", alpha=0.3))
    stlgo.plots.trajectories(ax, trace)
    step, source, target, length = trace.graphs["apart"].edges()
    is_link = (step == STEPS - 1) & (length <= RANGE)
    ends = positions[-1][[source[is_link], target[is_link]]]
    ax.plot(ends[..., 0], ends[..., 1], color="black", linewidth=1)
    ax.set_title("The paths, and the links at the last step")
    figure.savefig(picture)


def main(picture: str = "relay.png", seed: int | str = 0) -> bool:
    positions = Planner().plan(int(seed))
    draw(positions, picture)
    solved = is_solved(positions)
    print(f"the Boolean semantics says {'satisfied' if solved else 'violated'}; drew {picture}")
    return solved


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else 1)
