"""The text of a Bluesky account that has opted out of being shown reaches no result."""

import json

import pytest

from tests.live.studies import LiveStudy, ago
from tests.studies import Folder

pytestmark = pytest.mark.slow


def converse(sky):
    """Four accounts answer each other. One of them, and an outsider, have opted out."""
    users = [sky.add_user(f"did:plc:{name}", f"{name}.example.org") for name in "abcdo"]
    *members, outsider = users
    users[0].opted_out = outsider.opted_out = True
    for user in members:
        user.follows = [other.id for other in members if other is not user]
    for n in range(120):
        author, named = members[n % 4], members[(n + 1 + n // 4 % 3) % 4]
        words = "ferry harbour #zebracorn zebracorn" if author.opted_out else "ferry harbour #port"
        post = sky.post(author, ago(30 - n / 5), words, mentions=[named])
        if n % 8 == 0:
            sky.repost(members[1], ago(29.9 - n / 5), post)
    sky.repost(members[2], ago(1), sky.post(outsider, ago(2), "zebracorn", mentions=[members[3]]))
    return members


@pytest.mark.parametrize(("source", "method"), [("live", "lda"), ("file", "hashtags")])
def test_their_words_reach_no_file_and_their_responses_count(tmp_path, sky, source, method):
    members, study = converse(sky), LiveStudy(tmp_path, sky)
    study.roster(*(user.handle for user in members))
    study.tables["topics"] = {"method": method, "per_week": 2, "extra_seeds": 0}
    study.tables["model"] = {"ridge": 1.0}
    if source == "file":
        items = [item for user in members for _, item in user.feed]
        broken = {"post": items[0]["post"] | {"uri": None}}
        (tmp_path / "feed.jsonl").write_text("\n".join(map(json.dumps, [*items, broken])))
        study.tables["inputs"]["posts"] = ["feed.jsonl"]
        del study.tables["live"]
    study.context(follows=True)
    folder = Folder(tmp_path)
    folder.run()

    results = [path for path in (study.workdir / "results").rglob("*") if path.is_file()]
    assert [path.name for path in results if b"zebracorn" in path.read_bytes()] == []
    examples = folder.result("tables/example_posts.csv")
    assert len(examples) and members[0].handle not in set(examples["responder"])
    assert len(folder.result("tables/rejected_rows.csv")) == (source == "file")
    assert folder.table("core_posts").query("account == 'a.example.org'")["is_response"].sum() == 30
    in_topics = set(folder.table("core_post_topics")["post_id"])
    assert method != "lda" or all(item["post"]["uri"] in in_topics for _, item in members[0].feed)
    assert "2 accounts opted out" in (study.workdir / "results" / "report.html").read_text()


def test_an_account_that_opts_out_later_has_its_earlier_posts_withheld(tmp_path, sky, warehouse):
    ann = sky.add_user("did:plc:ann", "ann.example.org")
    sky.post(ann, ago(9), "zebracorn")
    study = LiveStudy(tmp_path, sky, warehouse)
    study.roster(ann.handle)
    study.collect()
    ann.opted_out = True
    study.collect()
    assert study.rows("SELECT text FROM raw_posts") == [("",)]
