"""The headers that collecting tools and people give to tables of posts.

Case, spaces and punctuation do not count, so user.screen_name also stands for UserScreenName.
"""

import re

from hazardrank.readers.decoding.columns import Layout, key_of

_HANDLE = (
    "screen_name user_screen_name author.username user.username username handle author_handle "
    "user_handle author_screen_name twitter_handle account_handle from_user from_user_name"
)
_LONGER_TEXT = "extended_tweet.full_text note_tweet.text full_text text"


def _of(prefixes: str, endings: str) -> str:
    return " ".join(f"{p}_{e}" for e in endings.split() for p in prefixes.split())


def _targets(prefixes: str) -> dict[str, str]:
    return {
        "": _of(prefixes, "screen_name user_screen_name username handle user author sn"),
        "_id": _of(prefixes, "user_id_str user_id author_id uid"),
        "_post": _of(prefixes, "status_id_str status_id tweet_id post_id id_str id sid"),
    }


_TARGETS = {
    "retweeted": _targets("retweeted_status retweeted retweet rt reposted repost"),
    "quoted": _targets("quoted_status quoted quote"),
    "replied_to": _targets("in_reply_to reply_to replied_to"),
}
_FURTHER = {
    "retweeted": "retweet_of retweeted_tweet",
    "quoted": "quoted quoted_tweet quote_url",
    "replied_to": "in_reply_to replied_to",
    "retweeted_post": "referenced_tweets.retweeted.id",
    "quoted_post": "referenced_tweets.quoted.id",
    "replied_to_post": "referenced_tweets.replied_to.id",
}

POSTS = Layout(
    "post_columns",
    {
        "id": "id_str tweet_id_str status_id tweet_id post_id message_id id uri post_uri "
        "tweet_permalink permalink tweet_url status_url",
        # Digits under one of these headers are a handle; under the others of `author`, an id.
        "handle": _HANDLE,
        "author": f"{_HANDLE} author user account twitter poster posted_by sender from src "
        "tweet_permalink "
        "permalink tweet_url status_url",
        "author_id": "user_id_str user.id_str user_id author_id from_user_id_str from_user_id "
        "account_id author_did did",
        "time": "created_at tweet_created_at record.created_at tweet_time timestamp datetime "
        "time_utc timestamp_utc datetime_utc created_at_utc date_utc utc posted_at posted "
        "published_at published date_created created tweet_date post_date post_time date time "
        "unixts",
        "date": "date day tweet_date post_date",
        "clock": "time time_of_day tweet_time post_time",
        "text": "full_text text tweet_text post_text record.text raw_content content tweet "
        "tweets tweet_content message body post status_text "
        "extended_tweet.full_text note_tweet.text",
        "longer_text": _LONGER_TEXT,
        "retweeted_text": "retweeted_status.extended_tweet.full_text retweeted_status.full_text "
        "retweeted_status.text retweet_text retweeted_text",
        "mentioned": "mentions_screen_name entities.mentions entities.user_mentions user_mentions "
        "mentioned_users mentioned",
        "mentioned_id": "mentions_user_id",
        "receiver": "receiver receivers recipient recipients to target dst",
        "type": "type kind",
        "author_name": "author.name display_name author_fullname full_name name",
        "topic": "topic topics",
        "links": "referenced_tweets referenced_posts",
        # The first twarc and Social Feed Manager have one set of columns for two kinds.
        "shared": "retweet_or_quote_screen_name",
        "shared_id": "retweet_or_quote_user_id",
        "shared_post": "retweet_or_quote_id",
        "shared_kind": "tweet_type",
        "edits": "edit_history_tweet_ids edit_history_post_ids",
    }
    | {
        field + part: f"{headers} {_FURTHER.get(field + part, '')}"
        for field, parts in _TARGETS.items()
        for part, headers in parts.items()
    },
)

_PERSON = re.compile(
    r"(?:^|_)(?:name|who|by|from|author|user|account|handle|member|senator|speaker|person|owner"
    r"|creator|writer|tweeter|nick|login|autor|auteur|usuario|nutzer)$"
)
_ANOTHER_PERSON = re.compile(r"repl|retweet|quot|mention|place|source|app|file|media")


def may_be_author(header: str) -> bool:
    """Whether to ask before the file's name is preferred to this column."""
    key = key_of(header)
    return bool(_PERSON.search(key)) and not _ANOTHER_PERSON.search(key)
