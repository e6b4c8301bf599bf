"""Real timelines of senators, served by the fake X with faults and kills, against their files."""

import csv
import random
import re
from datetime import date, datetime

import pandas as pd
import pytest

from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.runner import opened, run_stage
from hazardrank.study.context import Context
from hazardrank.study.loading import load_study
from tests.live.fake_server import Reply
from tests.live.fake_x import stamp
from tests.live.studies import LiveStudy, toml

pytestmark = pytest.mark.slow

PERIOD = {"start": date(2009, 4, 1), "end": date(2014, 7, 31)}
FAULTS = [
    Reply(500, b"<html>"),
    Reply(503, {"title": "Service Unavailable"}),
    Reply(404, b""),
    Reply(429, {"title": "Too Many Requests"}),
    Reply(200, {"data": [], "meta": {}}, cut=True),
]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_roster(senate, path):
    """Every seventh senator, and one whose timeline is longer than X serves."""
    roster = pd.read_csv(senate / "accounts.csv", dtype=str)
    chosen = roster[(roster.index % 7 == 0) | (roster["handle"] == "senatortimscott")]
    chosen.to_csv(path, index=False)
    return dict(zip(chosen["handle"], chosen["twitter_id"], strict=True))


def serve_senate(x, senate, roster):
    ids = dict(roster)

    def id_of(handle):
        return ids.setdefault(handle.lower(), str(10**17 + len(ids)))

    senators = [x.add_user(user_id, handle) for handle, user_id in ids.items()]
    for user in senators:
        user.follows = (senate / "friends_ids" / f"{user.handle}.txt").read_text().split()
        for row in table(senate / "tweets" / f"{user.handle}.csv"):
            user.posts.append(as_post(x, row, id_of))


def as_post(x, row, id_of):
    named = re.findall(r"(?<![\w!#$%&*@])@(\w{1,15})(?![\w@])", row["text"], re.ASCII)
    post = {
        "id": row["id"],
        "author_id": row["user_id"],
        "created_at": stamp(datetime.fromisoformat(row["created_at"])),
        "text": row["text"],
        "entities": {"mentions": [{"username": name, "id": id_of(name)} for name in named]},
    }
    if row["in_reply_to_screen_name"]:
        post["in_reply_to_user_id"] = id_of(row["in_reply_to_screen_name"])
    if parent := row["in_reply_to_status_id"]:
        post["referenced_tweets"] = [{"type": "replied_to", "id": parent}]
    if source := row["retweeted_status_id"]:
        author = row["retweeted_status_user_id"]
        if author not in x.users:
            x.add_user(author, row["retweeted_status_user_screen_name"])
        # The files give only the truncated text of a retweet's source, so the fake does too.
        x.posts[source] = {
            "id": source,
            "author_id": author,
            "text": row["text"].partition(": ")[2],
        }
        post["referenced_tweets"] = [{"type": "retweeted", "id": source}]
    return post


def results(path, workdir):
    for stage in NAMES[: NAMES.index("influence") + 1]:
        context = Context(load_study(path), workdir)
        run_stage(stage, context)
    with opened(context, read_only=True) as db:
        names = ("core_posts", "core_targets", "core_follows", "out_influence")
        return {name: db.connection.execute(f"FROM {name} ORDER BY ALL").df() for name in names}


@pytest.mark.thorough
def test_collecting_through_faults_and_kills_gives_the_posts_and_xi_of_the_files(
    real_data, tmp_path, x
):
    senate = real_data / "senate-2015"
    roster = write_roster(senate, tmp_path / "accounts.csv")
    serve_senate(x, senate, roster)
    study = LiveStudy(tmp_path / "live", x)
    # One topic per week keeps this quick. LDA sees only core_posts, which is compared whole.
    study.tables |= {"study": PERIOD, "topics": {"method": "week"}}
    study.tables["inputs"]["accounts"] = str(tmp_path / "accounts.csv")
    study.live |= {"budget": 2500, "follows": True, "archive_search": True, "retries": 8}
    chance = random.Random(0)
    x.limits["follows"] = 1000
    lost_pages = []

    def fault(request):
        reply = chance.random() < 0.04 and chance.choice(FAULTS)
        if reply and reply.cut:
            lost_pages.append(request)
        return reply

    x.fail("/2/", fault, times=10**6)

    study.collect_until_killed("/following", after=15)
    study.collect_until_killed("/tweets", after=40)
    x.new_names = True
    study.collect_until_killed("/tweets", after=60, paid=True)
    x.token_age += 1
    collected = results(study.path, study.workdir)

    timelines = [f"{senate}/tweets/{handle}.csv" for handle in roster]
    inputs = {"posts": timelines, "follows": [f"{senate}/follows.csv"]}
    from_files = study.tables | {"inputs": study.tables["inputs"] | inputs}
    del from_files["live"]
    (tmp_path / "study.toml").write_text(toml(from_files))
    for name, expected in results(tmp_path / "study.toml", tmp_path).items():
        pd.testing.assert_frame_equal(collected[name], expected, rtol=1e-9, obj=name)
    assert len(collected["core_posts"]) > 10_000
    assert x.asked("search")
    # The page that the second kill lost, and the post at which each search meets its timeline.
    assert sum(x.sold.values()) - len(x.sold) <= 100 + len(x.asked("search"))
    with opened(study.context(), read_only=True) as study.db:
        assert study.rows("FROM live_warnings") == []
        # The books exceed the bill only by requests whose answer was lost to a fault or a kill.
        query = (
            "SELECT sum(dollars) FILTER (settled), count(*) FILTER (NOT settled) FROM live_charges"
        )
        [(settled, unsettled)] = study.rows(query)
        assert float(settled) <= x.mills / 1000 <= study.spent()
        assert unsettled <= len(lost_pages) + 3
