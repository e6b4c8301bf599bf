"""What the page and the terminal call each account, and where its profile is."""

import re
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import NamedTuple
from urllib.parse import quote

from hazardrank.readers.decoding.accounts import name_as_handle
from hazardrank.report.text import one_line
from hazardrank.warehouse.database import Warehouse


class _Platform(NamedTuple):
    # What the platform writes before a handle.
    mark: str = "@"
    # The address of a profile, by handle and by id.
    by_handle: str = ""
    by_id: str = ""


_PLATFORMS = {
    "x": _Platform("@", "https://x.com/{}", "https://x.com/i/user/{}"),
    "bluesky": _Platform("@", "https://bsky.app/profile/{}", "https://bsky.app/profile/{}"),
    "reddit": _Platform("u/", "https://www.reddit.com/user/{}"),
    "github": _Platform("@", "https://github.com/{}"),
    "youtube": _Platform("@", "https://www.youtube.com/@{}", "https://www.youtube.com/channel/{}"),
    "mastodon": _Platform(),
    "slack": _Platform(),
    "discord": _Platform(),
}
_ON_SERVER = re.compile(r"([\w.-]+)@([a-z0-9.-]+)")
_LONGEST_NAME = 60


class Identity(NamedTuple):
    """A row of report/identities. Its texts are made on demand, as few accounts are ever shown."""

    account: str
    display_name: str | None
    is_handle: bool
    id: str | None
    platform: str | None
    # A made-up account gets no link, because a real person may have its handle.
    is_made_up: bool

    @property
    def name(self) -> str:
        """The display name. If there is none, it is the handle, and `handle` is empty."""
        return _called(self)[0]

    @property
    def handle(self) -> str:
        return _called(self)[1]

    @property
    def in_full(self) -> str:
        name, handle = _called(self)
        return f"{name} ({handle})" if handle else name

    @property
    def profile(self) -> str:
        return "" if self.is_made_up else _profile(self)


class FullNames(Mapping[str, str]):
    """By account: its name and its handle."""

    def __init__(self, known: Mapping[str, Identity]) -> None:
        self._known = known

    def __getitem__(self, account: str) -> str:
        return self._known[account].in_full

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)


def identities(
    db: Warehouse, synthetic: bool, only: list[str] | None = None
) -> dict[str, Identity]:
    """By account."""
    columns = [each.to_pylist() for each in db.arrow("report/identities", only=only).columns]
    return dict(zip(columns[0], map(Identity, *columns, repeat(synthetic)), strict=True))


def _called(row: Identity) -> tuple[str, str]:
    account, name = row.account, row.display_name and one_line(row.display_name, _LONGEST_NAME)
    platform = _PLATFORMS.get(row.platform or "")
    handle = platform.mark + account if platform and row.is_handle else account
    # A bare number could be mistaken for a rank or a count.
    if not name or name.isdecimal():
        return f"Account {account}" if handle.isdecimal() else handle, ""
    is_from_name = not platform and name_as_handle(name) == account
    return name, "" if is_from_name else f"id {handle}" if handle.isdecimal() else handle


def _profile(row: Identity) -> str:
    """An id is preferred if the platform links by it, because a handle can change owner."""
    if row.platform == "mastodon":
        found = _ON_SERVER.fullmatch(row.id or "") or _ON_SERVER.fullmatch(row.account)
        return f"https://{found[2]}/@{quote(found[1])}" if found else ""
    name = "bluesky" if row.account.startswith("did:") else row.platform
    platform = _PLATFORMS.get(name or "", _Platform())
    # The ids in a table from X are often rounded or replaced, so its handles are safer.
    if row.id and platform.by_id and not (name == "x" and row.is_handle):
        return platform.by_id.format(quote(row.id, safe=":"))
    return platform.by_handle.format(quote(row.account, safe=":"))
