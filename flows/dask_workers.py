"""Workers on a Dask cluster, reached through prefect-dask.

Each input is sent as part of its task. The scheduler keeps tasks, so it can give one to another
worker if the first dies. Data sent with Dask's `scatter` would be lost with the worker.
"""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import cycle, islice
from typing import Any

import cloudpickle
import dask
from distributed import Client, Future, KilledWorker
from prefect_dask import DaskTaskRunner

from hazardrank.base.code import checksum
from hazardrank.base.errors import HazardrankError, TemporaryError
from hazardrank.base.words import some
from hazardrank.numerics.parallel import Item, Result, Shards, Workers

# How long a scheduler may take to answer, and how long it may be without a single worker.
_CONNECT_SECONDS = 10.0
_NO_WORKER_SECONDS = 60.0
# The modules that workers run. They must match ours, because the fingerprint hashes our copy.
_WORKERS_CODE = (
    "hazardrank.topics.week",
    "hazardrank.models.hazard.estimator",
    "hazardrank.validation.refits",
    "hazardrank.simulation.tables",
)


@contextmanager
def connect(address: str) -> Iterator[Workers]:
    """The connection is made on first use, so a stage with nothing to do needs no cluster."""
    options = {"timeout": _CONNECT_SECONDS, "set_as_default": False}
    with (
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}),
        DaskTaskRunner(address=address, client_kwargs=options) as runner,
    ):
        yield _Cluster(runner, address)


class _Cluster:
    def __init__(self, runner: DaskTaskRunner, address: str) -> None:
        self._runner = runner
        self._address = address

    @cached_property
    def count(self) -> int:
        return len(self._threads(self._client))

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        submitted = (self.submit(_pickled(partial(function, item))) for item in items)
        # A few tasks per thread keep the workers busy without filling the scheduler's memory.
        running = deque(islice(submitted, 4 * self.count if items else 0))
        while running:
            result = self.result(running.popleft())
            running.extend(islice(submitted, 1))
            yield result

    def hold(self, shards: Sequence[Any]) -> Shards:
        def put(shard: Any, worker: str) -> Future:
            return self.submit(_pickled(lambda: shard), workers=worker, allow_other_workers=True)

        return _HeldShards(self, list(map(put, shards, cycle(self._threads(self._client)))))

    def submit(self, call: Callable[..., Any], *inputs: Future, **placement: Any) -> Future:
        client = self._client
        with self._explained(client):
            return client.submit(call, *inputs, pure=False, **placement)

    def result(self, future: Future) -> Any:
        """Wait for a task for as long as there is a worker that could finish it."""
        while True:
            try:
                with self._explained(self._client):
                    return future.result(timeout=1)
            except TimeoutError:
                if future.status == "error":
                    raise
                self._threads(self._client)

    @cached_property
    def _client(self) -> Client:
        try:
            client = self._runner.client
        except (OSError, ValueError) as error:
            kind = TemporaryError if isinstance(error, OSError) else HazardrankError
            raise kind(
                f"No Dask scheduler answers at {self._address} ({error}). Start one, or correct "
                'scheduler under [compute], as in "tcp://10.0.0.5:8786". Without that setting, '
                "the work is done on this machine."
            ) from None
        self._threads(client)
        self._require_our_code(client)
        return client

    def _require_our_code(self, client: Client) -> None:
        own_checksum = partial(checksum, *_WORKERS_CODE, libraries=False)
        ours = own_checksum()
        with self._explained(client):
            ask = _pickled(own_checksum)
            answers = client.run(ask, on_error="return")
        # A worker that cannot be reached has just died, and will be given no work.
        if others := [
            w for w, code in answers.items() if code != ours and not isinstance(code, OSError)
        ]:
            raise HazardrankError(
                f"These Dask workers do not run this version of hazardrank: {some(others)}. "
                "Install it where they run, and restart them."
            )

    def _threads(self, client: Client) -> list[str]:
        """One worker address per thread of the cluster. Wait until there is at least one worker."""
        deadline = time.monotonic() + _NO_WORKER_SECONDS
        while True:
            with self._explained(client):
                workers = client.nthreads()
            if workers:
                # List every worker once before any twice, so that a few shards are spread evenly.
                turns = range(max(workers.values()))
                return [worker for turn in turns for worker in workers if turn < workers[worker]]
            if time.monotonic() > deadline:
                raise TemporaryError(
                    f"The Dask scheduler at {self._address} has had no worker for "
                    f"{_NO_WORKER_SECONDS:g} s. Start one with `dask worker {self._address}`."
                )
            time.sleep(0.2)

    @contextmanager
    def _explained(self, client: Client) -> Iterator[None]:
        try:
            yield
        except KilledWorker:
            raise HazardrankError(
                f"Several workers of the Dask scheduler at {self._address} died on the same piece "
                "of work. Their logs say why; most often they need a higher --memory-limit."
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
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
        call = _pickled(lambda shard: function(shard, *arguments))
        running = [self._cluster.submit(call, shard) for shard in self._shards]
        return [self._cluster.result(future) for future in running]


def _pickled(call: Callable[..., Result]) -> Callable[..., Result]:
    """Wrap a call as pickled bytes that only a worker unpickles.

    Dask would otherwise search the data for its own keys, and the scheduler would load our code.
    """
    content = cloudpickle.dumps(call)

    def hazardrank(*inputs: Any) -> Result:  # The name under which Dask shows the task.
        return pickle.loads(content)(*inputs)

    return hazardrank
