"""`stlgo reproduce`"""

from pathlib import Path

import click
from rich import box
from rich.progress import track
from rich.table import Table

from ..reproduction import experiments, published
from ..scenarios import PAPER_SEEDS
from .terminal import console, say


@click.command()
@click.option(
    "--runs", default=len(PAPER_SEEDS), type=click.IntRange(1, len(PAPER_SEEDS)), show_default=True
)
@click.option(
    "--figures",
    default="figures",
    type=click.Path(file_okay=False, path_type=Path),
    show_default=True,
    help="The folder to draw in.",
)
def reproduce(runs: int, figures: Path) -> None:
    """Run the paper's experiments, and print the results beside its own."""
    seeds, bar = PAPER_SEEDS[:runs], console(stderr=True)
    figures.mkdir(parents=True, exist_ok=True)
    columns = "formula", "", "sat. %", "min-max", "deficit", "hybrid"
    results = Table(*columns, title=f"Results over {runs} runs", box=box.HORIZONTALS)
    total = sum(map(len, published.RESULTS.values()))
    for rows in track(experiments.results(seeds), "results", total, console=bar, transient=True):
        for row in rows:
            results.add_row(*row, end_section=row is rows[-1])

    columns = "agents", "T", "Boolean", "min-max", "deficit", "hybrid"
    title = f"Seconds for r-in 2 over {runs} runs (the paper's, over 100)"
    times = Table(*columns, title=title, box=box.HORIZONTALS)
    total = sum(map(len, published.SECONDS))
    for row in track(experiments.ablations(seeds), "ablations", total, console=bar, transient=True):
        times.add_row(*row, end_section=times.row_count + 1 == len(published.SECONDS[0]))
    console().print(results, times)
    console().print(*experiments.CAVEATS, sep="\n")
    experiments.draw(figures / "experiments.png", seeds[0])
    say(f"Drew {figures / 'experiments.png'}")
