"""Read X's answers, under either the `tweet` or the `post` names of their fields."""

from hazardrank.live.failures import Outage, Unavailable
from hazardrank.live.payloads import count, moment, objects, part, unreadable, word
from hazardrank.live.service import NOT_FOUND, Boundary, Feed, Flaw, Json, Page, Profile, zoneless
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.formats import x_v2

# Errors that can come with data, and mean that X failed, not that something is gone or private.
_FAILURES = {"field-hydration-failure", "internal-error"}
# These fields are stored for the user's own analyses. No result depends on them.
_SPARE_FIELDS = ("conversation_id", "lang", "public_metrics")


def read_profiles(body: Json) -> Page:
    missing = {
        _subject(error).lower(): reason
        for error in objects(body, "errors")
        if (reason := _unavailability(error))
    }
    profiles = [_profile(user) for user in objects(body, "data") if word(user.get("id"))]
    return Page(body, profiles=profiles, missing=missing)


def read_follows(body: Json, user_id: str) -> Page:
    followed = [found for user in _entries(body, user_id) if (found := word(user.get("id")))]
    return Page(body, _cursor(body), followed=followed)


def read_posts(body: Json, feed: Feed) -> Page:
    page, items = Page(body, _cursor(body)), _entries(body, feed.user_id)
    includes = {"tweets": included_posts(body), "users": objects(part(body, "includes"), "users")}
    extras = x_v2.included({"includes": includes})
    for item in items:
        try:
            post = x_v2.post(item, extras)
        except BadRecord:
            page.flaws.append(unreadable(item, item.get("id")))
            continue
        # In a search, a number after from: could also be somebody's handle.
        if post.author_id in (None, feed.user_id):
            page.posts.append(post)
    places = [Boundary(zoneless(post.time), post.id) for post in page.posts]
    page.newest = max(places, key=_id_order, default=None)
    page.oldest = min(places, key=_id_order, default=None)
    if any(map(_is_failure, objects(body, "errors"))):
        # Such an error may not say which post it is about, so every post is marked as partial.
        page.flaws += [Flaw(entry.post_id, "partial") for entry in page.flaws]
        page.flaws += [Flaw(post.id, "partial", zoneless(post.time)) for post in page.posts]
    else:
        page.lacks_fields = bool(items) and not any("created_at" in item for item in items)
    return page


def included_posts(body: Json) -> list[Json]:
    includes = part(body, "includes")
    return objects(includes, "tweets") + objects(includes, "posts")


def problem(error: Json) -> str:
    """The last part of a problem's URI. We ignore the host, which has changed over the years."""
    return str(error.get("type")).rsplit("/", 1)[-1]


def _is_failure(error: Json) -> bool:
    return problem(error) in _FAILURES and error.get("field") not in _SPARE_FIELDS


def _id_order(place: Boundary) -> tuple[int, str]:
    return len(place.post_id or ""), place.post_id or ""


def _subject(error: Json) -> str:
    """The handle or id that an error is about, if it says."""
    return str(error.get("value") or error.get("resource_id") or "")


def _entries(body: Json, user_id: str) -> list[Json]:
    """A page's data. Errors that come with data are about other accounts and posts."""
    if entries := objects(body, "data"):
        return entries
    for error in objects(body, "errors"):
        if error.get("parameter") in (None, "id") and _subject(error) in ("", user_id):
            reason = _unavailability(error)
            raise Unavailable(reason) if reason else Outage("the answer held only an error")
    # If we took this for the end of the list, posts would be missing without any warning.
    if not part(body, "meta"):
        raise Outage("the answer held neither data nor a count")
    return []


def _cursor(body: Json) -> str | None:
    return word(part(body, "meta").get("next_token"))


def _unavailability(error: Json) -> str | None:
    if "suspended" in str(error.get("detail")).lower().split("[")[0]:
        return "suspended"
    return {
        "resource-not-found": NOT_FOUND,
        "resource-unavailable": "unavailable",
        "not-authorized-for-resource": "protected",
    }.get(problem(error))


def _profile(user: Json) -> Profile:
    metrics = part(user, "public_metrics")
    handle = word(user.get("username"))
    return Profile(
        user["id"],
        handle and handle.lower(),
        moment(user.get("created_at")),
        count(metrics.get("tweet_count", metrics.get("post_count"))),
        count(metrics.get("following_count")),
        user.get("protected") is True,
    )
