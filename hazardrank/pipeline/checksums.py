"""Hashes of values, files and code, from which fingerprints are made."""

import hashlib
import json
from functools import cache, lru_cache
from pathlib import Path

from hazardrank.base.layout import source
from hazardrank.errors import InputError


def of_value(value: object) -> str:
    """Hash anything that JSON can hold; dates and paths count as their text."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def of_file(path: Path) -> str:
    try:
        stat = path.stat()
        return _of_content(path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    except OSError as error:
        fix = "Check that it exists and that you may read it."
        raise InputError.at(path, None, f"cannot be read ({error.strerror})", fix) from None


@cache
def of_code(*parts: str) -> str:
    """Hash the project's own files or folders, such as "hazardrank/topics" or "sql/events"."""
    hashes = []
    for part in parts:
        root = source(part.removeprefix("hazardrank/"))
        paths = [root] if root.is_file() else sorted(root.rglob("*"))
        hashes += [of_file(p) for p in paths if p.is_file() and "__pycache__" not in p.parts]
    return of_value(hashes)


@lru_cache(maxsize=65536)
def _of_content(path: Path, *version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
