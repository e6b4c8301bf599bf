"""A made-up hashtag collection in one CSV file, and `rank` on a large frame, against pandas."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.harness import Bench, Row, isolated
from benchmarks.study import run_study, running_server

_START, _WEEKS = pd.Timestamp("2024-01-01"), 26
POSTS, ACCOUNTS = 1_000_000, 200_000
_WORDS_PER_POST, _VOCABULARY = 10, 20_000
# pandas takes so little time that one timing of it says little.
_ROUNDS = 3


def measure(bench: Bench) -> Iterator[Row]:
    folder = bench.scratch / "hashtag"
    posts = isolated(write_hashtag, folder).value
    peers, colds = [], []
    for _ in range(_ROUNDS):
        shutil.rmtree(folder / "work", ignore_errors=True)
        peers.append(isolated(_count_mentions, posts / "collection.csv").value)
        colds.append(run_study(posts, folder / "work", {}))
    own, peer = median(run.seconds for run in colds), median(peers)
    peak_mb = max(run.peak_mb for run in colds)
    yield Row(
        "A million posts by 200,000 accounts, from start to report",
        "at most 15× pandas reading them and counting mentions, under 3 GB",
        f"{own / peer:.0f}× ({own:.0f} s against {peer:.1f} s), {peak_mb:,.0f} MB",
        own <= 15 * peer and peak_mb < 3072,
    )
    # A machine's speed drifts, so the next runs are compared with the one just before them.
    cold = colds[-1]
    (folder / "next-week.csv").rename(posts / "next-week.csv")
    with running_server(folder / "prefect") as server:
        added = run_study(posts, folder / "work", server)
        # Any new post changes the report, so no run with an added week can be faster than this.
        report = run_study(posts, folder / "work", server, "--only", "report", "--force")
    yield Row(
        "The hashtag, only the report, against a running server",
        "",
        f"{report.seconds / cold.seconds:.2f} of a cold run ({report.seconds:.0f} s)",
        None,
    )
    yield Row(
        "One added week of them, against a running server",
        "at most 0.33 of a cold run",
        f"{added.seconds / cold.seconds:.2f} ({added.seconds:.0f} s against {cold.seconds:.0f} s)",
        added.seconds <= cold.seconds / 3,
    )
    ranking = isolated(_rank, 10 * POSTS, 5 * ACCOUNTS)
    own, peer = ranking.value
    yield Row(
        "`rank` with intervals, 10 million events among a million accounts",
        "at most 10× pandas counting the distinct senders of each receiver",
        f"{own / peer:.1f}× ({own:.0f} s against {peer:.1f} s), {ranking.peak_mb:,.0f} MB",
        own <= 10 * peer,
    )


def write_hashtag(folder: Path, posts: int = POSTS, accounts: int = ACCOUNTS) -> Path:
    """Write posts/collection.csv, and beside that folder the week after. Return the folder."""
    random, count = np.random.default_rng(0), posts * (_WEEKS + 1) // _WEEKS
    events = _events(count, accounts, _WEEKS + 1, random)
    words = [_heavy_tailed(count, _VOCABULARY, 1.0, random) for _ in range(_WORDS_PER_POST)]
    text = pd.Series("#harbour", events.index)
    for numbers in words:
        text += " word" + pd.Series(numbers).astype(str)
    kind = random.random(count)
    text = text.mask(kind < 0.45, "RT @" + events["receiver"] + ": " + text)
    text = text.mask(kind > 0.75, "@" + events["receiver"] + " " + text)
    table = events.assign(id=10**12 + events.index, text=text)
    table = table.rename(columns={"sender": "screen_name", "time": "created_at"})
    (folder / "posts").mkdir(parents=True)
    is_later = table["created_at"] >= _START + pd.Timedelta(weeks=_WEEKS)
    for name, rows in (("posts/collection.csv", ~is_later), ("next-week.csv", is_later)):
        table[rows][["id", "created_at", "screen_name", "text"]].to_csv(folder / name, index=False)
    return folder / "posts"


def _heavy_tailed(count: int, size: int, power: float, random: np.random.Generator) -> np.ndarray:
    weights = np.arange(1, size + 1) ** -power
    return random.choice(size, count, p=weights / weights.sum())


def _events(count: int, accounts: int, weeks: int, random: np.random.Generator) -> pd.DataFrame:
    names = "user" + pd.Series(np.arange(accounts)).astype(str)
    senders = random.permutation(accounts)[_heavy_tailed(count, accounts, 0.6, random)]
    seconds = np.sort(random.integers(weeks * 7 * 86_400, size=count))
    columns = {
        "sender": names.array.take(senders),
        "receiver": names.array.take(_heavy_tailed(count, accounts, 1.0, random)),
        "time": _START + pd.to_timedelta(seconds, "s"),
    }
    return pd.DataFrame(columns)


def _count_mentions(path: Path) -> float:
    started = time.perf_counter()
    pd.read_csv(path)["text"].str.findall(r"@(\w+)").explode().value_counts()
    return time.perf_counter() - started


def _rank(count: int, accounts: int) -> tuple[float, float]:
    from hazardrank import rank

    events = _events(count, accounts, _WEEKS, np.random.default_rng(0))
    events = events[events["sender"] != events["receiver"]]
    rank(events.head(1000))  # Compiling is not timed.
    started = time.perf_counter()
    events.groupby("receiver")["sender"].nunique()
    halfway = time.perf_counter()
    rank(events)
    return time.perf_counter() - halfway, halfway - started
