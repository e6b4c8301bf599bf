"""The interface that each platform implements, and the records that it returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from re import Pattern
from typing import Any, Literal, NamedTuple, Protocol

from hazardrank.readers.records import Post

Route = Literal["lookup", "timeline", "search", "follows"]
Json = dict[str, Any]

# No platform has an earlier post. Times in this package are zoneless UTC, as in the warehouse.
DAWN = datetime(2006, 3, 21)
# Of all the reasons for a missing profile, only this one shows that nobody has the handle.
NOT_FOUND = "not found"


def now() -> datetime:
    return zoneless(datetime.now(UTC))


def zoneless(time: datetime) -> datetime:
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


class Boundary(NamedTuple):
    """A place in a timeline. The id of the post there is exact, while a time may be shared."""

    time: datetime
    post_id: str | None = None


class Profile(NamedTuple):
    user_id: str
    handle: str | None
    created: datetime | None
    post_count: int | None
    follow_count: int | None
    protected: bool
    # The user asks not to be shown to readers who are not logged in.
    opted_out: bool = False


class Feed(NamedTuple):
    """The user whose posts a page holds, and the other facts that are needed to read the page."""

    user_id: str
    created: datetime | None = None
    # The time of the last entry on the page before.
    reached: datetime | None = None


class Flaw(NamedTuple):
    """An entry of a page that gave no post, or only part of one."""

    post_id: str
    flaw: Literal["unreadable", "imported", "partial"]
    time: datetime | None = None


@dataclass
class Page:
    """One answer from the service: its body, the items billed, and what was read from it."""

    body: Json
    cursor: str | None = None
    fetched: datetime = field(default_factory=now)
    billed_posts: int = 0
    billed_users: int = 0
    posts: list[Post] = field(default_factory=list)
    flaws: list[Flaw] = field(default_factory=list)
    # The service ignored the fields that were asked for.
    lacks_fields: bool = False
    # It came with as many entries as were asked for, so more are likely to follow.
    is_full: bool = False
    # The places of the first and the last entry, in the order in which the service pages.
    newest: Boundary | None = None
    oldest: Boundary | None = None
    followed: list[str] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)
    # For each handle or id that a lookup did not find: the reason, if the service gives one.
    missing: dict[str, str] = field(default_factory=dict)

    @property
    def unreadable(self) -> int:
        return sum(entry.flaw == "unreadable" for entry in self.flaws)


@dataclass(frozen=True)
class Platform:
    """Fixed facts about a platform, used to plan and price a collection without a connection."""

    name: str
    handle_form: Pattern[str]
    id_form: Pattern[str]
    # The smallest and the largest number of items that one request may ask for.
    page_sizes: dict[Route, tuple[int, int]]
    # How many of an account's newest posts its timeline holds. None stands for all.
    depth: int | None
    # The earliest time at which paging can start. None: it can start only at the newest post.
    seeks_from: datetime | None
    # How far to read into what is already covered, for posts that were listed late.
    overlap: timedelta
    # Whether the number of posts on a profile includes reposts.
    counts_reposts: bool


class Service(Protocol):
    """A connection to a platform. Its methods raise only what `failures` defines."""

    def lookup(self, kind: Literal["id", "handle"], keys: Sequence[str]) -> Page: ...

    def lookup_one(self, kind: Literal["id", "handle"], key: str) -> Page:
        """The profile that a batch left out, or the reason that there is none."""

    def posts(
        self,
        route: Route,
        feed: Feed,
        floor: Boundary | None,
        ceiling: Boundary | None,
        cursor: str | None,
        size: int,
    ) -> Page:
        """A page of the posts between two boundaries, newest first. None leaves that side open."""

    def follows(self, user_id: str, cursor: str | None, size: int) -> Page: ...


class Listener(Protocol):
    """The callbacks of the program that runs the collection."""

    @property
    def log(self) -> Callable[[str], None]: ...
    @property
    def announce(self) -> Callable[[str], None]: ...
    @property
    def progress(self) -> Callable[[int, int], None]: ...
    @property
    def secret(self) -> Callable[[str], str | None]: ...
