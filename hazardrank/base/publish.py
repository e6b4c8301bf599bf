"""Replace a folder of results in one step, so a crash never leaves a mix of old and new files."""

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MANIFEST = ".written.json"


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield an empty folder that replaces `target` if the block raises no error.

    Files that someone else put in `target` are kept.
    """
    target = target.resolve()
    draft, previous = (target.with_name(f".{target.name}.{end}") for end in ("new", "old"))
    if previous.exists() and not target.exists():
        previous.rename(target)
    for leftover in (draft, previous):
        shutil.rmtree(leftover, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        yield draft
        written = _files(draft)
        (draft / _MANIFEST).write_text(json.dumps(sorted(written)), encoding="utf-8")
        for name in _files(target) - _written(target) - written - {_MANIFEST}:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target / name, draft / name, follow_symlinks=False)
        if not _exchange(draft, target):
            if target.exists():
                target.rename(previous)
            draft.rename(target)
            shutil.rmtree(previous, ignore_errors=True)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def is_whole(target: Path) -> bool:
    """Whether every file that was last written to `target` is still there."""
    written = _written(target)
    return bool(written) and written <= _files(target)


def _files(folder: Path) -> set[str]:
    paths = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return {path.relative_to(folder).as_posix() for path in paths}


def _written(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / _MANIFEST).read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return set()


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders atomically with Linux's renameat2. Return False if that is not possible."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if swap is None:
        return False
    at_fdcwd, rename_exchange = -100, 2
    return bool(
        swap(at_fdcwd, os.fsencode(first), at_fdcwd, os.fsencode(second), rename_exchange) == 0
    )
