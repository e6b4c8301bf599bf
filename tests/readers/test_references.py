"""A reference is read in whatever form a file gives it, and one that is not read is reported."""

import re
import shlex
import warnings

import pytest

from hazardrank.api.reading import read_posts
from hazardrank.base.errors import InputError
from tests.readers.samples import LINK, TA, TB, URI, A, B
from tests.readers.saved import as_csv, as_lines, status

pytestmark = pytest.mark.slow


def second_row(saved, cells, columns=None, text="Hm"):
    """The kind and targets of bo's post, which has these further cells, and all warnings."""
    rows = [
        ["id", "author", "author_id", "time", "text", *cells],
        [A, "ann", "701", TA, "News", *[""] * len(cells)],
        [B, "bo", "702", TB, text, *cells.values()],
    ]
    with warnings.catch_warnings(record=True, action="always") as said:
        last = read_posts(saved.save("data.csv", as_csv(rows)), columns=columns).iloc[-1]
    return last["kind"], last["targets"], "\n".join(str(w.message) for w in said)


def advised(message):
    """The mapping that a message recommends."""
    flags = shlex.split(re.search(r"`read (--column .*?)`", message)[1])
    return dict(flag.split("=", 1) for flag in flags[1::2])


def references(saved, cells):
    rows = [["id", "author", "time", "text", *cells], [B, "bo", TB, "Hm", *cells.values()]]
    found = saved.posts(as_csv(rows))
    assert found.warnings == ""
    return list(found.records[0].refs)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("@Ann", ("ann", None, None)),
        ("https://x.com/Ann", ("ann", None, None)),
        (f"{LINK}?s=20", ("ann", None, A)),
        (f"https://twitter.com/i/web/status/{A}", (None, None, A)),
        (f"[{A}]", (None, None, A)),
        (URI, (None, "did:plc:ann", URI)),
        ("https://bsky.app/profile/did:plc:ann/post/a", (None, "did:plc:ann", URI)),
        ("['Ann']", ("ann", None, None)),
        ('c("Ann")', ("ann", None, None)),
        ('{"screen_name": "Ann", "id": 701}', ("ann", "701", None)),
        (str({"id": 5, "user": {"id": 701, "username": "Ann"}}), ("ann", "701", "5")),
        (str({"root": {"uri": "at://x"}, "parent": {"uri": URI}}), (None, "did:plc:ann", URI)),
        ("User(username='Ann', id=701, created=datetime(2010, 1, 1))", ("ann", "701", None)),
    ],
)
def test_a_cell_may_hold_a_reference_in_any_form(saved, cell, meant):
    assert references(saved, {"reply_to": cell}) == [("reply", *meant)]


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ({"in_reply_to": "701"}, "reply"),
        ({"in_reply_to": A}, "reply"),
        ({"parent_id": A}, "reply"),
        ({"Retweet of": A}, "retweet"),
        ({"quoted_tweet/user/screen_name": "ann", "quoted_tweet/user/name": "A Lee"}, "quote"),
        ({"mentions/0/id": "701", "mentions/0/username": "ann"}, "mention"),
        ({"type": "Replies to", "target": "ann"}, "reply"),
        ({"interaction": "quote", "target": A}, "quote"),
        ({"sourcetweet_type": "retweeted", "sourcetweet_author_id": "701"}, "retweet"),
        ({"referenced_tweets": f"[<ReferencedTweet id={A} type='quoted'>]"}, "quote"),
        ({"referenced_tweets": str([{"type": "replied_to", "id": A}])}, "reply"),
        ({"is_retweet": "True", "original_author": "ann"}, "retweet"),
        ({"expanded_urls": f"https://example.com,{LINK}"}, "quote"),
    ],
    ids=str,
)
def test_columns_are_understood_by_header_and_values(saved, cells, kind):
    assert second_row(saved, cells) == (kind, "ann", "")


def test_a_number_that_could_be_either_is_a_post_if_another_file_holds_it(saved):
    saved.save("a.csv", f"id,author,time,text\n51,ann,{TA},News\n")
    saved.save("b.csv", f"id,author,time,text,reply_to\n52,bo,{TB},No,51\n")
    assert list(read_posts(saved.path)["targets"]) == ["", "ann"]


@pytest.mark.parametrize(
    "cells",
    [
        {"Antwort an": "ann"},
        {"bezug": LINK},
        {"x7": A},
        {"wem": "@ann"},
        {"original_author": "ann"},
    ],
    ids=str,
)
def test_an_unused_reference_is_reported_with_a_mapping_that_works(saved, cells):
    kind, _, said = second_row(saved, cells)
    assert (kind, "in 1 row" in said) == ("post", True)
    assert second_row(saved, cells, advised(said)) == ("reply", "ann", "")


def test_counts_flags_threads_and_labels_raise_no_alarm(saved):
    cells = {
        "retweets": "12", "replies": "1.2K", "quotes": "3", "reply_count": "701", "mentions": "2",
        "retweeted": "True", "favorited": "False", "reply_settings": "everyone", "target": "1",
        "conversation_id": A, "query": "@ann", "source": "TweetDeck", "user_url": "https://x.com/bo",
        "is_retweet": "False", "type": "tweet", "retweeted_by": "3", "response_label": "angry",
    }  # fmt: skip
    assert second_row(saved, cells) == ("post", "", "")


@pytest.mark.parametrize(
    ("cells", "remark"),
    [
        ({"replied_to": "Ann Lee"}, "'replied_to' gave no account or post in 1 row"),
        ({"reposted_by": "cy, di"}, "'reposted_by' does not name one reposter in 1 row"),
        ({"retweet": "1"}, "no source is named in 1 row marked as a retweet"),
        ({"post_type": "Quote"}, "no source is named in 1 row marked as a quote"),
        ({"quoted_status_id": "77"}, "The source of a quote is unknown in 1 post"),
        ({"quoted_status_id": "1.2E+18"}, "has lost digits"),
    ],
)
def test_a_reference_that_leads_nowhere_is_reported(saved, cells, remark):
    kind, _, said = second_row(saved, cells)
    assert (kind, remark in said) == ("post", True)


def test_a_marked_row_takes_its_source_from_its_text(saved):
    assert second_row(saved, {"type": "Reply"}, text="@ann @cy No") == ("reply", "ann", "")
    assert second_row(saved, {"is_retweet": "yes"}, text="RT @ann: Hi") == ("retweet", "ann", "")


def test_keys_added_to_an_apis_records_are_read_or_reported(saved):
    content = as_lines(status(1, replying_to_tweet=LINK), status(2, bezug=LINK))
    found = saved.posts(content)
    assert [post.refs for post in found.records] == [(("reply", "ann", None, A),), ()]
    mapped = saved.posts(content, post_columns=advised(found.warnings))
    assert (mapped.records[1].refs, mapped.warnings) == (found.records[0].refs, "")


def test_a_refusal_gives_a_whole_mapping_that_works(saved):
    content = f"Wer;Wann;Was\nann;{TA};The ferry is late\nbo;{TB};Not so, it has left\n"
    with pytest.raises(InputError) as refused:
        saved.posts(content)
    found = saved.posts(content, post_columns=advised(str(refused.value)))
    assert [post[1:4:2] for post in found.records] == [
        ("ann", "The ferry is late"),
        ("bo", "Not so, it has left"),
    ]


def test_a_text_under_an_unknown_header_is_not_lost_to_a_log(saved):
    found = saved.posts(f"from,to,time,Inhalt\nann,bo,{TA},The ferry is late\n")
    assert advised(found.warnings) == {"text": "Inhalt"}
