"""hazardrank simulate"""

from pathlib import Path

import click


@click.command(name="simulate", context_settings={"show_default": True})
@click.option(
    "--workdir",
    type=click.Path(path_type=Path, file_okay=False),
    default="hazardrank-simulation",
    help="Folder for the run's history and, under simulation/, its tables and figures.",
)
@click.option(
    "--accounts",
    type=click.IntRange(min=3),
    multiple=True,
    default=(10, 20, 50),
    help="A number of accounts to try. Repeat it for several.",
)
@click.option(
    "--topics",
    type=click.IntRange(min=1),
    multiple=True,
    default=(100, 200, 500),
    help="A number of topics to try. Repeat it for several.",
)
@click.option(
    "--replicates", type=click.IntRange(min=1), default=20, help="Communities per combination."
)
@click.option(
    "--max-events",
    type=click.IntRange(min=1),
    default=200,
    help="Stop a topic at this many responses, because it may grow without limit.",
)
@click.option(
    "--ridge",
    type=click.FloatRange(0, 1e6),
    default=0.0,
    help="The ridge penalty of the fits whose errors are measured. 0 is the paper's estimator.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Seed of all random draws.")
@click.option("--scheduler", metavar="ADDRESS", help="Spread replicates over this Dask cluster.")
def command(
    workdir: Path,
    accounts: tuple[int, ...],
    topics: tuple[int, ...],
    replicates: int,
    max_events: int,
    seed: int,
    ridge: float,
    scheduler: str | None,
) -> None:
    """Repeat the paper's simulations, and check the intervals' coverage."""
    from hazardrank.base import terminal
    from hazardrank.flows.server.api import prefect_api
    from hazardrank.pipeline.locks import sole_writer

    workdir = workdir.resolve()
    folder, grid = workdir / "simulation", (sorted(set(accounts)), sorted(set(topics)))
    with sole_writer(workdir, terminal.announce), prefect_api(workdir):
        from hazardrank.flows.simulation import run_simulation

        lines = run_simulation(str(folder), *grid, replicates, max_events, seed, ridge, scheduler)
    click.echo("\n".join([*lines, "", f"Tables and figures: {folder}"]))
