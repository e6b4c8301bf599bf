"""Normalise names, categories and yes-or-no values, which people spell in many ways."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from hazardrank.readers.decoding.values import (
    MAYBE_MISSING,
    MISSING,
    BadRecord,
    plain,
    shown,
    storable,
)

_GENDERS: dict[str, Literal["M", "F"]] = {
    "m": "M", "male": "M", "man": "M", "f": "F", "female": "F", "woman": "F", "w": "F",
}  # fmt: skip
_US_PARTIES = {
    **dict.fromkeys(["d", "dem", "democrat", "democrats", "democratic"], "Democrat"),
    **dict.fromkeys(["r", "rep", "gop", "republican", "republicans"], "Republican"),
    **dict.fromkeys(["i", "id", "ind", "independent"], "Independent"),
    **dict.fromkeys(["l", "libertarian"], "Libertarian"),
}
_TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero"], True),
    **dict.fromkeys(["false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", ""], False),
}


def label(cell: str) -> str:
    return " ".join(storable(cell).split())


def gender(cell: str) -> Literal["M", "F"]:
    if found := _GENDERS.get(_word(cell)):
        return found
    raise BadRecord(f"the gender {shown(cell)} is neither M nor F, which the control `male` needs")


def truth(cell: str) -> bool | None:
    """True for yes, False for no, and None for any other cell."""
    return _TRUTHS.get(_word(cell))


def weight(cell: str) -> float | None:
    """An edge's weight, with true and false as 1 and 0. None for anything else."""
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None if (said := truth(cell)) is None else float(said)
    return None if math.isnan(number) else number


def says_yes(cell: str) -> bool:
    """Whether a condition on an edge is true or above zero."""
    number = 0.0 if plain(cell) in MISSING else weight(cell)
    if number is None:
        raise BadRecord(f"{shown(cell)} is neither true nor false")
    return number > 0


def spelled_alike(labels: Sequence[str | None]) -> list[str | None]:
    """Give labels that differ only in case or by a final full stop their most common spelling."""
    usual: dict[str, str] = {}
    for spelling, _ in Counter(filter(None, labels)).most_common():
        usual.setdefault(_word(spelling), spelling)
    return [usual[_word(text)] if text else None for text in labels]


def parties(labels: Sequence[str | None]) -> list[str | None]:
    """Normalise party labels. D, R and the like are spelled out only on a clearly US roster."""
    words = [_word(text) for text in labels if text and text not in MAYBE_MISSING]
    named = {_US_PARTIES.get(word) for word in words}
    if 10 * sum(word not in _US_PARTIES for word in words) <= len(words) and named & {
        "Democrat",
        "Republican",
    }:
        labels = [_US_PARTIES.get(_word(text), text) if text else None for text in labels]
    return spelled_alike(labels)


def _word(text: str) -> str:
    return plain(text).casefold().removesuffix(".")
