"""Open a file according to its content: decompress it, look inside zips, and count bad records."""

import bz2
import gzip
import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeVar

from hazardrank.base.errors import InputError
from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.readers.decoding.source import Refusal, Source, Unpacking, Warn
from hazardrank.readers.files import worth_reading
from hazardrank.readers.records import PostColumns, Reject
from hazardrank.readers.settings import Inputs

T = TypeVar("T")

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&|\x17rE8)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_OPEN_DOCUMENT = rb"PK\x03\x04.{26}mimetype"
_UNREADABLE = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password",
    _OPEN_DOCUMENT: "an OpenDocument file",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar": "a zstd, 7z, rar or tar archive",
    rb"RD[AX]\d\n|X\n\0\0\0": "one of R's own data files",
    rb"SQLite format": "an SQLite database",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"%PDF-": "a PDF",
    rb"version https://git-lfs": "a Git LFS pointer whose content was never fetched",
}
_DAMAGE_ERRORS = (
    OSError,
    EOFError,
    NotImplementedError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)
# Reading stops if a file starts with this many broken records.
_GIVE_UP_AFTER = 1000
_RECORDS_BETWEEN_PROGRESS = 1000


class _ReadPosition:
    """Opens a file and tracks how far it has been read. Streams that are closed are ignored."""

    def __init__(self, path: Path) -> None:
        self._path, self._reached = path, 0
        self._streams: list[IO[bytes]] = []

    def open(self) -> IO[bytes]:
        self._streams.append(self._path.open("rb"))
        return self._streams[-1]

    def reached(self) -> int:
        self._streams = [stream for stream in self._streams if not stream.closed]
        self._reached = max([self._reached, *(stream.tell() for stream in self._streams)])
        return self._reached


def read_file(
    path: Path,
    inputs: Inputs,
    warn: Warn,
    read: Callable[[Source], Iterator[T | Reject]],
    progress: Progress = no_progress,
    may_skip: Callable[[Source, Refusal], bool] = lambda source, refusal: False,
) -> Iterator[T | Reject]:
    """Apply `read` to a file, or to each member of a zip. Fail if most records are broken.

    `progress` is called with the number of bytes read from disk, and the file's size. `may_skip`
    says whether to go on after a file or a member is refused.
    """
    position = _ReadPosition(path)
    try:
        size = max(path.stat().st_size, 1)
        for source in _sources(_unpacked(replace(on_disk(path, inputs, warn), open=position.open))):
            try:
                _refuse_unreadable(source)
                yield from _mostly_sound(
                    source, read(source), lambda: progress(position.reached(), size)
                )
            except Refusal as refusal:
                if not may_skip(source, refusal):
                    raise
    except _DAMAGE_ERRORS as error:
        raise unreadable(path, error) from None


def _mostly_sound(
    source: Source, records: Iterator[T | Reject], on_progress: Callable[[], None]
) -> Iterator[T | Reject]:
    total, rejected, first = 0, 0, None
    for record in records:
        size = record.size if type(record) is PostColumns else 1
        total += size
        if total % _RECORDS_BETWEEN_PROGRESS < size:
            on_progress()
        if type(record) is Reject:
            rejected, first = rejected + 1, first or record
            if rejected == total == _GIVE_UP_AFTER:
                break
        yield record
    if first and 2 * rejected > total:
        raise source.error(
            first.line,
            f"{first.reason}. The file is mostly broken: {rejected:,} of the {total:,} "
            "records read were rejected",
            "Fix it, or leave it out.",
        )


def unreadable(path: Path, error: Exception) -> InputError:
    if reason := getattr(error, "strerror", None):
        return InputError.at(path, None, f"it cannot be read ({reason})", "Check the path.")
    return InputError.at(path, None, f"it is damaged or cut ({error})", "Copy it again.")


def on_disk(path: Path, inputs: Inputs, warn: Warn) -> Source:
    def beside(name: str) -> Source | None:
        other = path.parent / name
        return on_disk(other, inputs, warn) if other.is_file() else None

    return Source(str(path), path.absolute(), lambda: path.open("rb"), beside, inputs, warn)


def starts_with(source: Source, pattern: bytes) -> bool:
    if "head" not in source.memo:
        with source.open() as stream:
            source.memo["head"] = stream.read(512)
    return re.match(pattern, source.memo["head"], re.DOTALL) is not None


def _unpacked(source: Source) -> Source:
    for magic, unpack in _COMPRESSIONS.items():
        if starts_with(source, magic):
            return replace(
                source,
                open=lambda: io.BufferedReader(Unpacking(source, source.open(), unpack)),  # noqa: B023
                memo={},
            )
    return source


def _refuse_unreadable(source: Source) -> None:
    for magic, what in _UNREADABLE.items():
        if starts_with(source, magic):
            fix = "Unpack it, or save it as CSV, JSON, xlsx or Parquet."
            raise source.not_data(f"this is {what}, which cannot be read", fix)


def _sources(source: Source) -> Iterator[Source]:
    if starts_with(source, _OPEN_DOCUMENT):
        yield source
        return
    if starts_with(source, rb"PAR1|PK\x03\x04|PK\x05\x06"):
        with source.open() as stream:
            if not stream.seekable():
                raise source.error(None, "it is packed twice", "Unpack it once.")
    if not starts_with(source, rb"PK\x03\x04|PK\x05\x06"):
        yield source
        return
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        is_workbook = "xl/workbook.xml" in archive.namelist()
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        chosen = names if is_workbook else worth_reading(names)
        _check_members(source, archive, chosen)
        if is_workbook:
            yield source
        elif source.member:
            raise source.error(None, "this is a zip inside a zip", "Unpack the outer one.")
        elif not chosen:
            raise source.error(
                None, "the zip holds no data file", "Check that it is the right file."
            )
        else:
            for name in chosen:
                yield from _sources(_unpacked(_member(source, archive, name)))


def _check_members(source: Source, archive: zipfile.ZipFile, names: list[str]) -> None:
    members = [archive.getinfo(name) for name in names]
    # zipfile never yields more than a member's declared size, so the directory can be trusted.
    # Members may overlap, so their packed size is capped at the offset of the directory.
    packed = min(sum(member.compress_size for member in members), archive.start_dir)
    source.check_unpacked(sum(member.file_size for member in members), packed)
    known = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
    if any(member.flag_bits & 1 or member.compress_type not in known for member in members):
        problem = "the zip has a password or an unusual compression"
        raise source.error(None, problem, "Unpack it yourself.")


def _member(zipped: Source, archive: zipfile.ZipFile, name: str) -> Source:
    def beside(other: str) -> Source | None:
        wanted = posixpath.normpath(posixpath.join(name, "..", other))
        if wanted not in archive.NameToInfo:
            return None
        _check_members(zipped, archive, [wanted])
        return _member(zipped, archive, wanted)

    return Source(
        f"{zipped.name}/{name}",
        zipped.path / name.lstrip("/"),
        lambda: archive.open(name),
        beside,
        zipped.inputs,
        zipped.on_warning,
        name,
    )
