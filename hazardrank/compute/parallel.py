"""Where independent pieces of work run: on this machine's threads, or on a cluster."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Shards(Protocol):
    """Data that was handed to the workers once, to be computed on many times."""

    def map(self, function: Callable[..., Result], *arguments: Any) -> list[Result]:
        """Return `function(shard, *arguments)` for each shard, in order."""


class Workers(Protocol):
    """Functions must be importable from `hazardrank`, and values picklable."""

    @property
    def count(self) -> int:
        """How many pieces of work can run at once."""

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Yield `function(item)` for each item, in order."""

    def hold(self, shards: Sequence[Any]) -> Shards:
        """Hand `shards` to the workers."""


class Threads:
    """Workers in this process. They gain only on code that releases the GIL."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or usable_cores()

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        if self.count == 1 or len(items) < 2:
            yield from map(function, items)
            return
        with ThreadPoolExecutor(self.count) as pool:
            yield from pool.map(function, items)

    def hold(self, shards: Sequence[Any]) -> Shards:
        return _LocalShards(self, shards)


class _LocalShards:
    def __init__(self, threads: Threads, shards: Sequence[Any]) -> None:
        self._threads = threads
        self._shards = shards

    def map(self, function: Callable[..., Result], *arguments: Any) -> list[Result]:
        return list(self._threads.map(lambda shard: function(shard, *arguments), self._shards))


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
