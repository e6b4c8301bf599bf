"""A fake of X's API v2 with its documented paging, limits, fields, errors and billing."""

import json
import math
import re
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import count

from tests.live.fake_server import FakeServer, Reply

KEY = "AAAAmade%2Bup%3DbearerTokenForTheFake0123456789"
_DEFAULT_FIELDS = {"id", "text", "edit_history_tweet_ids"}
_RENAMED = {
    "referenced_tweets": "referenced_posts",
    "note_tweet": "note_post",
    "edit_history_tweet_ids": "edit_history_post_ids",
    "tweets": "posts",
    "tweet_count": "post_count",
}
_LINKS = {"author_id", "in_reply_to_user_id", "referenced_posts"}
_SERIAL = count()


def problem(status, title, kind, detail="", host="api.twitter.com", **headers):
    body = {"title": title, "type": f"https://{host}/2/problems/{kind}", "detail": detail or title}
    return Reply(status, body, {name.replace("_", "-"): value for name, value in headers.items()})


def invalid(message):
    reply = problem(400, "Invalid Request", "invalid-request", "Some parameter is invalid.")
    reply.body["errors"] = [{"parameters": {}, "message": message}]
    return reply


def stamp(time):
    return f"{time:%Y-%m-%dT%H:%M:%S}.000Z"


def id_at(time):
    """An id that sorts by time, as X's do."""
    return str(int(time.replace(tzinfo=UTC).timestamp()) * 10**9 + next(_SERIAL))


@dataclass
class User:
    id: str
    handle: str
    created: datetime = datetime(2008, 1, 1)
    state: str = "open"  # or protected, suspended, deleted, unavailable
    posts: list = field(default_factory=list)
    follows: list = field(default_factory=list)
    phantom_follows: int = 0  # The profile counts them, and no list has them.


class FakeX(FakeServer):
    def __init__(self):
        super().__init__()
        self.users, self.posts = {}, {}
        self.depth = 3200
        self.new_names = False
        self.old_names = "honoured"  # or ignored, refused: how a request with them is treated.
        self.search_has_retweets = True
        self.search_is_empty = False
        self.lost_tokens = 0  # This many of the next full pages of posts come without their token.
        self.lost_follow_tokens = 0  # The same for pages of follows.
        self.lost_answers = 0  # This many of the next pages are billed, and break off on the way.
        self.partial_pages = 0  # This many of the next pages of posts fail to fill in references.
        self.empty_page_first = False  # Every list starts with an empty page that has a token.
        self.token_age = 0  # Raise it, and the tokens given so far have expired.
        self.credit = math.inf
        self.window_seconds = 900
        self.limits = {"lookup": 300, "timeline": 10_000, "follows": 300, "search": 300}
        self.search_spacing = 1.0
        self.mills = 0  # The bill in tenths of a cent, with no rebate for repeats.
        self.sold = Counter()  # How often each post was the data of a page.
        self._windows, self._last_search = {}, -math.inf

    def add_user(self, user_id, handle, **fields):
        self.users[user_id] = User(user_id, handle, **fields)
        return self.users[user_id]

    def post(
        self, user, time, text="hello", *, id=None, mentions=(), thread=(), replaces=None, **links
    ):
        """Add a post. `links` are retweeted=, quoted= or replied_to= another post."""
        post = {"id": id or id_at(time), "author_id": user.id, "created_at": stamp(time)}
        earlier = replaces["edit_history_tweet_ids"] if replaces else []
        post |= {"text": text, "edit_history_tweet_ids": [*earlier, post["id"]]}
        if mentions:
            found = [{"username": other.handle, "id": other.id} for other in mentions]
            post["entities"] = {"mentions": found}
        if links:
            post["referenced_tweets"] = [{"type": k, "id": v["id"]} for k, v in links.items()]
        if parent := links.get("replied_to"):
            post["in_reply_to_user_id"] = parent["author_id"]
        # X puts the thread's participants in front of what the author typed.
        opening = "".join(f"@{other.handle} " for other in thread)
        post |= {"text": opening + text, "display_text_range": [len(opening), len(opening + text)]}
        if source := links.get("retweeted"):
            whole = f"RT @{self.users[source['author_id']].handle}: {source['text']}"
            post["text"] = whole if len(whole) <= 140 else whole[:139] + "…"
        elif len(text) > 280:
            post["note_tweet"] = {"text": text, "entities": post.pop("entities", {})}
            post["text"] = text[:276] + "…"
        if replaces:
            user.posts.remove(replaces)
        user.posts.append(post)
        self.posts[post["id"]] = post
        return post

    def answer(self, request):
        if request.headers.get("Authorization") != f"Bearer {KEY}":
            return Reply(401, {"title": "Unauthorized", "type": "about:blank", "status": 401})
        if self.mills >= self.credit * 1000:
            return problem(402, "CreditsDepleted", "credits")
        routes = {
            "lookup": r"/2/users(?:/by)?",
            "timeline": r"/2/users/(\d+)/tweets",
            "follows": r"/2/users/(\d+)/following",
            "search": r"/2/tweets/search/all",
        }
        for route, pattern in routes.items():
            if found := re.fullmatch(pattern, request.path):
                headers = self._count_against_limit(route)
                text = json.dumps(getattr(self, f"_{route}")(request, *found.groups()))
                for old, new in _RENAMED.items() if self.new_names else ():
                    text = text.replace(f'"{old}":', f'"{new}":')
                is_lost = route != "lookup" and self.lost_answers > 0
                self.lost_answers -= is_lost
                return Reply(200, text.encode(), headers, cut=is_lost)
        return Reply(404, b"")

    def _count_against_limit(self, route):
        reset, used = self._windows.get(route, (0, 0))
        if time.time() >= reset:
            reset, used = math.ceil(time.time() + self.window_seconds), 0
        self._windows[route] = reset, used + 1
        headers = {
            "x-rate-limit-limit": self.limits[route],
            "x-rate-limit-remaining": max(self.limits[route] - used - 1, 0),
            "x-rate-limit-reset": reset,
        }
        hasty = route == "search" and time.monotonic() < self._last_search + self.search_spacing
        if used >= self.limits[route] or hasty:
            raise Reply(429, {"title": "Too Many Requests", "type": "about:blank"}, headers)
        if route == "search":
            self._last_search = time.monotonic()
        return headers

    def _lookup(self, request):
        parameter = "usernames" if request.path.endswith("/by") else "ids"
        form = r"\w{1,15}" if parameter == "usernames" else r"\d{1,19}"
        keys = request.get(parameter).split(",")
        if len(keys) > 100 or not all(re.fullmatch(form, key, re.ASCII) for key in keys):
            raise invalid(f"The `{parameter}` query parameter is not valid")
        present = [user for user in self.users.values() if user.state != "deleted"]
        by_key = {u.id if parameter == "ids" else u.handle.lower(): u for u in present}
        body = {}
        for key in keys:
            user = by_key.get(key.lower())
            if user and user.state in ("open", "protected"):
                body.setdefault("data", []).append(self._profile(user, request))
                self.mills += 10
            else:
                body.setdefault("errors", []).append(self._error(user, parameter, key))
        return body

    def _profile(self, user, request):
        follows = len(user.follows) + user.phantom_follows
        metrics = {"tweet_count": len(user.posts), "following_count": follows}
        optional = {
            "created_at": stamp(user.created),
            "protected": user.state == "protected",
            "public_metrics": metrics,
        }
        asked = request.get("user.fields", "").split(",")
        profile = {"id": user.id, "name": user.handle, "username": user.handle}
        return profile | {name: value for name, value in optional.items() if name in asked}

    def _error(self, user, parameter, value):
        if user and user.state == "unavailable":
            error = problem(200, "Unavailable", "resource-unavailable").body
            return error | {"resource_type": "user", "resource_id": value}
        title, kind, detail = {
            "suspended": ("Forbidden", "resource-not-found", "User has been suspended"),
            "protected": ("Authorization Error", "not-authorized-for-resource", "Not authorized"),
        }.get(user and user.state, ("Not Found Error", "resource-not-found", "Could not find it"))
        host = "api.x.com" if self.new_names else "api.twitter.com"
        error = problem(200, title, kind, f"{detail}: [{value}].", host).body
        return error | {"parameter": parameter, "value": value}

    def _open_user(self, user_id):
        user = self.users.get(user_id)
        if not user or user.state != "open":
            raise Reply(200, {"errors": [self._error(user, "id", user_id)]})
        return user

    def _timeline(self, request, user_id):
        for name in ("start_time", "end_time"):
            if request.get(name, "9") < "2010-11-06":
                raise invalid(f"`{name}` must be on or after 2010-11-06")
        depth = 800 if "replies" in request.get("exclude", "") else self.depth
        posts = _newest_first(self._open_user(user_id).posts)[:depth]
        return self._posts_page(request, _between(posts, request), "pagination_token", 5, 100)

    def _search(self, request):
        who = request.get("query").removeprefix("from:")
        if {"since_id", "until_id"} & set(request.query) and "start_time" in request.query:
            raise invalid("A search takes ids or times, not both")
        user = self.users.get(who)
        is_found = user and user.state == "open" and not self.search_is_empty
        posts = _newest_first(user.posts if is_found else [])
        if not self.search_has_retweets:
            posts = [
                post for post in posts if "retweeted" not in str(post.get("referenced_tweets"))
            ]
        default_start = stamp(datetime.now(UTC) - timedelta(days=30))
        posts = _between(posts, request, default_start)
        return self._posts_page(request, posts, "next_token", 10, 500)

    def _follows(self, request, user_id):
        listed = self._open_user(user_id).follows
        entries = [{"id": other, "name": "", "username": f"u{other}"[:15]} for other in listed]
        body = self._page(request, entries, "pagination_token", 1, 1000, default=100)
        if self.lost_follow_tokens and body["meta"].pop("next_token", None):
            self.lost_follow_tokens -= 1
        self.mills += 10 * body["meta"]["result_count"]
        return body

    def _page(self, request, entries, cursor, least, most, default=10):
        size = int(request.get("max_results", default))
        if not least <= size <= most:
            raise invalid(f"`max_results` is not between {least} and {most}")
        start, token = 0, request.get(cursor)
        if token:
            age, _, first = token.partition("x")
            if age != str(self.token_age):
                raise invalid(f"The `{cursor}` query parameter is not valid")
            start = next((i for i, e in enumerate(entries) if e["id"] == first), len(entries))
        elif self.empty_page_first:
            size = 0
        data, meta = entries[start : start + size], {}
        if start + size < len(entries):
            meta["next_token"] = f"{self.token_age}x{entries[start + size]['id']}"
        return ({"data": data} if data else {}) | {"meta": meta | {"result_count": len(data)}}

    def _posts_page(self, request, posts, cursor, least, most):
        fields, expands = self._fields(request)
        body = self._page(request, posts, cursor, least, most)
        if not (data := body.get("data")):
            return body
        if self.lost_tokens and body["meta"].pop("next_token", None):
            self.lost_tokens -= 1
        if self.partial_pages:
            self.partial_pages -= 1
            fields, expands = fields - {"referenced_tweets"}, False
            error = problem(200, "Field Hydration Failure", "field-hydration-failure").body
            body["errors"] = [error | {"field": "referenced_tweets", "section": "data"}]

        def shown(post):
            return {name: value for name, value in post.items() if name in fields}

        body["data"] = [shown(post) for post in data]
        body["meta"] |= {"newest_id": data[0]["id"], "oldest_id": data[-1]["id"]}
        self.sold.update(post["id"] for post in data)
        self.mills += 5 * len(data)
        if expands:
            if "author_id" in request.get("expansions").split(","):
                author = self.users[data[0]["author_id"]]
                body["includes"] = {"users": [self._profile(author, request)]}
                self.mills += 10
            links = {link["id"] for post in data for link in post.get("referenced_tweets", ())}
            for post_id in sorted(links):
                post = self.posts.get(post_id)
                author = post and self.users[post["author_id"]]
                if author and author.state == "open":
                    body.setdefault("includes", {}).setdefault("tweets", []).append(shown(post))
                    self.mills += 5
                else:
                    error = self._error(author, "referenced_tweets.id", post_id)
                    body.setdefault("errors", []).append(error)
        return body

    def _fields(self, request):
        """The fields that a request gets, by their old names, and whether it gets includes."""
        expansions = set(request.get("expansions", "").split(","))
        if self.old_names == "honoured":
            asked = set(request.get("tweet.fields", "").split(","))
            return _DEFAULT_FIELDS | asked, "referenced_tweets.id" in expansions
        if self.old_names == "refused" and "tweet.fields" in request.query:
            raise invalid("The query parameter [tweet.fields] is not one of [id,post.fields]")
        old = {new: old for old, new in _RENAMED.items()}
        # In the newer specification, a post's links to others come with their expansion.
        asked = {*request.get("post.fields", "").split(",")} - _LINKS | expansions & _LINKS
        return _DEFAULT_FIELDS | {old.get(n, n) for n in asked}, "referenced_posts" in expansions


def _newest_first(posts):
    return sorted(posts, key=lambda post: int(post["id"]), reverse=True)


def _between(posts, request, default_start=""):
    """Ids are exclusive and override times. The start is inclusive and the end is not."""
    since, until = request.get("since_id"), request.get("until_id")
    start, end = request.get("start_time", default_start)[:19], request.get("end_time", "9")[:19]
    return [
        post
        for post in posts
        if (int(post["id"]) > int(since) if since else post["created_at"][:19] >= start)
        and (int(post["id"]) < int(until) if until else post["created_at"][:19] < end)
    ]
