"""Compile loops with numba, so that threads can share them and later runs need not wait."""

from collections.abc import Callable
from typing import Any

from numba import njit

from hazardrank.base import code

# Sums may be reordered, so that loops use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cache the code beside its module or, if that folder is read-only, in the user's cache."""
    # numba notices edits to the function's own file alone. It names its cache after the function,
    # so a name that changes with all imported code keeps it from loading an outdated loop.
    function.__qualname__ += f"_{code.checksum(function.__module__, libraries=False)[:8]}"
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        # Neither place can be written, as under a service account with no home.
        return njit(**_OPTIONS)(function)
