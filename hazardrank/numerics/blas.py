"""Keep the linear algebra libraries from starting threads of their own."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

# NumPy and SciPy each bring a BLAS, and only those that are loaded can be found.
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController

_lock, _limit, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Use this while other threads fill the cores, because BLAS's threads would slow them.

    The limit holds for the whole process, so it lasts until the last thread has left its block.
    """
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_thread_pools().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
