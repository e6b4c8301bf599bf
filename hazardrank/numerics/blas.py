"""Keep the linear algebra libraries from starting threads of their own."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

# NumPy and SciPy each bring a BLAS, and only those that are loaded can be found.
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController


def one_blas_thread() -> AbstractContextManager[Any]:
    """Use this while other threads fill the cores, because BLAS's threads would slow them."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
