"""The topics of one week. They depend on its texts and the settings, and on nothing else."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hazardrank.topics.settings import TopicSettings
from hazardrank.topics.tokens import hashtags

_TOP_WORDS = 10


class Week(NamedTuple):
    """A piece of work: a week's texts, and the settings of each replicate that is wanted."""

    texts: Sequence[str]
    replicates: Sequence[TopicSettings]


class Topic(NamedTuple):
    label: str  # unique within its week and replicate
    words: list[str]
    posts: np.ndarray  # places among the week's texts; never empty
    probabilities: np.ndarray
    coherence: float | None = None


def find_topics(week: Week) -> list[list[Topic]]:
    """The topics of each replicate. Only LDA has a seed, and so more than one."""
    method = week.replicates[0].method
    if method == "lda":
        return _by_lda(week)
    if method == "hashtags":
        return [_by_hashtag(week.texts)]
    return [[_certain("all", [], range(len(week.texts)))]]


def prepare() -> None:
    """Load gensim and compile the kernel now, for a caller that has time to spare."""
    find_topics(Week(["any words"], [TopicSettings()]))


def _by_lda(week: Week) -> list[list[Topic]]:
    # gensim and numba take over a second to load, which a run with no new week is spared.
    from hazardrank.topics.bags import bags_of
    from hazardrank.topics.coherence import coherences
    from hazardrank.topics.lda import fit_lda

    bags = bags_of(week.texts)
    if not bags:
        return [[] for _ in week.replicates]
    replicates = []
    for settings in week.replicates:
        mixes, word_counts = fit_lda(bags, settings)
        joins = mixes >= settings.threshold
        joined = np.flatnonzero(joins.any(axis=0))
        top_words = [_top_words(word_counts[k]) for k in joined]
        scores = coherences(bags.counts, top_words)
        replicates.append(
            [
                Topic(
                    label=str(k),
                    words=[bags.words[word] for word in words],
                    posts=bags.posts[joins[:, k]],
                    probabilities=mixes[joins[:, k], k],
                    coherence=score,
                )
                for k, words, score in zip(joined, top_words, scores, strict=True)
            ]
        )
    return replicates


def _top_words(counts: np.ndarray) -> np.ndarray:
    """The commonest first. A small topic is not padded with words that it all but never uses."""
    used = np.flatnonzero(counts >= counts.max() / 50)
    return used[np.argsort(-counts[used], kind="stable")[:_TOP_WORDS]]


def _by_hashtag(texts: Sequence[str]) -> list[Topic]:
    posts = defaultdict(list)
    for place, text in enumerate(texts):
        for tag in hashtags(text):
            posts[tag].append(place)
    return [_certain(tag, [tag], posts[tag]) for tag in sorted(posts)]


def _certain(label: str, words: list[str], posts: Sequence[int]) -> Topic:
    return Topic(label, words, np.array(posts), np.ones(len(posts)))
