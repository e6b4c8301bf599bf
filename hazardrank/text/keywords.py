"""Find the posts that contain a keyword: a whole word, a hashtag, or a phrase."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank.text import tokens
from hazardrank.text.spelling import standard

_TERM = re.compile("#?[^ #]+")
_UNSPACED = re.compile(f"[{tokens.WITHOUT_SPACES}]")
_BOUNDARY = f"[ #{tokens.WITHOUT_SPACES}]"
# Without one of these, normalising a text changes only its case.
_NEEDS_NORMALISING = r"[^\x00-\x7f]|&|'[tT]"
# How many texts are converted to Python strings at a time.
_BATCH = 50_000


def check_keyword(keyword: str) -> str:
    """Return the keyword, or raise ValueError if it could never match what it seems to mean."""
    text, terms = tokens.normalised(keyword), _terms(keyword)
    if tokens.without_links_and_handles(text) != text:
        raise ValueError(
            f'"{keyword}" holds a link or a handle, which are not searched; '
            "write a word, a hashtag or a phrase"
        )
    if not any(map(str.isalnum, "".join(terms))):
        raise ValueError(f'"{keyword}" has no letter or digit; write a word, a hashtag or a phrase')
    if "*" in text:
        raise ValueError(f'"{keyword}" has a wildcard, but only whole words match; list each form')
    if any(term[0] == "#" and not any(map(str.isalpha, term)) for term in terms):
        raise ValueError(f'"{keyword}" has a hashtag with no letter; leave out the #')
    if re.fullmatch("[a-z][+#]+", text.strip()):
        raise ValueError(
            f'"{keyword}" would match the letter alone, because symbols are not searched; '
            "write it as a word or a hashtag"
        )
    return keyword


def holding(texts: pa.Array | pa.ChunkedArray, keywords: Sequence[str]) -> np.ndarray:
    """For each text, whether it contains at least one of the keywords. A null contains none.

    "tax" matches the word and the hashtag, and "#tax" only the hashtag. Case, width, punctuation
    and the variants of `spelling` do not matter. Links and handles are not searched. In a script
    that has no spaces, a word matches wherever its characters stand together.
    """
    found = np.zeros(len(texts), bool)
    if not keywords:
        return found
    phrases = [_terms(check_keyword(keyword)) for keyword in keywords]
    # A quick first test: most texts do not contain a keyword's longest word, even as a substring.
    rough = "|".join(max((term.lstrip("#") for term in terms), key=len) for terms in phrases)
    exact = "|".join(map(_pattern, phrases))
    for start in range(0, len(texts), _BATCH):
        batch = texts.slice(start, _BATCH).cast(pa.large_string()).fill_null("")
        candidates = np.flatnonzero(_roughly_matching(batch, rough))
        words = [f" {standard(tokens.cleaned(t))} " for t in batch.take(candidates).to_pylist()]
        found[start + candidates] = _matching(words, exact)
    return found


def _terms(keyword: str) -> list[str]:
    return _TERM.findall(standard(tokens.cleaned(keyword)))


def _pattern(terms: Sequence[str]) -> str:
    """A regular expression for the phrase, in cleaned text that has a space at each end."""
    first, last = terms[0], terms[-1]
    pattern = "[^a-z0-9_]" if first[0] == "#" else "" if _UNSPACED.match(first) else _BOUNDARY
    pattern += first
    for before, term in pairwise(terms):
        may_touch = term[0] == "#" or _UNSPACED.match(before[-1]) or _UNSPACED.match(term)
        # A hashtag joins the words of a phrase with _.
        pattern += f"[ #_]{'*' if may_touch else '+'}{term}"
    return pattern + ("[ #]" if last[0] == "#" else "" if _UNSPACED.match(last[-1]) else _BOUNDARY)


def _roughly_matching(texts: pa.Array | pa.ChunkedArray, pattern: str) -> np.ndarray:
    """Whether each text has the pattern anywhere, even inside a word or a link."""
    found = _matching(pc.ascii_lower(texts), pattern)
    unsure = np.flatnonzero(~found & _matching(texts, _NEEDS_NORMALISING))
    normalised = [standard(tokens.normalised(text)) for text in texts.take(unsure).to_pylist()]
    found[unsure] = _matching(normalised, pattern)
    return found


def _matching(texts: list[str] | pa.Array | pa.ChunkedArray, pattern: str) -> np.ndarray:
    if isinstance(texts, list):
        texts = pa.array(texts, pa.large_string())
    return np.array(pc.match_substring_regex(texts, pattern), bool)
