"""The short words in a post's cells: its kind, its topics and its author's name."""

import re
from functools import lru_cache

from hazardrank.readers.decoding.values import MISSING, Kind, plain, storable

_KIND_WORDS: dict[Kind, re.Pattern[str]] = {
    "mention": re.compile(r"mention|^mt$"),
    "quote": re.compile(r"quot|^qt$|with ?comment"),
    "retweet": re.compile(r"re[-_ ]?(?:tweet|post|blog|skeet)|^(?:rt|(?:re)?shared?|boost)$"),
    "reply": re.compile(r"repl(?:y|ie)|^(?:re|comment|answer|response)$"),
}


@lru_cache(maxsize=1 << 10)
def kind_named(cell: str) -> Kind | None:
    """The kind of response that a word such as "Replies to", "RT" or "quoted" stands for."""
    word = plain(cell).lower()
    found = (kind for kind, pattern in _KIND_WORDS.items() if pattern.search(word))
    return next(found, None) if len(word) <= 40 else None


def display_name(value: object) -> str | None:
    return storable(value).strip() or None if type(value) is str and value not in MISSING else None


def topics_in(cell: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(display_name, re.split("[;|]", cell)))))
