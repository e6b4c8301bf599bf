"""Remove what was forgotten from an answer of X or Bluesky, and leave the rest readable."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.formats import bluesky, x_v2
from hazardrank.readers.formats.entries import Json
from hazardrank.readers.records import Post
from hazardrank.readers.screening.records import cleaned_text, is_forgotten
from hazardrank.readers.screening.register import Forgotten, digest

_ACCOUNT_IDS = {"author_id", "in_reply_to_user_id"}
_POST_IDS = {
    "id", "conversation_id", "newest_id", "oldest_id",
    "edit_history_tweet_ids", "edit_history_post_ids",
}  # fmt: skip
# The keys kept of a forgotten post that another post refers to. They identify the target account.
_POINTER_KEYS = ("$type", "type", "id", "uri", "author_id")
_CURSORS = {"cursor", "next_token", "previous_token"}


def screened_page(body: Json, forgotten: Forgotten) -> Json:
    if not forgotten:
        return body
    extras = x_v2.NOTHING_INCLUDED
    with suppress(BadRecord):
        extras = x_v2.included(body)
    readers: dict[str, Callable[[Json], Post]] = {
        "feed": bluesky.feed_post,
        "data": partial(x_v2.post, extras=extras),
    }
    kept = dict(body)
    for key, read in readers.items():
        if isinstance(body.get(key), list):
            kept[key] = [
                item for item in body[key] if not _is_forgotten_item(item, read, forgotten)
            ]
    if isinstance(body.get("errors"), list):
        kept["errors"] = [error for error in body["errors"] if not _is_about(error, forgotten)]
    return _cleaned(kept, "", forgotten)


def _is_forgotten_item(item: Any, read: Callable[[Json], Post], forgotten: Forgotten) -> bool:
    try:
        return is_forgotten(read(item), forgotten)
    except BadRecord:
        return isinstance(item, dict) and _is_forgotten_object(item.get("post", item), forgotten)


def _is_about(error: Any, forgotten: Forgotten) -> bool:
    subjects = [error.get("value"), error.get("resource_id")] if isinstance(error, dict) else []
    return forgotten.has_account(*subjects) or forgotten.is_named_in(json.dumps(error))


def _is_user(value: Any) -> bool:
    return isinstance(value, dict) and ("did" in value or "username" in value)


def _is_forgotten_object(view: Any, forgotten: Forgotten) -> bool:
    """Whether an object stands for a forgotten user or post."""
    if not isinstance(view, dict):
        return False
    if _is_user(view):
        return forgotten.has_account(*map(view.get, ("did", "id", "handle", "username")))
    owner = str(view.get("uri")).removeprefix("at://").partition("/")[0]
    edits = view.get("edit_history_tweet_ids") or view.get("edit_history_post_ids")
    keys = [view.get("id"), view.get("uri"), *(edits if isinstance(edits, list) else ())]
    return forgotten.has_account(view.get("author_id"), owner) or forgotten.has_post(*keys)


def _cleaned(value: Any, key: str, forgotten: Forgotten) -> Any:
    if isinstance(value, list):
        kept = (
            item for item in value if not (_is_user(item) and _is_forgotten_object(item, forgotten))
        )
        return [_cleaned(item, key, forgotten) for item in kept]
    if isinstance(value, dict):
        keys = _POINTER_KEYS if _is_forgotten_object(value, forgotten) else value
        # User ids and post ids are numbered separately, so a user's "id" is checked as an account.
        named = {k: "author_id" if k == "id" and _is_user(value) else k for k in keys if k in value}
        return {k: _cleaned(value[k], kind, forgotten) for k, kind in named.items()}
    if not isinstance(value, str) or key in _CURSORS:
        return value
    is_post, is_account = key in _POST_IDS, key in _ACCOUNT_IDS
    if (is_post and forgotten.has_post(value)) or (is_account and forgotten.has_account(value)):
        # The placeholder is the same everywhere, so a quote's author is still found in `includes`.
        return f"forgotten-{digest('pointer', value)[:12]}"
    return cleaned_text(value, forgotten) if key == "text" else forgotten.masked(value)
