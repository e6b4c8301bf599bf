"""The words of a post."""

import html
import re

from gensim.parsing.preprocessing import STOPWORDS

_NOISE = re.compile(r"https?:\S*|@[\w.-]+")
_WORD = re.compile(r"[^\W\d_]\w{2,}")
_HASHTAG = re.compile(r"(?<!\w)#(\w*[^\W\d]\w*)")


def words(text: str) -> list[str]:
    found = _WORD.findall(_NOISE.sub(" ", html.unescape(text).lower()))
    return sorted(word for word in found if word not in STOPWORDS)


def hashtags(text: str) -> list[str]:
    return sorted(set(_HASHTAG.findall(_NOISE.sub(" ", html.unescape(text).lower()))))
