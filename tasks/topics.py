"""topics: put each week's posts into topics, unless the stored ones are still current."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hazardrank.base import checksums, code
from hazardrank.base.words import counted
from hazardrank.pipeline.context import Context
from hazardrank.pipeline.stage import Stage
from hazardrank.topics.settings import TopicSettings
from hazardrank.topics.week import Topic, Week, find_topics
from hazardrank.warehouse import queries
from hazardrank.warehouse.database import Warehouse

STAGE = Stage(
    reads=("core_posts",),
    writes=("core_topics", "core_post_topics", "meta_topic_weeks"),
    settings=("topics",),
    uses_cluster=True,
)

# Weeks are read about this many posts at a time, so that memory does not grow with the study.
_BATCH_POSTS = 100_000


class _Stored(NamedTuple):
    """A row of meta_topic_weeks."""

    replicate: int
    week: date
    fingerprint: str


class _Stale(NamedTuple):
    week: date
    posts: int
    replicates: list[int]


def run(db: Warehouse, context: Context) -> str:
    replicates = context.study.topics.replicates()
    weeks = db.rows("topics/weeks")
    wanted = _fingerprints(weeks, replicates)
    current = set() if context.forced else set(wanted) & set(db.rows("topics/stored"))
    _remember(db, [row for row in wanted if row in current])
    db.run("topics/forget")

    missing = [row for row in wanted if row not in current]
    stale = {week: _Stale(week, posts, []) for week, posts, _ in weeks}
    for row in missing:
        stale[row.week].replicates.append(row.replicate)
    work = [week for week in stale.values() if week.replicates]
    if work:
        _find(db, context, work)
    _remember(db, wanted)
    return _summary(db, context, len(weeks), len(work))


def _fingerprints(
    weeks: Sequence[tuple[date, int, str]], replicates: Sequence[TopicSettings]
) -> list[_Stored]:
    own_code = code.checksum(__name__)
    methods = [checksums.of_value([own_code, each.model_dump()]) for each in replicates]
    return [
        _Stored(replicate, week, checksums.of_value([method, checksum]))
        for replicate, method in enumerate(methods)
        for week, _, checksum in weeks
    ]


def _remember(db: Warehouse, rows: Sequence[_Stored]) -> None:
    db.replace("meta_topic_weeks", pa.Table.from_pylist([row._asdict() for row in rows]))


def _find(db: Warehouse, context: Context, work: Sequence[_Stale]) -> None:
    replicates = context.study.topics.replicates()
    done = 0
    for batch in _batches(work, context.workers.count):
        chosen = {"weeks": [stale.week for stale in batch]}
        posts = db.connection.sql(queries.text("topics/posts"), params=chosen).to_arrow_table()
        firsts = np.cumsum([0, *(stale.posts for stale in batch[:-1])])
        weeks = [
            Week(
                posts["text"].slice(first, stale.posts).to_pylist(),
                [replicates[replicate] for replicate in stale.replicates],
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
            done += 1
            context.progress(done, len(work))
        if found:
            _store(db, found, posts["post_id"])


def _batches(work: Sequence[_Stale], workers: int) -> Iterator[list[_Stale]]:
    """However large the weeks are, a batch has a few for each worker."""
    batch: list[_Stale] = []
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
    """Each topic comes with its replicate and week. Its posts are places in `ids`."""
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


def _summary(db: Warehouse, context: Context, weeks: int, renewed: int) -> str:
    settings = context.study.topics
    ((topics, left_out, responses, responses_left_out),) = db.rows("topics/summary")
    if responses_left_out > responses / 4:
        why = (
            'They have no hashtag; method = "lda" under [topics] goes by all of their words.'
            if settings.method == "hashtags"
            else "They have no word that another post of their week uses, or no topic reaches the "
            'threshold under [topics]; method = "week" keeps every post.'
        )
        context.warn(
            f"Of {counted(responses, 'response')}, {responses_left_out:,} joined no topic and so "
            f"count for nothing in α, β and Ξ. {why}"
        )
    if settings.extra_seeds and settings.method != "lda":
        context.warn("extra_seeds under [topics] is ignored, since only LDA has a seed.")
    return (
        f"{counted(topics, 'topic')} in {counted(weeks, 'week')} ({renewed:,} new or changed); "
        f"{counted(left_out, 'post')} joined none"
    )
