"""`stlgo simulate`"""

from pathlib import Path

import click

from .. import scenarios
from ..files import save
from .progress import Stages
from .report import print_trace


@click.command()
@click.argument("file")
@click.option(
    "--scenario", type=click.Choice(["dubins", "sphere"]), default="dubins", show_default=True
)
@click.option("--agents", type=int, help="By default 100 cars, or 20 on and about the sphere.")
@click.option("--horizon", default=50, show_default=True)
@click.option("--seed", default=100, show_default=True)
def simulate(file: str, scenario: str, agents: int | None, horizon: int, seed: int) -> None:
    """Write a run of one of the paper's scenarios, with its graphs, to FILE (.npz)."""
    if Path(file).suffix.lower() != ".npz":
        raise click.BadParameter(
            "a trace with graphs is saved as .npz: change the ending", param_hint="FILE"
        )
    with Stages(2) as stages:
        stages.begin("simulating")
        if scenario == "dubins":
            trace = scenarios.dubins(100 if agents is None else agents, horizon, seed)
        else:
            total = 20 if agents is None else agents
            satellites = total * 3 // 10
            trace = scenarios.sphere(total - satellites, satellites, horizon, seed)
        stages.begin(f"writing {file}")
        save(trace, file)
    print_trace(file, trace)
