"""Work ahead in other processes, for Python code that threads could not share."""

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
    """Yield `function(item)` for each item, in order, with `depth` for each process under way.

    Where processes cannot start, or one is killed, the rest are None: the caller does those itself.
    """
    # Unlike multiprocessing, loky does not run the user's script again in each process.
    from loky import ProcessPoolExecutor

    if multiprocessing.current_process().daemon:  # A pool's worker may start no process.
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
    """A new Python would otherwise take a user's own random.py for the library's."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def _exit_with_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # Records are many and hold no cycles.

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # Windows goes on naming a parent that has ended.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
