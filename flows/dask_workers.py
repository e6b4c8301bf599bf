"""Workers on a Dask cluster, reached through prefect-dask.

Each input is a part of its task. The scheduler keeps tasks, so it can give one to another worker,
whereas scattered data would be lost with the worker that held it.
"""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from typing import Any

import dask
from distributed import Client, Future, KilledWorker
from prefect_dask import DaskTaskRunner

from hazardrank.errors import HazardrankError, TemporaryError
from hazardrank.parallel import Item, Result, Shards, Workers

# How long a scheduler may take to answer, and how long it may be without a single worker.
CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 60.0


@contextmanager
def connect(address: str) -> Iterator[Workers]:
    options = {"timeout": CONNECT_SECONDS, "set_as_default": False}
    with (
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}),
        DaskTaskRunner(address=address, client_kwargs=options) as runner,
    ):
        try:
            client = runner.client
        except (OSError, ValueError) as error:
            raise TemporaryError(
                f"No Dask scheduler answers at {address} ({error}). Start one, correct scheduler "
                "under [compute], or remove that setting to work on this machine."
            ) from None
        yield _Cluster(client, address)


class _Cluster:
    def __init__(self, client: Client, address: str) -> None:
        self._client = client
        self._address = address
        self.count = sum(self._threads().values())

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        # A partial hides its arguments from Dask, which would search them for keys and futures.
        submitted = (self.submit(partial(function, item)) for item in items)
        # A few tasks a thread keep the workers busy, and spare the scheduler's memory.
        running = deque(islice(submitted, 4 * self.count))
        while running:
            result = self.result(running.popleft())
            running.extend(islice(submitted, 1))
            yield result

    def hold(self, shards: Sequence[Any]) -> Shards:
        places = [worker for worker, threads in self._threads().items() for _ in range(threads)]
        held = [
            self.submit(pickle.loads, pickle.dumps(shard), workers=place, allow_other_workers=True)
            for shard, place in zip(shards, cycle(places))
        ]
        return _HeldShards(self, held)

    def submit(self, function: Callable[..., Any], *arguments: Any, **placement: Any) -> Future:
        with self._explained():
            return self._client.submit(function, *arguments, pure=False, **placement)

    def result(self, future: Future) -> Any:
        """Wait for a task for as long as there is a worker that could finish it."""
        while True:
            try:
                with self._explained():
                    return future.result(timeout=1)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._threads()

    def _threads(self) -> dict[str, int]:
        """Each worker's address and number of threads, once there is a worker."""
        deadline = time.monotonic() + NO_WORKER_SECONDS
        with self._explained():
            while not (threads := self._client.nthreads()):
                if time.monotonic() > deadline:
                    raise TemporaryError(
                        f"The Dask scheduler at {self._address} has had no worker for "
                        f"{NO_WORKER_SECONDS:g} s. Start some: dask worker {self._address}"
                    )
                time.sleep(0.2)
        return threads

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise HazardrankError(
                f"Several workers of the Dask scheduler at {self._address} died on the same piece "
                "of work. Their logs say why; most often they need a higher --memory-limit."
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise TemporaryError(
                    f"The Dask scheduler at {self._address} stopped answering. Start it and its "
                    "workers, and run again."
                ) from None
            raise


class _HeldShards:
    def __init__(self, cluster: _Cluster, shards: list[Future]) -> None:
        self._cluster = cluster
        self._shards = shards

    def map(self, function: Callable[..., Result], *arguments: Any) -> list[Result]:
        call = partial(_on_shard, function, arguments)
        running = [self._cluster.submit(call, shard) for shard in self._shards]
        return [self._cluster.result(future) for future in running]


def _on_shard(function: Callable[..., Result], arguments: tuple[Any, ...], shard: Any) -> Result:
    return function(shard, *arguments)
