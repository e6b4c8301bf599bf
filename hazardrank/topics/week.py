"""Find the topics of one week. They depend only on the fields of `Week`."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from hazardrank.base.importing import one_import
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.text.spelling import commonest, standard
from hazardrank.text.tokens import hashtags

_TOP_WORDS = 10


class Week(NamedTuple):
    """A piece of work: a week's texts, and the settings of each replicate that is wanted."""

    texts: Sequence[str]
    replicates: Sequence[TopicSettings]
    # Further stop words, in their standard spelling.
    ignored: Set[str] = frozenset()
    # Whether the first replicate has the study's own seed. Only that gets top words and coherence.
    starts_with_own: bool = True


class Topic(NamedTuple):
    label: str  # unique within its week and replicate
    words: list[str]
    posts: np.ndarray  # indices into the week's texts; never empty
    probabilities: np.ndarray
    coherence: float | None = None


def find_topics(week: Week) -> list[list[Topic]]:
    """The topics of each replicate. Only LDA has a seed, so other methods have one replicate."""
    method = week.replicates[0].method
    if method == "lda":
        return _by_lda(week)
    if method == "hashtags":
        return [_by_hashtag(week)]
    return [[_topic_of("all", [], range(len(week.texts)))]]


def prepare() -> None:
    """Load gensim and compile the kernel in advance, while the caller would otherwise wait."""
    find_topics(Week(["any words"], [TopicSettings(extra_seeds=0)]))


def _by_lda(week: Week) -> list[list[Topic]]:
    # gensim and numba take over a second to load, and a run with no new week does not need them.
    with one_import:
        from hazardrank.topics.bags import bags_of
        from hazardrank.topics.coherence import coherences
        from hazardrank.topics.lda import fit_lda

    bags = bags_of(week.texts, week.ignored)
    if not bags:
        return [[] for _ in week.replicates]
    replicates = []
    for place, settings in enumerate(week.replicates):
        mixes, word_counts = fit_lda(bags, settings)
        joins = mixes >= settings.threshold
        joined = np.flatnonzero(joins.any(axis=0))
        topics = [Topic(str(k), [], bags.posts[joins[:, k]], mixes[joins[:, k], k]) for k in joined]
        if place == 0 and week.starts_with_own:
            top_words = [_top_words(word_counts[k]) for k in joined]
            scores = coherences(bags.counts, top_words)
            topics = [
                topic._replace(words=[bags.words[word] for word in words], coherence=score)
                for topic, words, score in zip(topics, top_words, scores, strict=True)
            ]
        replicates.append(topics)
    return replicates


def _top_words(counts: np.ndarray) -> np.ndarray:
    """A topic's most frequent words, in order. Words that it almost never uses are left out."""
    used = np.flatnonzero(counts >= counts.max() / 50)
    return used[np.argsort(-counts[used], kind="stable")[:_TOP_WORDS]]


def _by_hashtag(week: Week) -> list[Topic]:
    posts = defaultdict(set)
    spellings = defaultdict[str, Counter[str]](Counter)
    for place, text in enumerate(week.texts):
        for written in hashtags(text):
            if (tag := standard(written)).removeprefix("#") not in week.ignored:
                posts[tag].add(place)
                spellings[tag][written] += 1
    shown = {tag: commonest(uses) for tag, uses in spellings.items()}
    return [_topic_of(shown[tag], [shown[tag]], sorted(posts[tag])) for tag in sorted(posts)]


def _topic_of(label: str, words: list[str], posts: Sequence[int]) -> Topic:
    """A topic whose posts each belong to it with probability 1."""
    return Topic(label, words, np.array(posts), np.ones(len(posts)))
