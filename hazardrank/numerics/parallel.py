"""Where independent pieces of work run: on this machine's threads, or on a cluster."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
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
    """Workers in this process. They speed up only code that releases the GIL."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or usable_cores()

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        if self.count == 1 or len(items) < 2:
            yield from map(function, items)
            return
        with ThreadPoolExecutor(self.count) as pool:
            yield from pool.map(function, items)

    def hold(self, shards: Sequence[Any]) -> Shards:
        return _LocalShards(self.count, shards)

    @contextmanager
    def beside(self, function: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
        """Start `function` on a second thread, if there is one. Yield a way to get its result."""
        with ThreadPoolExecutor(1) as thread:
            yield thread.submit(function).result if self.count > 1 else function


class _LocalShards:
    """Keeps its threads between calls, because starting them again would slow a quick function."""

    def __init__(self, threads: int, shards: Sequence[Any]) -> None:
        self._pool = ThreadPoolExecutor(threads) if min(threads, len(shards)) > 1 else None
        self._shards = shards

    def map(self, function: Callable[..., Result], *arguments: Any) -> list[Result]:
        apply = self._pool.map if self._pool else map
        return list(apply(lambda shard: function(shard, *arguments), self._shards))


@contextmanager
def one_behind(function: Callable[[Item], object]) -> Iterator[Callable[[Item], None]]:
    """Yield a version of `function` that runs on a thread, while the caller makes the next item.

    A call first waits for the one before, and raises its error. So does the end of the block.
    """
    running: list[Future[object]] = []

    def finish() -> None:
        if running:
            running.pop().result()

    def start(item: Item) -> None:
        finish()
        running.append(thread.submit(function, item))

    with ThreadPoolExecutor(1) as thread:
        yield start
        finish()


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
