"""What has been forgotten, known only by hashes."""

import hashlib
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:  # Processes that only read files are spared loading DuckDB.
    from hazardrank.warehouse.database import Warehouse

_NAME = r"\w+(?:[.-]\w+)*"
_DID = r"did:[a-z]+:[\w.%:-]*\w"
_ADDRESS = rf"at://(?P<owner>{_DID})/[\w.]+/(?P<key>[\w~-]+)"
# How a post names an account or a post: by address, by DID, after an @, or within a link.
_POINTER = re.compile(
    rf"{_ADDRESS}|{_DID}|(?:(?<=[@＠])|(?<=\.com/)|(?<=/profile/)|(?<=/status/)){_NAME}", re.ASCII
)
_WORD = re.compile(rf"{_ADDRESS}|{_DID}|{_NAME}", re.ASCII)
# A shorter number in free text is more likely a count than an id.
_SHORTEST_ID = 6
_MOST_PARTS = 8


@lru_cache(maxsize=2**16)
def digest(kind: str, key: str) -> str:
    return hashlib.sha256(f"{kind}:{key.lower()}".encode("utf-8", "replace")).hexdigest()


def text_key(author: str | None, text: str) -> str:
    """What a post is known by in a source that gives no ids."""
    return f"{author} {text}"


class Forgotten:
    def __init__(self, digests: Iterable[str]) -> None:
        self.digests = frozenset(digests)

    @classmethod
    def of(cls, db: "Warehouse") -> Self:
        return cls(found for (found,) in db.rows("forget/digests"))

    def __bool__(self) -> bool:
        return bool(self.digests)

    def has_post(self, *keys: Any) -> bool:
        return self._has("post", keys)

    def has_account(self, *keys: Any) -> bool:
        return self._has("account", keys)

    def masked(self, text: str) -> str:
        """With underscores for each pointer to something forgotten, so that offsets still hold."""
        return _POINTER.sub(self._mask, text)

    def is_named_in(self, text: str) -> bool:
        """Whether a file name, a message or a broken row may be about something forgotten."""
        if not self:
            return False
        for found in _WORD.finditer(text):
            if self._mask(found) != found[0] and not _is_count(found[0]):
                return True
            # As in ann_tweets.csv.
            cuts = [-1, *(mark.start() for mark in re.finditer("[._-]", found[0]))][:_MOST_PARTS]
            parts = [found[0][a + 1 : b] for a, b in combinations([*cuts, len(found[0])], 2)]
            keys = [part for part in parts if not _is_count(part)]
            if self.has_account(*keys) or self.has_post(*keys):
                return True
        return False

    def _has(self, kind: str, keys: Iterable[Any]) -> bool:
        return any(isinstance(key, str) and digest(kind, key) in self.digests for key in keys)

    def _mask(self, found: re.Match[str]) -> str:
        token = found[0]
        if self.has_account(token, found["owner"]):
            return "_" * len(token)
        if self.has_post(token):
            key = found["key"] or token
            return token.removesuffix(key) + "_" * len(key)
        # On X a dot or a dash ends the handle.
        head = re.split("[.-]", token)[0]
        return "_" * len(head) + token[len(head) :] if self.has_account(head) else token


def _is_count(word: str) -> bool:
    number = re.split("[.-]", word)[0]
    return number.isdigit() and len(number) < _SHORTEST_ID
