"""X's API v2, through tweepy."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Literal

from hazardrank.live import x_pages
from hazardrank.live.failures import Outage, Rejected, Stop, UnknownFields
from hazardrank.live.payloads import objects, part
from hazardrank.live.service import DAWN, Boundary, Feed, Json, Page, Platform, Route
from hazardrank.live.transport import Transport

# X rejects a timeline request that names an earlier time.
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
    counts_reposts=True,
)

SEARCH_SPACING_SECONDS = 1.0

_FIELDS = "conversation_id,created_at,display_text_range,entities,lang,public_metrics"
# The referenced post gives a retweet's whole text and a quote's author. Other users are not
# expanded: each would cost as much as two posts, and accounts are matched by id.
_OLD_NAMES = {
    "tweet.fields": f"{_FIELDS},author_id,in_reply_to_user_id,note_tweet,referenced_tweets",
    "expansions": "referenced_tweets.id",
}
# X's newer specification gives author_id only with its expansion, which adds a user to the page.
_NEW_NAMES = {"post.fields": f"{_FIELDS},note_post", "expansions": "author_id,referenced_posts"}
_NAMES_A_FIELD = re.compile(r"(tweet|post)\.fields|referenced_(tweet|post)s|note_(tweet|post)")


class X:
    def __init__(
        self,
        transport: Transport,
        screen: Callable[[Json], Json],
        uses_new_names: Callable[[], bool],
    ) -> None:
        """`screen` removes from each answer what must not be stored. X still bills for it."""
        import tweepy

        # With dicts no `errors` or `includes` are dropped. The transport holds the key.
        self._client = tweepy.Client(return_type=dict)
        self._client.session = self._transport = transport
        self._screen, self._uses_new_names = screen, uses_new_names
        self._next_search = 0.0

    def lookup(self, kind: Literal["id", "handle"], keys: Sequence[str]) -> Page:
        # tweepy joins lists with commas, and no other sequence.
        asked = {"ids" if kind == "id" else "usernames": list(keys)}
        body = self._client.get_users(**asked, user_fields="created_at,protected,public_metrics")
        page, users = x_pages.read_profiles(self._screen(body)), objects(body, "data")
        if not users and not page.missing:
            raise Outage("the answer held no user and no reason")
        return replace(page, billed_users=len(users))

    def lookup_one(self, kind: Literal["id", "handle"], key: str) -> Page:
        return self.lookup(kind, [key])

    def posts(
        self,
        route: Route,
        feed: Feed,
        floor: Boundary | None,
        ceiling: Boundary | None,
        cursor: str | None,
        size: int,
    ) -> Page:
        # tweepy knows only the old names, so the session adds the fields to its request.
        self._transport.params = _NEW_NAMES if self._uses_new_names() else _OLD_NAMES
        try:
            if route == "timeline":
                bounds = _timeline_bounds(floor, ceiling)
                body = self._client.get_users_tweets(
                    feed.user_id, pagination_token=cursor, max_results=size, **bounds
                )
            else:
                bounds = _search_bounds(floor, ceiling)
                body = self._search(feed.user_id, next_token=cursor, max_results=size, **bounds)
        except Rejected as error:
            if _NAMES_A_FIELD.search(str(error)):
                raise UnknownFields(str(error)) from None
            raise
        finally:
            self._transport.params = {}
        return replace(
            x_pages.read_posts(self._screen(body), feed),
            billed_posts=len(objects(body, "data")) + len(x_pages.included_posts(body)),
            billed_users=len(objects(part(body, "includes"), "users")),
        )

    def follows(self, user_id: str, cursor: str | None, size: int) -> Page:
        body = self._client.get_users_following(user_id, max_results=size, pagination_token=cursor)
        page = x_pages.read_follows(self._screen(body), user_id)
        entries = len(objects(body, "data"))
        return replace(page, billed_users=entries, is_full=entries >= size)

    def _search(self, user_id: str, **options: object) -> Json:
        time.sleep(max(0.0, self._next_search - time.monotonic()))
        try:
            return self._client.search_all_tweets(f"from:{user_id}", **options)
        finally:
            self._next_search = time.monotonic() + SEARCH_SPACING_SECONDS


def stop_if_spent(status: int, body: Json) -> None:
    """Stop if the credit or a cap is used up. Waiting would not help, whatever the status code."""
    signs = {x_pages.problem(body), str(body.get("title"))}
    if status == 402:
        raise Stop("the X account has no credit left. Buy more in X's developer console")
    if signs & {"usage-capped", "UsageCapExceeded"}:
        raise Stop("X's cap on posts for this billing cycle is reached")
    if signs & {"spend-cap-reached", "SpendCapReached"}:
        raise Stop("the spending cap set in X's developer console is reached")


def _timeline_bounds(floor: Boundary | None, ceiling: Boundary | None) -> Json:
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


def _search_bounds(floor: Boundary | None, ceiling: Boundary | None) -> Json:
    """Use times and not ids, because a search without start_time covers only the last 30 days."""
    bounds = {"start_time": max(floor.time, DAWN) if floor else DAWN}
    if ceiling:
        # The end is exclusive, and another post may share its second with the one at the ceiling.
        tie = timedelta(microseconds=1 if ceiling.post_id else 0)
        bounds["end_time"] = _next_whole_second(ceiling.time + tie)
    return bounds


def _next_whole_second(time: datetime) -> datetime:
    return time + timedelta(microseconds=-time.microsecond % 10**6)
