"""Posts as X's own web pages fetch them. Each wraps a status of API v1.1, called `legacy`."""

from collections.abc import Iterator
from typing import Any

from hazardrank.readers.decoding.values import rejects_malformed
from hazardrank.readers.formats import x_v1
from hazardrank.readers.formats.entries import Json
from hazardrank.readers.records import Post


def page_posts(part: Any) -> Iterator[Json]:
    """The posts of a page, wherever it keeps them, but not those that they quote or retweet."""
    if isinstance(part, dict):
        legacy = part.get("legacy")
        if isinstance(legacy, dict) and "full_text" in legacy:
            yield part
            return
        part = list(part.values())
    for child in part if isinstance(part, list) else ():
        if isinstance(child, dict | list):
            yield from page_posts(child)


@rejects_malformed
def post(result: Json) -> Post:
    return x_v1.status_post(_status(result))


def _status(result: Json) -> Json:
    # A post with limits on who may see it or reply to it is nested one level deeper.
    result = result.get("tweet") or result
    status = dict(result["legacy"])
    status["id_str"] = status.get("id_str") or result.get("rest_id") or result.get("id")
    user = _inside(result, "core", "user_results", "result") or _inside(
        result, "core", "user_result", "result"
    )
    # The handle moved from `legacy` to `core` in 2025.
    profile = _inside(user, "legacy") | _inside(user, "core") or _inside(result, "user")
    account = user.get("rest_id") or status.get("user_id_str")
    status["user"] = profile | ({"id_str": account} if account else {})
    if note := _inside(result, "note_tweet", "note_tweet_results", "result"):
        text = x_v1.long_text(status["full_text"], note["text"], x_v1.reply_prefix(status))
        status["extended_tweet"] = {"full_text": text, "entities": note.get("entity_set")}
    for holder, key in ((status, "retweeted_status"), (result, "quoted_status")):
        other = _inside(holder, f"{key}_result", "result")
        if "legacy" in (other.get("tweet") or other):
            status[key] = _status(other)
    edits = _inside(result, "edit_control")
    versions = (_inside(edits, "edit_control_initial") or edits).get("edit_tweet_ids") or [None]
    status["edit_history"] = {"initial_tweet_id": edits.get("initial_tweet_id") or versions[0]}
    return status


def _inside(part: Json, *keys: str) -> Json:
    for key in keys:
        part = part.get(key) or {}
    return part
