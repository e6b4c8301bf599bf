"""Stop words: words that say nothing about a post's subject."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import stop_words
from gensim.parsing.preprocessing import STOPWORDS

from hazardrank.text.spelling import standard
from hazardrank.text.tokens import normalised

# gensim's list holds these, although they can be what a conversation is about.
_POSSIBLE_SUBJECTS = "bill computer fire interest mill system un"
# Pieces of contractions, abbreviations for passing a post on, and the ends of truncated links.
_FRAGMENTS = (
    "aint arent didnt doesnt dont hadnt havent isnt ll shouldnt ve wasnt werent wont wouldnt "
    "amp cc com ht htt http https icymi mt pm qt rt"
)
_ALWAYS = (STOPWORDS - set(_POSSIBLE_SUBJECTS.split())) | set(_FRAGMENTS.split())
# The package's Turkish list was saved in one encoding and read in another.
_TURKISH_REPAIRS = str.maketrans("ýþð", "\u0131şğ")

# A language counts as in use if its stop words make up this share of the text, and this many
# different ones occur. Applying every list would remove the English "war", "gun" and "tax".
_LEAST_SHARE = 0.08
_LEAST_WORDS = 4


def meaningful(counts: Mapping[str, int]) -> list[str]:
    """The words that are not stop words of English or of another language in use.

    `counts` gives each word, in its standard spelling, the number of posts that use it.
    """
    words = [w for w in counts if len(w) > 1 and w not in _ALWAYS and not w.isdigit()]
    least = _LEAST_SHARE * sum(counts[word] for word in words)
    languages = _languages()
    while True:
        found = defaultdict(list)
        for word in filter(languages.__contains__, words):
            for language in languages[word]:
                found[language].append(word)
        uses = [
            (sum(counts[word] for word in listed), language)
            for language, listed in found.items()
            if len(listed) >= _LEAST_WORDS
        ]
        if not uses or max(uses)[0] < least:
            return words
        # Remove one language at a time, so that Spanish text is not also taken for Portuguese.
        _, language = max(uses)
        words = [word for word in words if language not in languages.get(word, ())]


@cache
def _languages() -> dict[str, set[str]]:
    """For each stop word of a language other than English, the languages that list it."""
    languages = defaultdict(set)
    for language in set(stop_words.AVAILABLE_LANGUAGES) - {"english"}:
        for word in stop_words.get_stop_words(language, cache=False):
            written = word.translate(_TURKISH_REPAIRS) if language == "turkish" else word
            languages[standard(normalised(written))].add(language)
    return dict(languages)
