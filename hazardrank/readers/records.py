"""The records that every source yields, whether it is a file or an API.

Handles are lower case and have no @. Ids are text. Times are timezone-aware and in UTC.
"""

import hashlib
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

# A shorter id may only number a file's rows, and the next export may give it to another post.
_SHORTEST_LASTING_ID = 10


def is_lasting(post_id: str | None) -> bool:
    return len(post_id or "") >= _SHORTEST_LASTING_ID


def derived_id(author: str, time: datetime, text: str, decimals: int = 0) -> str:
    """A hash id for a post. It does not depend on the file, the row or the spelling of the time."""
    key = f"{author}\n{time.timestamp():.{decimals}f}\n{' '.join(text.split())}"
    return "h" + hashlib.blake2b(key.encode(), digest_size=10).hexdigest()


class Reference(NamedTuple):
    """A post's reference to another post or account. Parts that the source lacks are None."""

    kind: Literal["retweet", "quote", "reply", "mention"]
    handle: str | None = None
    account_id: str | None = None
    post_id: str | None = None


class Post(NamedTuple):
    """One action by one account. At least one of `author` and `author_id` is known."""

    id: str
    author: str | None
    time: datetime
    text: str
    author_id: str | None = None
    # The references that the source gives in separate fields. `classify` finds handles in the text.
    refs: tuple[Reference, ...] = ()
    # Each edit of a post gets a new id. This is the first version's id, used to merge the versions.
    first_id: str | None = None
    # The source had no id, so `id` is a hash. If another copy has a real id, that id is used.
    id_is_derived: bool = False
    # The display name.
    author_name: str | None = None
    # The topics that a table gives the post.
    topic: tuple[str, ...] = ()
    # The length, in characters, of the handles that the platform put before the text of this reply
    # (or of the reply that this post retweets). None if the source does not say.
    reply_prefix: int | None = None
    # The id of the account that wrote this text, if it has opted out of being shown.
    opted_out_id: str | None = None
    # Where the post was made, such as "x" or "reddit". None if the source does not show it.
    platform: str | None = None
    # The platform's own counts. On a retweet they are the original's, and `collect` drops them.
    likes: int | None = None
    reposts: int | None = None
    # `refs` has every mention, so an @ in the text is no mention.
    lists_mentions: bool = False


class PostColumns(NamedTuple):
    """Many posts at once. A field of Post that is in neither mapping has its default."""

    size: int
    # Arrow arrays. Times are in UTC, and have no zone.
    columns: dict[str, Any]
    # The values that all of these posts have.
    shared: dict[str, Any]


class Follow(NamedTuple):
    """One account follows another. Each end is known by handle, by id or by both."""

    follower: str | None
    followed: str | None
    follower_id: str | None = None
    followed_id: str | None = None

    def turned(self) -> "Follow":
        return Follow(self.followed, self.follower, self.followed_id, self.follower_id)


@dataclass(frozen=True)
class Account:
    """One person or outlet on the roster. `account` is the first of its handles."""

    account: str
    handles: tuple[str, ...]
    ids: tuple[str, ...] = ()
    name: str | None = None
    group: str | None = None
    party: str | None = None
    gender: Literal["M", "F"] | None = None
    birthday: date | None = None
    chamber_start: date | None = None
    govtrack_id: str | None = None
    bioguide_id: str | None = None
    active_from: date | None = None
    active_to: date | None = None
    # The roster's other columns, which a study may name as controls.
    extra: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Score:
    """One row of the outcome table, tied to an account by whichever keys it has."""

    outcome: float | None
    handle: str | None = None
    account_id: str | None = None
    govtrack_id: str | None = None
    bioguide_id: str | None = None
    name: str | None = None
    # The table's other columns, which a study may name as controls.
    extra: dict[str, str] = field(default_factory=dict)


class Reject(NamedTuple):
    """A record that could not be understood, kept so that nothing is lost."""

    line: int
    reason: str
    raw: str
