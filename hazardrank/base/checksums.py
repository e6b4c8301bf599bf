"""Hashes of values and files, from which fingerprints are made."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path

from hazardrank.base.errors import InputError


def of_value(value: object) -> str:
    """Hash any value that JSON can hold. Dates and paths become text. The order of keys matters."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()


def of_file(path: Path) -> str:
    try:
        stat = path.stat()
        return _of_content(path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    except OSError as error:
        fix = "Check that it exists and that you may read it."
        raise InputError.at(path, None, f"cannot be read ({error.strerror})", fix) from None


@lru_cache(maxsize=65536)
def _of_content(path: Path, *version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
