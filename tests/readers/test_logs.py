"""Logs of messages: a sender, receivers and a time, with no text."""

import pytest

from hazardrank.api.reading import read_posts
from hazardrank.base.errors import InputError

pytestmark = pytest.mark.slow

UNIX = 1584187205


def listed(saved, content, columns="author kind targets"):
    frame = read_posts(saved.save("log.txt", content))
    return list(frame[columns.split()].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "content",
    [
        f"# Messages, made up\n# SRC DST UNIXTS\n0 1 {UNIX}\n0  2 {UNIX}\n1 0 {UNIX + 1}\n",
        f"0\t1\t{UNIX}\n0\t2\t{UNIX}\n# later\n1\t0\t{UNIX + 1}",
        f"% asym\n0 1 1 {UNIX}\n0 2 1 {UNIX}\n1 0 1 {UNIX + 1}\n",
        "0 1 2020-03-14 12:00:05\n0 2 2020-03-14 12:00:05\n1 0 2020-03-14 12:00:06\n",
        f"src dst time\n0 1 {UNIX}\n0 2 {UNIX}\n1 0 {UNIX + 1}\n",
        f"sender,receiver,time\n0,1;2,{UNIX}\n1,0,{UNIX + 1}\n",
        f"message_id,from,to,time\n1,0,1,{UNIX}\n1,0,2,{UNIX}\n2,1,0,{UNIX + 1}\n",
    ],
)
def test_rows_of_one_message_are_one_post_to_all_its_receivers(saved, content):
    assert listed(saved, content) == [("0", "mention", "1 2"), ("1", "mention", "0")]


def test_a_bare_number_is_both_a_handle_and_an_id_at_either_end(saved):
    (post,) = saved.posts(f"7 8 {UNIX}\n").records
    assert (post.author, post.author_id, post.refs) == ("7", "7", (("mention", "8", "8", None),))


def test_messages_in_one_minute_stay_apart(saved):
    found = listed(saved, f"ann bo {UNIX - 5}\nann cy {UNIX}\n", "targets")
    assert found == [("bo",), ("cy",)]


def test_a_type_gives_the_kind(saved):
    content = f"1 2 {UNIX} RT\n1 3 {UNIX + 1} MT\n1 4 {UNIX + 2} RE\n"
    assert listed(saved, content, "kind") == [("retweet",), ("mention",), ("reply",)]


def test_addresses_are_handles(saved):
    content = f"from,to,date\nAnn.Lee@example.com,bo@example.com; cy@example.org,{UNIX}\n"
    assert listed(saved, content) == [
        ("ann.lee@example.com", "mention", "bo@example.com cy@example.org")
    ]


def test_seconds_from_the_start_are_read_with_a_warning_but_weights_are_not(saved):
    found = saved.posts("1 2 0\n2 1 900000\n")
    assert (found.records[1].time - found.records[0].time).total_seconds() == 900000
    assert "unknown start" in found.warnings
    with pytest.raises(InputError):
        saved.posts("1 2 1\n2 1 30\n")


def test_a_list_of_post_ids_and_their_authors_is_no_log(saved):
    with pytest.raises(InputError, match="no column gives the text"):
        saved.posts(f"{10**18},7,{UNIX}\n{10**18 + 1},8,{UNIX}\n")


def test_an_id_that_different_messages_share_numbers_the_rows(saved):
    with pytest.raises(InputError, match="number the rows"):
        listed(saved, f"id,sender,receiver,time\n1,ann,bo,{UNIX}\n1,bo,ann,{UNIX}\n")


def test_the_enron_log_has_all_its_messages(real_data):
    assert len(read_posts(real_data / "enron" / "events.csv")) == 21_635
