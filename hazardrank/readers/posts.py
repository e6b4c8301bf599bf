"""Read a file of posts."""

import csv
import html
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from hazardrank.readers.settings import Inputs
from hazardrank.records import Post, Reference, Reject


def read_posts(
    path: Path, inputs: Inputs, warn: Callable[[str], None] = lambda message: None
) -> Iterator[Post | Reject]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            refs = []
            if handle := row["retweeted_status_user_screen_name"].lower():
                refs.append(
                    Reference(
                        "retweet",
                        handle,
                        row["retweeted_status_user_id"] or None,
                        row["retweeted_status_id"] or None,
                    )
                )
            if handle := row["in_reply_to_screen_name"].lower():
                refs.append(Reference("reply", handle, None, row["in_reply_to_status_id"] or None))
            time = datetime.fromisoformat(row["created_at"] + "Z")
            author = row["user_screen_name"].lower()
            yield Post(
                row["id"], author, time, html.unescape(row["text"]), row["user_id"], tuple(refs)
            )
