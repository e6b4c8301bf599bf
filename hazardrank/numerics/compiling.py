"""Compile loops with numba, releasing the GIL, and cache the machine code for later runs."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.registry import cpu_target

from hazardrank.base import code

# Sums may be reordered, so that loops use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cache the code beside its module or, if that folder is read-only, in the user's cache."""
    # numba notices only edits to the function's own file. It names its cache after the function,
    # so we add a checksum of all imported code to the name. An outdated loop is then never loaded.
    function.__qualname__ += f"_{code.checksum(function.__module__, libraries=False)[:8]}"
    dispatcher = njit(**_OPTIONS)(function)
    # Caching fails if neither folder is writable, as for a service account with no home folder.
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
    return dispatcher


def prepare() -> None:
    """Set up numba in advance. It would otherwise do so at the first call of a compiled loop."""
    cpu_target.target_context.refresh()


class _CheckedFiles(IndexDataCacheFile):
    """A damaged file counts as missing, so numba compiles again and replaces it.

    Damaged machine code can still unpickle, and then it crashes or gives wrong results.
    So each entry is stored with a checksum.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = self._dump((key, data))
        with suppress(OSError):  # A full disk only costs the next run some time.
            super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise any error.
            checksum, entry = super().load(key)
            if zlib.crc32(entry) == checksum:
                stored_key, data = pickle.loads(entry)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            index = super()._load_index()
            if set(index.values()) == {self._data_name(n + 1) for n in range(len(index))}:
                return index
        return {}


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)
