"""From the posts and accounts that a user names to all by which the warehouse knows them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from hazardrank.errors import InputError
from hazardrank.forgetting.register import Forgotten, digest, text_key
from hazardrank.readers.decoding.values import BadRecord, handle_or_id, required_id
from hazardrank.warehouse.database import Warehouse

_BLUESKY_POST = re.compile(
    r"(?:https?://bsky\.app/profile/|at://)([^/]+)/(?:post|app\.bsky\.feed\.post)/([\w~-]+)\S*"
)


@dataclass(frozen=True)
class Found:
    """All that is to be forgotten, how many posts that is, and what matched nothing held."""

    forgotten: Forgotten
    posts: int
    unknown: list[str]


def named(flag: str, given: Sequence[str], file: Path | None) -> list[str]:
    """The ids and handles given with --post or --account, and on the lines of a file."""
    entries: list[tuple[Path | str, int | None, str]] = [(f"--{flag}", None, v) for v in given]
    if file:
        text = file.read_bytes().decode("utf-8-sig", "replace")
        entries += [(file, n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    keys = []
    for source, line, value in entries:
        try:
            keys.append(_post_id(value.strip()) if flag == "post" else _account_key(value.strip()))
        except BadRecord as error:
            fix = f"Give one {flag}'s {'id' if flag == 'post' else 'handle, id'} or link."
            raise InputError.at(source, line, str(error), f"{fix} Nothing was forgotten.") from None
    return list(dict.fromkeys(keys))


def find(db: Warehouse, posts: Sequence[str], accounts: Sequence[str]) -> Found:
    rows = [row for row in db.rows("forget/account_keys", names=list(accounts)) if row[1]]
    keys = sorted({*accounts, *(key for _, key in rows)})
    ids = [post_id for post in posts for post_id in _with_did(db, post)]
    copies = db.rows("forget/posts", ids=ids, accounts=keys)
    held = {post_id for row in copies for post_id in row[:2]}
    texts = {text_key(author, text) for _, _, author, text in copies if author and text}
    digests = {digest("account", key) for key in keys}
    digests |= {digest("post", key) for key in {*ids, *held, *texts}}
    matched = held | {name for name, _ in rows}
    return Found(
        Forgotten(digests | Forgotten.of(db).digests),
        len({row[0] for row in copies}),
        [name for name in (*ids, *accounts) if name not in matched],
    )


def _post_id(value: str) -> str:
    if link := _BLUESKY_POST.fullmatch(value):
        return f"at://{link[1]}/app.bsky.feed.post/{link[2]}"
    post_id = required_id(value)
    if post_id.startswith(("http:", "https:")):
        raise BadRecord(f"{value!r} is no link to a post on X or Bluesky")
    return post_id


def _account_key(value: str) -> str:
    if re.search(r"/(status|post)/", value):
        raise BadRecord(f"{value!r} is a link to a post")
    return next(filter(None, handle_or_id(value)), None) or required_id(None)


def _with_did(db: Warehouse, post: str) -> Iterator[str]:
    """A link to a Bluesky post may name its author by handle, and its address never does."""
    link = _BLUESKY_POST.fullmatch(post)
    if not link or link[1].startswith("did:"):
        yield post
        return
    if not (dids := db.rows("forget/ids_of_handle", handle=link[1].lower())):
        fix = "Give the post's at:// address, with its DID. Nothing was forgotten."
        raise InputError.at("--post", None, f"no DID is known for {link[1]}", fix)
    yield from (post.replace(link[1], did, 1) for (did,) in dids)
