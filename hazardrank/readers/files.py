"""Turn the paths, folders and globs that a user names into files."""

from collections.abc import Iterator, Sequence
from glob import glob
from pathlib import Path

from hazardrank.errors import InputError

_HIDDEN_PREFIXES = (".", "~$")
_SYSTEM_FILES = {"thumbs.db", "desktop.ini", "__macosx"}


def expand(patterns: Sequence[str], folder: Path) -> list[Path]:
    """The files that `patterns` name, starting from `folder`: sorted, and each only once."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        files = list(_files(pattern, folder))
        if not files:
            raise InputError.at(folder / pattern, None, "no file matches", "Check the path.")
        for file in files:
            found.setdefault(file.resolve(), file)
    return sorted(found.values())


def _files(pattern: str, folder: Path) -> Iterator[Path]:
    named = folder / Path(pattern).expanduser()
    matches = (
        [named]
        if named.exists()
        else [
            folder / match
            for match in glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        ]
    )
    for match in matches:
        for file in match.rglob("*") if match.is_dir() else [match]:
            if file.is_file() and not file.name.startswith(_HIDDEN_PREFIXES):
                yield file
