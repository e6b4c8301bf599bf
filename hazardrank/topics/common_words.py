"""Find words that are common in nearly every week, and so do not distinguish subjects."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from datetime import date
from typing import NamedTuple

import numpy as np

from hazardrank.base.importing import one_import
from hazardrank.text.spelling import commonest, standard

# A word is common in a period if this share of its posts, and at least two, use it.
_SHARE_OF_POSTS = 0.01
# It is cut if it is common in this share of the periods.
_SHARE_OF_PERIODS = 0.75
# With fewer periods, we could not distinguish a current subject from filler words.
LEAST_PERIODS = 4
# The number of posts at which two posts are 1%.
_PERIOD_POSTS = 200


class CommonWord(NamedTuple):
    """A row of core_common_words."""

    word: str
    share_of_periods: float
    standard_spelling: str


def periods(posts: dict[date, int]) -> list[list[date]]:
    """Group the weeks into periods, joining small weeks to the next. `posts` counts each week's.

    A period has at least 200 posts, or an eighth of all posts in a small study.
    """
    least = min(_PERIOD_POSTS, sum(posts.values()) / (2 * LEAST_PERIODS))
    found: list[list[date]] = []
    weeks, size = [], 0
    for week in sorted(posts):
        weeks.append(week)
        size += posts[week]
        if size >= least:
            found.append(weeks)
            weeks, size = [], 0
    if weeks:
        found[-1] += weeks
    return found


def common_in(texts: Sequence[str], ignored: Set[str]) -> dict[str, str]:
    """A period's common words, as a map from the standard spelling to the most used spelling."""
    with one_import:
        from hazardrank.topics.bags import bags_of  # It loads gensim.

    bags = bags_of(texts, ignored)
    posts_using = np.bincount(bags.counts.indices, minlength=len(bags.words))
    common = np.flatnonzero(posts_using >= max(2, _SHARE_OF_POSTS * len(texts)))
    return {standard(bags.words[word]): bags.words[word] for word in common}


def to_cut(common: Sequence[dict[str, str]]) -> list[CommonWord]:
    """Given `common_in` of each period, the words to cut, the most widespread first."""
    spellings = defaultdict[str, Counter[str]](Counter)
    for words in common:
        for word, spelling in words.items():
            spellings[word][spelling] += 1
    rows = [
        CommonWord(commonest(uses), uses.total() / len(common), word)
        for word, uses in spellings.items()
        if uses.total() >= _SHARE_OF_PERIODS * len(common)
    ]
    return sorted(rows, key=lambda row: (-row.share_of_periods, row.word))
