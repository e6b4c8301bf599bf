"""Keep the warehouse's topics current, finding them again only for weeks that have changed."""

from collections.abc import Iterator, Sequence, Set
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hazardrank.base import checksums, code
from hazardrank.study.context import Context
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.topics.week import Topic, Week, find_topics
from hazardrank.warehouse import queries
from hazardrank.warehouse.database import Warehouse

# Weeks are read about this many posts at a time, so that memory does not grow with the study.
_BATCH_POSTS = 100_000


class _Fingerprint(NamedTuple):
    """A row of meta_topic_weeks."""

    replicate: int
    week: date
    fingerprint: str


class _StaleWeek(NamedTuple):
    """A week, its number of posts, and the replicates whose topics must be found."""

    week: date
    posts: int
    replicates: list[int]


def update(
    db: Warehouse, context: Context, replicates: Sequence[TopicSettings], ignored: Set[str]
) -> int:
    """Store each week's topics under each replicate, and return how many weeks needed work."""
    weeks = db.rows("topics/weeks")
    wanted = _fingerprints(weeks, replicates, ignored)
    current = set() if context.forced else set(wanted) & set(db.rows("topics/stored"))
    _store_fingerprints(db, [row for row in wanted if row in current])
    db.run("topics/forget")

    missing = [row for row in wanted if row not in current]
    stale = {week: _StaleWeek(week, posts, []) for week, posts, _ in weeks}
    for row in missing:
        stale[row.week].replicates.append(row.replicate)
    work = [week for week in stale.values() if week.replicates]
    if work:
        _find(db, context, work, replicates, ignored)
    _store_fingerprints(db, wanted)
    return len(work)


def _fingerprints(
    weeks: Sequence[tuple[date, int, str]], replicates: Sequence[TopicSettings], ignored: Set[str]
) -> list[_Fingerprint]:
    shared = [code.checksum(__name__), sorted(ignored)]
    methods = [checksums.of_value([shared, each.model_dump()]) for each in replicates]
    return [
        _Fingerprint(replicate, week, checksums.of_value([method, checksum]))
        for replicate, method in enumerate(methods)
        for week, _, checksum in weeks
    ]


def _store_fingerprints(db: Warehouse, rows: Sequence[_Fingerprint]) -> None:
    db.replace("meta_topic_weeks", pa.Table.from_pylist([row._asdict() for row in rows]))


def _find(
    db: Warehouse,
    context: Context,
    work: Sequence[_StaleWeek],
    replicates: Sequence[TopicSettings],
    ignored: Set[str],
) -> None:
    done, total = 0, sum(stale.posts for stale in work)
    for batch in _batches(work, context.workers.count):
        chosen = {"weeks": [stale.week for stale in batch]}
        posts = db.connection.sql(queries.text("topics/posts"), params=chosen).to_arrow_table()
        firsts = np.cumsum([0, *(stale.posts for stale in batch[:-1])])
        weeks = [
            Week(
                posts["text"].slice(first, stale.posts).to_pylist(),
                [replicates[replicate] for replicate in stale.replicates],
                ignored,
                starts_with_own=stale.replicates[0] == 0,
            )
            for stale, first in zip(batch, firsts, strict=True)
        ]
        found = []
        results = context.workers.map(find_topics, weeks)
        for stale, first, result in zip(batch, firsts, results, strict=True):
            for replicate, topics in zip(stale.replicates, result, strict=True):
                found += [
                    (replicate, stale.week, t._replace(posts=first + t.posts)) for t in topics
                ]
            context.progress(done := done + stale.posts, total)
        if found:
            _store(db, found, posts["post_id"])


def _batches(work: Sequence[_StaleWeek], workers: int) -> Iterator[list[_StaleWeek]]:
    """Split the work into batches, with at least two weeks per worker even if weeks are large."""
    batch: list[_StaleWeek] = []
    posts = 0
    for stale in work:
        batch.append(stale)
        posts += stale.posts
        if posts >= _BATCH_POSTS and len(batch) >= 2 * workers:
            yield batch
            batch, posts = [], 0
    if batch:
        yield batch


def _store(db: Warehouse, found: Sequence[tuple[int, date, Topic]], ids: pa.ChunkedArray) -> None:
    """Each topic comes with its replicate and week. Its posts are indices into `ids`."""
    replicates, weeks, topics = zip(*found, strict=True)
    listed = pa.table(
        {
            "replicate": replicates,
            "topic": [f"{week}/{topic.label}" for _, week, topic in found],
            "week": weeks,
            "posts": [len(topic.posts) for topic in topics],
            "words": pa.array([topic.words for topic in topics], pa.list_(pa.string())),
            "coherence": pa.array([topic.coherence for topic in topics], pa.float64()),
        }
    )
    each_post = np.repeat(np.arange(len(listed)), listed["posts"])
    members = {
        "replicate": listed["replicate"].take(each_post),
        "topic": listed["topic"].take(each_post),
        "post_id": ids.take(np.concatenate([topic.posts for topic in topics])),
        "probability": np.concatenate([topic.probabilities for topic in topics]),
    }
    db.append("core_topics", listed)
    db.append("core_post_topics", pa.table(members))
