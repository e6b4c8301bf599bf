"""Compile loops with numba, so that threads can share them and later runs need not wait."""

from collections.abc import Callable
from typing import Any

from numba import njit

# Sums may be reordered, so that loops use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cache the code beside its module or, if that folder is read-only, in the user's cache."""
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        # Neither place can be written, as under a service account with no home.
        return njit(**_OPTIONS)(function)
