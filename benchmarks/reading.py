"""Reading streams: ten times the posts take ten times as long, in the same memory."""

import csv
import gzip
import json
import os
import random
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO, Any

from benchmarks.harness import Bench, Row, isolated

SMALL, LARGE = 200_000, 2_000_000
_MOST_TIME, _MOST_MEMORY = 12, 1.25


def measure(bench: Bench) -> Iterator[Row]:
    for name, suffix, write in (
        ("CSV", "csv", _write_table),
        ("one gzipped JSON array", "json.gz", _write_array),
    ):
        paths = [bench.scratch / f"posts-{count}.{suffix}" for count in (SMALL, LARGE)]
        for path, count in zip(paths, (SMALL, LARGE), strict=True):
            with _created(path) as out:
                write(out, count)
        yield _compared(f"Reading {name}", _read, paths)
        if write is _write_table:
            yield _compared("`hazardrank read` on CSV, merged and sorted", _list, paths)
            yield _by_column("CSV", paths[1])
            paths.append(isolated(_as_json_lines, paths[1]).value)
            yield _by_column("JSON lines", paths[-1])
        for path in paths:
            path.unlink()


def _compared(work: str, function: Callable[[Path], float], paths: list[Path]) -> Row:
    small, large = (isolated(function, path) for path in paths)
    slower, larger = large.value / small.value, large.peak_mb / small.peak_mb
    return Row(
        f"{work}, {LARGE:,} posts against {SMALL:,}",
        f"at most {_MOST_TIME}× the time and {_MOST_MEMORY}× the memory",
        f"{slower:.1f}× ({large.value:.1f} s against {small.value:.1f} s), "
        f"{larger:.2f}× ({large.peak_mb:.0f} MB against {small.peak_mb:.0f} MB)",
        slower <= _MOST_TIME and larger <= _MOST_MEMORY,
    )


def _by_column(name: str, path: Path) -> Row:
    by_row, by_column = (isolated(_store, path, way).value for way in (False, True))
    return Row(
        f"Reading {LARGE:,} posts of {name} into Arrow, by column against by row",
        "",
        f"{by_row / by_column:.1f}× as fast ({by_column:.1f} s against {by_row:.1f} s)",
        None,
    )


def _as_json_lines(table: Path) -> Path:
    import pandas as pd

    pd.read_csv(table).to_json(lines := table.with_suffix(".jsonl"), orient="records", lines=True)
    return lines


def _read(path: Path) -> float:
    from hazardrank.readers.posts import read_posts
    from hazardrank.readers.records import Post
    from hazardrank.readers.settings import Inputs

    started = time.process_time()
    count = sum(isinstance(record, Post) for record in read_posts(path, Inputs(accounts="")))
    assert count in (SMALL, LARGE)
    return time.process_time() - started


def _store(path: Path, in_columns: bool) -> float:
    from hazardrank.ingest.file_rows import batches
    from hazardrank.readers.posts import read_posts
    from hazardrank.readers.settings import Inputs
    from hazardrank.warehouse.arrow import posts_table

    started = time.process_time()
    records = read_posts(path, Inputs(accounts=""), in_columns=in_columns)
    count = sum(len(posts_table(batch, path.name)) for batch in batches(records))
    assert count == LARGE
    return time.process_time() - started


def _list(path: Path) -> float:
    from hazardrank.cli.listing import write_listing
    from hazardrank.readers.settings import Inputs

    started = time.process_time()
    with Path(os.devnull).open("w", encoding="utf-8") as out:
        write_listing("posts", [str(path)], Inputs(accounts=""), out, print)
    return time.process_time() - started


def _created(path: Path) -> IO[str]:
    if path.suffix == ".gz":
        return gzip.open(path, "wt", compresslevel=1, encoding="utf-8")
    return path.open("w", encoding="utf-8", newline="")


def _statuses(count: int) -> Iterator[dict[str, Any]]:
    """Made-up posts in the shape of API v1.1, a tenth of them replies."""
    rng = random.Random(0)
    words = [f"word{n}" for n in range(5000)] + ["&amp;", "café", "“so”"] * 100
    start = datetime(2020, 1, 1, tzinfo=UTC)
    for n in range(count):
        author = rng.randrange(500)
        yield {
            "created_at": f"{start + timedelta(seconds=7 * n):%a %b %d %H:%M:%S %z %Y}",
            "id_str": str(10**12 + n),
            "text": " ".join(rng.choices(words, k=14)),
            "user": {"id_str": str(author + 1), "screen_name": f"account{author}"},
            "in_reply_to_screen_name": f"account{rng.randrange(500)}" if n % 10 == 0 else None,
        }


def _write_table(out: IO[str], count: int) -> None:
    start = datetime(2020, 1, 1)
    writer = csv.writer(out)
    writer.writerow(["id", "screen_name", "created_at", "text", "in_reply_to_screen_name"])
    for n, status in enumerate(_statuses(count)):
        name, answered = status["user"]["screen_name"], status["in_reply_to_screen_name"]
        writer.writerow(
            [status["id_str"], name, start + timedelta(seconds=7 * n), status["text"], answered]
        )


def _write_array(out: IO[str], count: int) -> None:
    out.writelines(("," if n else "[") + json.dumps(s) for n, s in enumerate(_statuses(count)))
    out.write("]")
