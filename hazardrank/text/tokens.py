"""The words and hashtags of a post, in any script."""

import html
import re
import unicodedata

_ENTITY = re.compile(r"&#?[A-Za-z0-9]{1,10};")
# These run on lower-case text. They are separate because a pattern with a fixed start is faster.
_LINK = re.compile(r"https?:[!-~]*")
_BARE_LINK = re.compile(r"(?<![a-z0-9.-])(?:www\.|[a-z0-9.-]+\.[a-z]{2,6}/)[!-~]*")
# Bluesky's handles are domain names.
_HANDLE = re.compile(r"@[a-z0-9_-]+(?:\.[a-z0-9-]+)*")
_INVISIBLE = re.compile("[\u00ad\u200c\u200d\ufe00-\ufe0f]")  # These can occur inside words.
_HASHTAG = re.compile(r"#(?<![a-z\u01310-9_]#)([^ #]+)")

_HIRAGANA, _KATAKANA = "\u3040-\u309f", "\u30a0-\u30ff"
# Thai, Lao, Burmese, Khmer and Chinese characters, which are written with no spaces.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3400-\u9fff"
_RUN = re.compile(f"([{_UNSPACED}]+)|([{_KATAKANA}]+)|[{_HIRAGANA}]+")
# For a regular expression's [...]: the scripts in which no space shows where a word ends.
WITHOUT_SPACES = _UNSPACED + _HIRAGANA + _KATAKANA


def spaced_words(text: str) -> str:
    """The post's words with spaces between them. A hashtag counts as its word.

    Handles are left out. The model explains which account a post names, so that account must not
    also decide the post's topic.
    """
    words = cleaned(text).replace("#", " ")
    return words if words.isascii() else _RUN.sub(_divided, words)


def hashtags(text: str) -> set[str]:
    """The post's hashtags, in lower case and with their #."""
    if "#" not in text and text.isascii():
        return set()
    return {f"#{tag}" for tag in _HASHTAG.findall(cleaned(text)) if any(map(str.isalpha, tag))}


def folded(text: str) -> str:
    """Give one spelling to texts that differ only in case, width or style of letter."""
    if text.isascii():
        return text.lower()
    # The Turkish capital İ folds to an i with a second dot.
    return unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i")


def normalised(text: str) -> str:
    """Fold the text, decode HTML entities, and remove invisible characters and the ' of n't."""
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    text = folded(text).replace("’", "'").replace("n't", "nt")
    return text if text.isascii() else _INVISIBLE.sub("", text)


def cleaned(text: str) -> str:
    """Only letters, digits, _, # and spaces, with no link and no handle."""
    return without_punctuation(without_links_and_handles(normalised(text)))


def without_links_and_handles(text: str) -> str:
    text = _LINK.sub(" ", text)
    if "/" in text or "www." in text:
        text = _BARE_LINK.sub(" ", text)
    return _HANDLE.sub(" ", text)


def without_punctuation(text: str) -> str:
    if text.isascii():  # Bytes are translated several times faster.
        return text.encode().translate(_BYTES).decode()
    return text.translate(_CHARACTERS)


def _divided(run: re.Match[str]) -> str:
    """Split text that has no spaces. We have no dictionary, so each pair of characters is a word.

    In Japanese a run of katakana is a word, and hiragana is mostly grammar.
    """
    if unspaced := run[1]:
        return f" {' '.join(unspaced[i : i + 2] for i in range(len(unspaced) - 1))} "
    return f" {run[2] or ''} "


class _Characters(dict[int, str]):
    """A table for `str.translate` that fills itself. `\\w` would cut Hindi words at each vowel."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        category = unicodedata.category(character)
        in_words = category[0] in "LN" or category in ("Mn", "Mc") or character in "_#"
        self[code] = character if in_words else " "
        return self[code]


_CHARACTERS = _Characters()
_BYTES = bytes(ord(_CHARACTERS[code]) for code in range(256))
