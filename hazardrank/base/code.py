"""The code on which a module's results depend, found by following its imports.

Source files are read as text, because importing them would be slow.
"""

import re
import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from hazardrank.base import checksums
from hazardrank.base.layout import source

_IMPORT = re.compile(
    r"^ *(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|[\w, ]+))", re.MULTILINE
)
# A query is named by a string that starts with its folder and a slash.
_QUERY_FOLDER = re.compile(r'"(\w+)/[\w{]')


class Code(NamedTuple):
    """Files of this package, as paths within it, and the libraries that they import."""

    files: frozenset[str]
    libraries: frozenset[str]


@cache
def checksum(*modules: str, libraries: bool = True) -> str:
    """A hash of the content of the files that `used_by` finds, and of the libraries' versions."""
    code = used_by(*modules)
    files = [(name, checksums.of_file(source(name))) for name in sorted(code.files)]
    return checksums.of_value([files, libraries and [*map(_version, sorted(code.libraries))]])


def used_by(*modules: str) -> Code:
    """These modules and everything they import, directly or not, with their SQL and templates."""
    files: set[str] = set()
    libraries: set[str] = set()
    waiting = [file for module in modules if (file := _file_of(module))]
    while waiting:
        if (file := waiting.pop()) not in files:
            files.add(file)
            direct = _named_in(file)
            waiting += direct.files
            libraries |= direct.libraries
    return Code(frozenset(files), frozenset(libraries))


@cache
def _named_in(file: str) -> Code:
    if not file.endswith(".py"):
        return Code(frozenset(), frozenset())
    text, folder = source(file).read_text(encoding="utf-8"), file.rpartition("/")[0]
    imported = set()
    for whole, package, names in _IMPORT.findall(text):
        imported |= {whole or package, *(f"{package}.{n}" for n in re.findall(r"\w+", names))}
    files = {found for name in imported if (found := _file_of(name))}
    for name in set(_QUERY_FOLDER.findall(text)) - {"checks"}:
        files |= _files_in(f"sql/{name}")
    if '"templates"' in text:
        files |= _files_in(f"{folder}/templates")
    if "iter_modules(" in text:  # This module imports every module in its folder.
        files |= _files_in(folder)
    libraries = {name.partition(".")[0] for name in imported} - {"hazardrank"}
    return Code(frozenset(files), frozenset(libraries - sys.stdlib_module_names))


@cache
def _file_of(module: str) -> str | None:
    package, _, inner = module.partition(".")
    if package != "hazardrank" or not inner:
        return None
    stem = inner.replace(".", "/")
    # Require lower case. On a disk that ignores case, the class Events would match events.py.
    candidates = (f"{stem}.py", f"{stem}/__init__.py")
    return next((name for name in candidates if stem.islower() and source(name).is_file()), None)


@cache
def _files_in(folder: str) -> set[str]:
    root = source(folder)
    inside = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
    return {f"{folder}/{path.as_posix()}" for path in inside if not _is_hidden_or_cache(path)}


def _is_hidden_or_cache(path: Path) -> bool:
    return any(part.startswith(".") or part == "__pycache__" for part in path.parts)


@cache
def _version(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:  # It is optional, or is installed under another name.
        return None
