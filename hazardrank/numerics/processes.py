"""Compute results ahead in other processes, for Python code that holds the GIL."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice

from hazardrank.numerics.parallel import Item, Result


def ahead(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int, depth: int = 3
) -> Generator[Result | None, None, None]:
    """Yield `function(item)` for each item, in order, with `depth` items queued per process.

    If processes cannot start, or one is killed, yield None for the remaining items. The caller
    must then compute those itself.
    """
    # Unlike multiprocessing, loky does not run the user's script again in each process.
    from loky import ProcessPoolExecutor

    if multiprocessing.current_process().daemon:  # A pool's worker cannot start processes.
        yield from [None] * len(items)
        return
    done = 0
    with suppress(BrokenExecutor, NotImplementedError, OSError), ExitStack() as stack:
        stack.enter_context(_without_current_folder())
        pool = ProcessPoolExecutor(
            processes, initializer=_exit_with_parent, initargs=(os.getpid(),)
        )
        stack.callback(pool.shutdown)
        submitted = (pool.submit(function, item) for item in items)
        running = deque(islice(submitted, depth * processes))
        stack.callback(lambda: [future.cancel() for future in running])
        while running:
            result = running.popleft().result()
            running.extend(islice(submitted, 1))
            yield result
            done += 1
    yield from [None] * (len(items) - done)


@contextmanager
def _without_current_folder() -> Iterator[None]:
    """Stop new processes from importing a user's file, such as random.py, instead of a library."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def _exit_with_parent(parent: int) -> None:
    """Let the parent handle Ctrl-C, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # There are many records, and they have no reference cycles.

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows, getppid() does not change when the parent ends.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
