from datetime import date, datetime

import pytest

from tests.helpers import given

FIRST, SECOND, THIRD = date(2024, 1, 1), date(2024, 1, 8), date(2024, 1, 15)


@pytest.fixture
def db(warehouse):
    posts = [("d", THIRD, True), ("c", SECOND, True), ("b", FIRST, False), ("a", FIRST, True)]
    given(
        warehouse,
        "core_posts",
        "post_id week is_response text account time kind",
        *[(*post, post[0].upper(), "x", datetime(2024, 1, 1), "post") for post in posts],
    )
    topics = [(0, "t", FIRST, 1, ["w"]), (1, "t", FIRST, 1, ["w"]), (0, "u", SECOND, 1, ["w"])]
    given(warehouse, "core_topics", "replicate topic week posts words", *topics)
    members = [(0, "a", "t"), (1, "b", "t"), (0, "c", "u")]
    given(warehouse, "core_post_topics", "replicate post_id topic", *members)
    given(warehouse, "meta_topic_weeks", "replicate week fingerprint", (0, FIRST, "f"))
    return warehouse


def test_a_weeks_checksum_changes_with_its_own_text_alone(db):
    before = db.rows("topics/weeks")
    db.connection.execute("UPDATE core_posts SET text = 'edited' WHERE post_id = 'b'")
    after = db.rows("topics/weeks")
    assert [row[:2] for row in after] == [(FIRST, 2), (SECOND, 1), (THIRD, 1)]
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True, True]


def test_posts_are_those_of_the_chosen_weeks_and_none_between(db):
    assert db.rows("topics/posts", weeks=[FIRST, THIRD]) == [("a", "A"), ("b", "B"), ("d", "D")]


def test_only_weeks_with_a_stored_fingerprint_keep_their_topics(db):
    db.run("topics/forget")
    assert db.rows("topics/stored") == [(0, FIRST, "f")]
    assert db.table("core_topics")[["replicate", "topic"]].to_numpy().tolist() == [[0, "t"]]
    assert db.table("core_post_topics")["post_id"].tolist() == ["a"]


def test_the_summary_counts_the_studys_own_seed_alone(db):
    assert db.rows("topics/summary") == [(2, 3, 2, 3, 1)]
