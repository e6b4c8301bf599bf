"""Where a stage's independent pieces of work run: on threads, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from hazardrank.base.errors import HazardrankError
from hazardrank.numerics.parallel import Threads, Workers


@contextmanager
def workers(scheduler: str | None, threads: int | None) -> Iterator[Workers]:
    """Yield the workers of the Dask scheduler at that address, or else this machine's threads."""
    if not scheduler:
        yield Threads(threads)
        return
    if not find_spec("prefect_dask"):
        raise HazardrankError(
            "The study sets scheduler under [compute], which needs hazardrank's dask extra. "
            'Run pip install ".[dask]" in its folder, or remove that setting.'
        )
    from hazardrank.flows.dask_workers import connect

    with connect(scheduler) as cluster:
        yield cluster
