"""X's API v2, through tweepy."""

import re
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

from hazardrank.live.failures import Outage, Stop, Unavailable
from hazardrank.live.payloads import count, moment, objects, part, readable, word
from hazardrank.live.service import DAWN, Edge, Json, Page, Platform, Profile, Route, zoneless
from hazardrank.live.transport import Transport
from hazardrank.readers.formats import x_v2

# A timeline request may name no earlier time.
_FIRST_TIME = datetime(2010, 11, 6, 0, 0, 1)

PLATFORM = Platform(
    name="X",
    handle_form=re.compile(r"[a-z0-9_]{1,15}"),
    id_form=re.compile(r"[0-9]{1,19}"),
    page_sizes={
        "lookup": (1, 100),
        "timeline": (5, 100),
        "search": (10, 500),
        "follows": (1, 1000),
    },
    depth=3200,
    seeks_from=_FIRST_TIME,
    overlap=timedelta(0),
)

SEARCH_SPACING_SECONDS = 1.0

_POST_OPTIONS = {
    "tweet_fields": "author_id,conversation_id,created_at,display_text_range,entities,"
    "in_reply_to_user_id,lang,note_tweet,public_metrics,referenced_tweets",
    # The referenced post gives a retweet's whole text and a quote's author. Users are not
    # expanded: each would cost as much as two posts, and accounts are matched by id.
    "expansions": "referenced_tweets.id",
}


class X:
    def __init__(self, transport: Transport) -> None:
        import tweepy

        # With dicts no `errors` or `includes` are dropped. The transport holds the key.
        self._client = tweepy.Client(return_type=dict)
        self._client.session = transport
        self._next_search = 0.0

    def lookup(self, kind: Literal["id", "handle"], keys: Sequence[str]) -> Page:
        # tweepy joins lists with commas, and no other sequence.
        asked = {"ids" if kind == "id" else "usernames": list(keys)}
        body = self._client.get_users(**asked, user_fields="created_at,protected,public_metrics")
        users = objects(body, "data")
        missing = {
            str(error.get("value", "")).lower(): reason
            for error in objects(body, "errors")
            if (reason := _unavailability(error))
        }
        if not users and not missing:
            raise Outage("the answer held no user and no reason")
        profiles = [_profile(user) for user in users if word(user.get("id"))]
        return Page(body, billed_users=len(users), profiles=profiles, missing=missing)

    def posts(
        self,
        route: Route,
        user_id: str,
        floor: Edge | None,
        ceiling: Edge | None,
        cursor: str | None,
        size: int,
    ) -> Page:
        options = _POST_OPTIONS | {"max_results": size}
        if route == "timeline":
            bounds = _timeline_bounds(floor, ceiling)
            body = self._client.get_users_tweets(
                user_id, pagination_token=cursor, **bounds, **options
            )
        else:
            time.sleep(max(0.0, self._next_search - time.monotonic()))
            try:
                body = self._client.search_all_tweets(
                    f"from:{user_id}",
                    next_token=cursor,
                    **_search_bounds(floor, ceiling),
                    **options,
                )
            finally:
                self._next_search = time.monotonic() + SEARCH_SPACING_SECONDS
        return _page_of_posts(body, user_id)

    def follows(self, user_id: str, cursor: str | None, size: int) -> Page:
        body = self._client.get_users_following(user_id, max_results=size, pagination_token=cursor)
        users = _entries(body, user_id)
        followed = [found for user in users if (found := word(user.get("id")))]
        return Page(body, _cursor(body), billed_users=len(users), followed=followed)


def stop_if_spent(status: int, body: Json) -> None:
    """Tell the errors that no wait will cure from those that share their status."""
    signs = {_problem(body), str(body.get("title"))}
    if status == 402:
        raise Stop("the X account has no credit left. Buy more in X's developer console")
    if signs & {"usage-capped", "UsageCapExceeded"}:
        raise Stop("X's cap on posts for this billing cycle is reached")
    if signs & {"spend-cap-reached", "SpendCapReached"}:
        raise Stop("the spending cap set in X's developer console is reached")


def _timeline_bounds(floor: Edge | None, ceiling: Edge | None) -> Json:
    bounds: Json = {}
    if floor and floor.post_id:
        bounds["since_id"] = floor.post_id
    elif floor and floor.time >= _FIRST_TIME:
        bounds["start_time"] = floor.time
    if ceiling and ceiling.post_id:
        bounds["until_id"] = ceiling.post_id
    elif ceiling:
        bounds["end_time"] = max(_next_whole_second(ceiling.time), _FIRST_TIME)
    return bounds


def _search_bounds(floor: Edge | None, ceiling: Edge | None) -> Json:
    """Times alone, since without a start_time a search covers only the last 30 days."""
    bounds = {"start_time": max(floor.time, DAWN) if floor else DAWN}
    if ceiling:
        # The end is exclusive, and another post may share its second with the one at the edge.
        tie = timedelta(microseconds=1 if ceiling.post_id else 0)
        bounds["end_time"] = _next_whole_second(ceiling.time + tie)
    return bounds


def _next_whole_second(time: datetime) -> datetime:
    return time + timedelta(microseconds=-time.microsecond % 10**6)


def _page_of_posts(body: Json, user_id: str) -> Page:
    items = _entries(body, user_id)
    includes = part(body, "includes")
    included = objects(includes, "tweets") + objects(includes, "posts")
    users = objects(includes, "users")
    extras = x_v2.included({"includes": {"tweets": included, "users": users}})
    posts = readable(items, lambda item: x_v2.post(item, extras))
    # In a search, a number after from: could also be somebody's handle.
    own = [post for post in posts if post.author_id in (None, user_id)]
    edges = [Edge(zoneless(post.time), post.id) for post in own]
    return Page(
        body,
        _cursor(body),
        billed_posts=len(items) + len(included),
        billed_users=len(users),
        posts=own,
        unreadable=len(items) - len(posts),
        newest=max(edges, key=_id_order, default=None),
        oldest=min(edges, key=_id_order, default=None),
    )


def _id_order(edge: Edge) -> tuple[int, str]:
    return len(edge.post_id or ""), edge.post_id or ""


def _entries(body: Json, user_id: str) -> list[Json]:
    """A page's data. Errors beside data concern other accounts and posts, and are no obstacle."""
    if entries := objects(body, "data"):
        return entries
    for error in objects(body, "errors"):
        if error.get("parameter") in (None, "id") and error.get("value") in (None, user_id):
            reason = _unavailability(error)
            raise Unavailable(reason) if reason else Outage("the answer held only an error")
    # Taking this for the end of the list would leave a hole that is never noticed.
    if not part(body, "meta"):
        raise Outage("the answer held neither data nor a count")
    return []


def _cursor(body: Json) -> str | None:
    return word(part(body, "meta").get("next_token"))


def _problem(error: Json) -> str:
    """The last part of a problem's URI, whose host has changed over the years."""
    return str(error.get("type")).rsplit("/", 1)[-1]


def _unavailability(error: Json) -> str | None:
    if "suspended" in str(error.get("detail")).lower().split("[")[0]:
        return "suspended"
    return {
        "resource-not-found": "not found",
        "resource-unavailable": "unavailable",
        "not-authorized-for-resource": "protected",
    }.get(_problem(error))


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
