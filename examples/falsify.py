"""Search for a speed and a spread at which a swarm loses radio contact. Needs psy-taliro."""

from collections.abc import Mapping

import numpy as np
import staliro
from staliro.optimizers import UniformRandom

from stlgo import Graph
from stlgo.instances import signed_deficit
from stlgo.interop.staliro import Specification, State

CONNECTED = "forall always in[1,inf]{radio} true"
DRONES, STEPS, RADIO_RANGE = 5, 20, 6.0


def fly(speed: float, spread: float) -> staliro.Trace[State]:
    """The drones start in a row, and fan out over `spread` radians."""
    headings = np.linspace(-spread / 2, spread / 2, DRONES)
    states = [
        {"x": t * speed * np.cos(headings), "y": np.arange(DRONES) + t * speed * np.sin(headings)}
        for t in range(STEPS)
    ]
    return staliro.Trace(times=range(STEPS), states=states)


def radio(signals: Mapping[str, np.ndarray]) -> Graph:
    return Graph.radius(np.stack([signals["x"], signals["y"]], axis=-1), RADIO_RANGE)


def main() -> None:
    # Min-max would give only +inf or -inf here. Signed deficit counts the links to spare.
    specification = Specification(CONNECTED, signed_deficit(), graphs={"radio": radio})
    model = staliro.model(lambda inputs: fly(**inputs.static))
    options = staliro.TestOptions(
        static_inputs={"speed": (0.1, 1.0), "spread": (0.0, 2.0)}, iterations=40, seed=1
    )
    (run,) = staliro.test(model, specification, UniformRandom(), options)
    worst = min(run.evaluations, key=lambda evaluation: evaluation.cost)
    found = ", ".join(f"{name} = {value:.3f}" for name, value in worst.inputs.static.items())
    print(f"violated at {found}" if worst.cost < 0 else "no violation found")


if __name__ == "__main__":
    main()
