"""The records that every source yields, be it a file or an API.

Handles are lower case and carry no @. Ids are text. Times are aware and in UTC.
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, NamedTuple


class Reference(NamedTuple):
    """A post's pointer to another post or account, with as much as its source knows."""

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
    # What the source states in fields of its own. Handles in the text are found by `classify`.
    refs: tuple[Reference, ...] = ()
    # An edit gets a new id. This is the first id of its chain, on which versions are merged.
    first_id: str | None = None
    # The source had no id, so `id` is a hash. Such a post yields to a copy that has a real one.
    id_is_derived: bool = False
    # The display name.
    author_name: str | None = None
    # The topics that a table gives the post.
    topic: tuple[str, ...] = ()
    # How many characters, all handles, the platform put in front of the text of this reply, or of
    # the reply that this retweets. None where the source does not say.
    reply_prefix: int | None = None
    # The id of the account that wrote this text, if it has opted out of being shown.
    opted_out_id: str | None = None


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
