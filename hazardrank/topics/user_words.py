"""The user's own stop words, from the study file or from a file that it names."""

import re
from collections.abc import Sequence

from hazardrank.base.errors import InputError
from hazardrank.numerics.progress import no_progress
from hazardrank.readers.decoding.source import Warn
from hazardrank.readers.decoding.text import read_text
from hazardrank.readers.files import expand
from hazardrank.study.sections import Study
from hazardrank.text import tokens
from hazardrank.text.spelling import standard

_KEY = "[topics] stop_words"
# "#tag" is a word to ignore, and "# text" is a comment.
_COMMENT = re.compile(r"(?m)(?<!\S)#+[ \t].*")


def stop_words(study: Study, warn: Warn = no_progress) -> frozenset[str]:
    """The user's stop words in their standard spelling, split in the same way as a post's text."""
    setting = study.topics.stop_words
    entries = _read(study, setting, warn) if isinstance(setting, str) else setting
    # In a script with no spaces, LDA needs an entry's pieces, and hashtags need the whole entry.
    texts = [f"{tokens.spaced_words(entry)} {tokens.cleaned(entry)}" for entry in entries]
    return frozenset(standard(" ".join(texts)).replace("#", " ").split())


def _read(study: Study, name: str, warn: Warn) -> Sequence[str]:
    try:
        paths = expand([name], study.folder)
    except InputError:
        fix = (
            'Name a text file, starting from the study file\'s folder, or list words as ["a", "b"].'
        )
        raise InputError.at(study.path, _KEY, f'there is no file "{name}"', fix) from None
    if len(paths) > 1:
        problem = f'"{name}" matches {len(paths)} files'
        raise InputError.at(study.path, _KEY, problem, "Name one file.")
    # Warnings appear in the report, so they name the file as the study file does.
    text = read_text(paths[0], lambda message: warn(message.replace(str(paths[0]), name)))
    return _COMMENT.sub("", text).splitlines()
