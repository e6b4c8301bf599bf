"""After any `forget`, no file holds what was erased, and the rest is as if it had never existed.

A made-up community is written to files twice: whole, and without what is to be forgotten.
"""

import csv
import json
import random
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest

from tests.forgetting.traces import content, forget
from tests.helpers import first_of
from tests.studies import Folder

pytestmark = pytest.mark.slow

# As the user names each account, and as the sources do.
TARGETS = {
    "@Quokka": "quokka",
    "@josé": "josé",
    "@okapi@masto.social": "okapi@masto.social",
    "Tapir <o.tapir+x@mail.org>": "o.tapir+x@mail.org",
    "https://bsky.app/profile/ibex.bsky.social": "ibex.bsky.social",
    "Zoë Lemur": "zoë_lemur",
}
# These stay. Most differ from a target by very little.
OTHERS = [
    "quokkas", "quokka_b", "quokka-b", "quokka@other.host", "quokka.bsky.social", "josép",
    "okapi@other.host", "tapir@mail.org", "ibex", "bob",
]  # fmt: skip
ACCOUNTS = [*TARGETS.values(), *OTHERS]
COMMON = "Happy New Year"
SOURCES = ("ids.csv", "no-ids.csv", "api.jsonl", "own file")


@dataclass(eq=False)
class Said:
    number: int
    author: str
    sources: list[str]
    words: str
    mentions: str | None = None
    retweets: "Said | None" = None
    is_typed: bool = False

    @property
    def id(self):
        return str(17 * 10**17 + 1001 * self.number + 1)

    @property
    def time(self):
        return datetime(2024, 1, 1, 10, 0, 7) + timedelta(hours=9 * self.number)

    def text(self, spelled):
        if self.retweets:
            opening = "Yes RT" if self.is_typed else "RT"
            return f"{opening} @{self.retweets.author}: {self.retweets.text(spelled)}"
        return f"{self.words} @{spelled(self.mentions)}, ok" if self.mentions else self.words


def community(rng):
    posts = []
    for author in rng.sample(ACCOUNTS * 3, 3 * len(ACCOUNTS)):
        number = len(posts)
        words = rng.choice([COMMON, f"{COMMON} to all in Ohio", f"only{number}x is in this post"])
        mentions = rng.choice(ACCOUNTS) if "only" in words else None
        posts.append(
            post := Said(number, author, rng.sample(SOURCES, rng.choice([1, 2])), words, mentions)
        )
        for is_typed in rng.sample([True, False], rng.choice([0, 1, 2])):
            sources = [rng.choice(SOURCES) if is_typed else "api.jsonl"]
            posts.append(Said(len(posts), rng.choice(ACCOUNTS), sources, "", None, post, is_typed))
    for name in ACCOUNTS:
        posts.append(Said(len(posts), "bob", [rng.choice(SOURCES)], "Hello", name))
    return posts


def write(root, posts, gone_account=None):
    def spelled(name):
        return "_" * len(name) if name == gone_account else name

    (root / "in").mkdir(parents=True)
    tables, lines = {}, []
    for post in posts:
        row = {"id": post.id, "author": post.author, "time": post.time, "text": post.text(spelled)}
        for source in post.sources:
            if source == "api.jsonl":
                lines.append(json.dumps(as_tweet(post, spelled)))
            elif source == "own file":
                tables.setdefault(f"{post.author}_tweets.csv", []).append(row)
            else:
                kept = {k: v for k, v in row.items() if k != "id" or source == "ids.csv"}
                tables.setdefault(source, []).append(kept)
        # A broken row cannot be taken apart, so it goes whole if it names the account at all.
        if "only" in post.words and post.mentions != gone_account:
            broken = {"author": post.author, "time": "never", "text": post.text(spelled)}
            tables.setdefault("broken.csv", []).append(broken)
    names = [name for name in ACCOUNTS if name != gone_account]
    tables["log.csv"] = [
        {"sender": name.replace("zoë_lemur", "Zoë Lemur"), "receiver": "bob", "time": "2024-01-02"}
        for name in names
    ]
    good = [{"author": "bob", "time": f"2024-01-03 10:{k:02}", "text": "Fine"} for k in range(60)]
    tables["broken.csv"] = good + tables.get("broken.csv", [])
    for name, rows in tables.items():
        with (root / "in" / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    (root / "in" / "api.jsonl").write_text("\n".join(lines))
    (root / "study.toml").write_text('[inputs]\nposts = ["in"]')
    return Folder(root)


def as_tweet(post, spelled):
    tweet = {
        "id_str": post.id,
        "created_at": f"{post.time:%a %b %d %H:%M:%S +0000 %Y}",
        "user": {"screen_name": post.author},
        "full_text": post.text(spelled),
    }
    if post.retweets and not post.is_typed:
        tweet["retweeted_status"] = as_tweet(post.retweets, spelled)
    return tweet


def outcome(study, account):
    """Derived ids are left out, since they are hashes of the text before it was masked.

    So is the account: where it is not forgotten, "@quokka@other.host" counts as a mention of it.
    """
    study.run("collect", "classify")
    posts = study.table("raw_posts")
    targets = study.table("core_targets").merge(posts, on="post_id")
    tables = {
        "posts": posts[["time", "author", "text"]],
        "targets": targets.loc[targets["target"] != account, ["time", "author", "target"]],
        "rejects": study.table("raw_rejects")[["raw"]],
        "accounts": study.table("core_accounts").query("account != @account"),
        "aliases": study.table("raw_aliases"),
    }
    return {name: sorted(map(str, rows.to_numpy().tolist())) for name, rows in tables.items()}


def traces(study, words, similar):
    """The words that the work folder holds, other than as a part of the `similar` names."""
    files = (path for path in (study.root / "work").rglob("*") if path.is_file())
    held = b"".join(map(content, files)).lower()
    for name in similar:
        held = held.replace(name.encode(), b"")
    return [word for word in words if word.encode() in held]


@pytest.mark.parametrize(("seed", "asked"), first_of(3, list(enumerate(TARGETS, 16))))
def test_an_account_and_some_posts_go_and_all_else_stays(tmp_path, seed, asked):
    rng, account = random.Random(seed), TARGETS[asked]
    posts = community(rng)
    originals = [post for post in posts if not post.retweets and post.sources != ["no-ids.csv"]]
    named = [
        post
        for words in (COMMON, "Ohio", "ok")
        for post in rng.sample([p for p in originals if p.text(str).endswith(words)], 2)
    ]
    gone = [post for post in posts if post in named or post.author == account]
    gone += [post for post in posts if post.retweets in gone and post not in gone]

    study = write(tmp_path / "whole", posts)
    study.run("collect", "classify")
    secrets = [account, *(post.words for post in gone if "only" in post.words)]
    secrets += [post.id for post in gone if post.sources != ["no-ids.csv"]]
    similar = [name for name in OTHERS if account in name]
    assert traces(study, secrets, similar) == secrets

    forget(study.file, "--account", asked, *(f"--post={post.id}" for post in named))
    assert traces(study, secrets, similar) == []
    never = write(tmp_path / "never", [post for post in posts if post not in gone], account)
    assert outcome(study, account) == outcome(never, account)
    assert traces(study, secrets, similar) == []
